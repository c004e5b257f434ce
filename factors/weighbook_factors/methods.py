"""The accounting methods. Each is a folder under data/methods; this reads their rules."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from .problems import refuse
from .tables import DATA, document
from .text import Text


class Source(StrEnum):
    """What a line describes."""

    FUEL = "fuel"
    REDUCTANT = "reductant"
    FUEL_AND_REDUCTANT = "fuel_and_reductant"
    PROCESS = "process"
    ORGANICS = "organics"
    FEEDSTOCK = "feedstock"
    N2O = "n2o"
    CO2_RECOVERED = "co2_recovered"
    ELECTRICITY = "electricity"
    HEAT = "heat"
    STATED = "stated"

    @property
    def label(self) -> Text:
        return _SOURCES[self]


_SOURCES = {
    Source.FUEL: Text("Fuel", "燃料"),
    Source.REDUCTANT: Text("Reductant", "还原剂"),
    Source.FUEL_AND_REDUCTANT: Text("Fuel and reductant", "燃料兼还原剂"),
    Source.PROCESS: Text("Process input", "过程原料"),
    Source.ORGANICS: Text("Residual organics", "残存有机物"),
    Source.FEEDSTOCK: Text("Feedstock", "含碳原材料"),
    Source.N2O: Text("Nitrous oxide", "氧化亚氮"),
    Source.CO2_RECOVERED: Text("Recovered CO₂", "二氧化碳回收利用"),
    Source.ELECTRICITY: Text("Electricity", "电力"),
    Source.HEAT: Text("Heat", "热力"),
    Source.STATED: Text("Stated amount", "直接填报量"),
}
_UNKNOWN = Text("unknown method “{key}”; use one of {known}", "未知核算方法“{key}”；可用：{known}")


@dataclass(frozen=True)
class ReportRules:
    """Where a method's annual report differs from the plain one."""

    #: The key of the document that it says the plant follows, if not the method's own.
    follows: str | None = None
    #: Tables B.1 to B.6 of GB/T 32151.46, in that standard's columns.
    annex_b: bool = False
    #: A smelter's tables: each process, and the sums of its routes.
    by_process: bool = False
    #: Activity data and cross-checks by month.
    by_month: bool = False
    #: Of "reduction", "products", "per_value" and "grade", those shown even without their inputs.
    indicators: Sequence[str] = field(default=(), hash=False)
    #: Whether a process with no product of its own is shared among all the products by mass.
    shares_by_mass: bool = True


@dataclass(frozen=True)
class Method:
    """`green_power` is "counted", "zero", or "optional" where the accountant may choose zero."""

    key: str
    name: Text
    document: Text
    caveat: Text | None
    sources: tuple[Source, ...]
    process_kinds: tuple[str, ...]
    green_power: str
    deducts_exported_power: bool
    grid_series: str
    arithmetic_oil_and_gas: bool
    order: int
    report: ReportRules
    clauses: Mapping[str, str] = field(hash=False)


def _read(path: Path) -> Method:
    rules = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    return Method(
        key=path.parent.name,
        name=Text(**rules.pop("name")),
        document=document(rules.pop("document")),
        caveat=Text(**rules.pop("caveat")) if "caveat" in rules else None,
        sources=(*map(Source, rules.pop("sources")), Source.STATED),
        process_kinds=tuple(rules.pop("process_kinds")),
        report=ReportRules(**rules.pop("report", {})),
        **rules,
    )


METHODS = {
    method.key: method
    for method in sorted(map(_read, DATA.glob("methods/*/method.toml")), key=lambda m: m.order)
}


def get_method(key: str) -> Method:
    if key not in METHODS:
        raise refuse(_UNKNOWN, "method", key=key, known=", ".join(METHODS))
    return METHODS[key]
