"""What goes into a calculation: lines of activity, and the enterprise's settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from types import MappingProxyType

from .methods import Source
from .numbers import exact
from .text import Text
from .working import Value


class Apart(StrEnum):
    """Why a figure is reported outside the total."""

    BIOMASS = "biomass"
    OUTSOURCED = "outsourced"
    BOUGHT_GASES = "bought_gases"
    CCUS = "ccus"
    SINK = "sink"
    EXPORTED_POWER = "exported_power"

    @property
    def label(self) -> Text:
        return _APART[self]


_APART = {
    Apart.BIOMASS: Text("Biomass", "生物质燃料"),
    Apart.OUTSOURCED: Text("Outsourced services", "外包生产服务"),
    Apart.BOUGHT_GASES: Text("Bought oxygen and compressed air", "外购氧气、压缩空气"),
    Apart.CCUS: Text("Carbon capture, use and storage", "碳捕获、利用与封存（CCUS）"),
    Apart.SINK: Text("Carbon sinks", "碳汇"),
    Apart.EXPORTED_POWER: Text("Exported power, not deducted", "输出电力（不扣减）"),
}


@dataclass(frozen=True)
class Component:
    """One carbonate in a batch of several."""

    material: str
    purity_pct: Value
    factor: Value | None = None
    conversion_pct: Value | None = None


@dataclass(frozen=True, kw_only=True)
class Line:
    """One activity. The fields are the keys of a `calc` file, which docs/methods.md describes."""

    source: Source
    quantity: Fraction
    unit: str
    material: str = ""
    #: The enterprise's own name for the material or meter; shown in place of the standard one.
    label: str = ""
    #: The caller's tag, handed back untouched with the result and with any problem.
    ref: str = ""
    month: str = ""
    accounting_unit: str = ""
    process: str = ""
    #: A key of PROCESSES, where `process` is the enterprise's own name for one of them.
    standard_process: str = ""
    ancillary: bool = False
    method: str = ""
    apart: Apart | None = None
    #: Power or heat passed between processes: it shows in each, and not in the enterprise's total.
    internal: bool = False
    direction: str = ""
    green: bool = False
    medium: str = ""
    metal: str = ""
    formula: str = ""
    components: tuple[Component, ...] = ()
    gas_analysis: tuple[tuple[str, Fraction], ...] = ()
    ncv: Value | None = None
    carbon_per_gj: Value | None = None
    carbon_content: Value | None = None
    oxidation_pct: Value | None = None
    fossil_pct: Value | None = None
    factor: Value | None = None
    product_t: Value | None = None
    metal_pct: Value | None = None
    carbon_pct: Value | None = None
    q: Value | None = None
    purity_pct: Value | None = None
    conversion_pct: Value | None = None
    content_pct: Value | None = None
    removal_pct: Value | None = None
    uptime_pct: Value | None = None
    pressure_mpa: Value | None = None
    temperature_c: Value | None = None
    enthalpy: Value | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "source", Source(self.source))
        object.__setattr__(self, "quantity", exact(self.quantity))


@dataclass(frozen=True)
class Settings:
    """What the enterprise has decided for the period.

    `overrides` and `confirmed` are addressed by `Default.key`; `confirmed` also takes
    `GridFactor.key`. A grid factor whose origin is "default" is taken as published.
    """

    method: str
    electricity_factor: Value | None = None
    heat_factor: Value | None = None
    green_power_at_zero: bool = False
    overrides: Mapping[str, Value] = field(default_factory=dict, hash=False)
    confirmed: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        object.__setattr__(self, "overrides", MappingProxyType(dict(self.overrides)))
        object.__setattr__(self, "confirmed", frozenset(self.confirmed))
