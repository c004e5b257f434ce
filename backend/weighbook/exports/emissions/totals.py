"""Sums of the working: by source and accounting unit, by process, and what is reported apart."""

from collections.abc import Callable, Mapping, Sequence

from weighbook.exports import words
from weighbook.exports.document.figures import Figure, total
from weighbook.exports.document.model import Cell, Column, Row, Span, Strong, Table
from weighbook.exports.emissions.working import Worked
from weighbook_factors import (
    PROCESS_CATEGORIES,
    ROUTES,
    TOTAL_LABELS,
    Apart,
    Category,
    Result,
    Source,
    Totals,
    get_method,
)

TONNES = "tCO₂"
_ENERGY = (Category.ELECTRICITY_IN, Category.HEAT_IN, Category.ELECTRICITY_OUT, Category.HEAT_OUT)
_DIRECT = (Category.COMBUSTION, Category.REDUCTANT, *PROCESS_CATEGORIES, Category.RECOVERED)
_SOURCES = {
    Category.REDUCTANT: Source.REDUCTANT,
    Category.ORGANICS: Source.ORGANICS,
    Category.FEEDSTOCK: Source.FEEDSTOCK,
    Category.N2O: Source.N2O,
    Category.RECOVERED: Source.CO2_RECOVERED,
}
_SHORT = {
    "combustion": "燃料燃烧",
    "reductant": "还原剂",
    "process": "过程排放",
    "recovered": "回收利用",
    "electricity_in": "购入电力",
    "heat_in": "购入热力",
    "electricity_out": "输出电力",
    "heat_out": "输出热力",
}


def categories(result: Result) -> list[Category]:
    """Those of the method, and any that an other activity brings with its own method."""
    method = get_method(result.method)
    lacking = {category for category, source in _SOURCES.items() if source not in method.sources}
    lacking |= {c for c in (Category.OXALIC_ACID, Category.UREA) if c not in method.process_kinds}
    if not method.deducts_exported_power:
        lacking.add(Category.ELECTRICITY_OUT)
    used = {category for line in result.lines for category, _ in line.amounts}
    return [c for c in (*_DIRECT, *_ENERGY) if c in used or c not in lacking]


def sums(rows: Sequence[Worked], totals: Totals, keys: Mapping[Category, str]) -> dict[str, Figure]:
    """A figure for each key that the categories are shown under, then "direct" and "total"."""
    found = {
        key: total([r.tco2 for r in rows if keys.get(r.part.category) == key], value=totals[key])
        for key in keys.values()
    }
    for name, counted in (("direct", _DIRECT), ("total", (*_DIRECT, *_ENERGY))):
        signs = {keys[category]: category.sign for category in counted if category in keys}
        added, taken = ([found[k] for k, sign in signs.items() if sign == s] for s in (1, -1))
        found[name] = total(added, taken, value=totals[name])
    return found


def total_unit(result: Result) -> str:
    return f"{TONNES}e" if result.totals.n2o else TONNES


def unit_name(name: str) -> str:
    return name or "未分配到核算单元"


def by_source(
    result: Result,
    rows: Sequence[Worked],
    caption: str,
    units: Mapping[str, str],
    labels: Mapping[str, str] | None = None,
) -> tuple[Table, dict[str, Figure]]:
    """The summary, with a column under each title in `units`; and the enterprise's figures."""
    shown = categories(result)
    keys, counted = {c: c.value for c in shown}, [row for row in rows if row.counted]
    columns = [
        sums(
            [row for row in counted if row.result.line.accounting_unit == unit],
            result.by_unit.get(unit, Totals()),
            keys,
        )
        for unit in units
    ]
    whole = sums(counted, result.totals, keys)
    names = {
        **{c.value: c.label.zh + "（扣减）" * (c.sign < 0) for c in shown},
        "energy": "电力和热力",
        "whole": "企业温室气体排放总量",
        "direct": "不包括购入和输出的电力、热力产生的排放",
        "total": "包括购入和输出的电力、热力产生的排放",
        "enterprise": "报告主体小计" if units else "排放量",
        **(labels or {}),
    }
    groups = {
        TOTAL_LABELS["process"].zh: [c.value for c in shown if c in PROCESS_CATEGORIES],
        names["energy"]: [c.value for c in shown if c in _ENERGY],
        names["whole"]: ["direct", "total"],
    }
    body: list[Row] = []
    for key in whole:
        group = next((title for title, members in groups.items() if key in members), None)
        first = [Span(group, rows=len(groups[group]))] if group and groups[group][0] == key else []
        name = names[key] if group else Span(names[key], 2)
        row = [*first, name, *(column[key] for column in columns), whole[key]]
        body.append(Strong(row) if key in ("direct", "total") else row)
    figures = [
        Column(title, 16, total_unit(result)) for title in (*units.values(), names["enterprise"])
    ]
    return Table([Column("源类别", 18), Column("源类别", 38), *figures], body, caption), whole


def breakdown(
    result: Result,
    title: str,
    groups: Sequence[tuple[str, Sequence[Worked], Totals, bool]],
    caption: str,
    notes: Sequence[str] = (),
) -> Table:
    """A row for each (name, its parts, its totals, whether it is a sum of other rows)."""
    keys = {category: category.total_key for category in categories(result)}
    signs = {key: category.sign for category, key in keys.items()}
    body: list[Row] = []
    for name, rows, totals, strong in groups:
        row: list[Cell] = [name, *sums(rows, totals, keys).values()]
        body.append(Strong(row) if strong else row)
    unit = total_unit(result)
    group = f"排放源（{unit}）"
    columns = [
        Column(title, 17 if title == "工序" else 13),
        *(Column(_SHORT[k] + "\n（扣减）" * (s < 0), 9, group=group) for k, s in signs.items()),
        *(Column(t, 10, group=f"排放量（{unit}）") for t in ("不含\n电力热力", "含\n电力热力")),
    ]
    return Table(columns, body, caption, notes)


def by_process(result: Result, rows: Sequence[Worked], caption: str) -> Table:
    inside = [row for row in rows if not row.part.apart and not row.result.ancillary]

    def among(keep: Callable[[Worked], bool]) -> list[Worked]:
        return [row for row in inside if keep(row)]

    def process(name: str) -> list[Worked]:
        return among(lambda row: row.result.line.process == name)

    def route(key: str) -> list[Worked]:
        return among(lambda row: getattr(row.result.standard_process, "route", "") == key)

    processes = sorted(result.by_process.items(), key=lambda item: (not item[0], -item[1].total))
    groups = [(name or words.UNALLOCATED, process(name), sums, False) for name, sums in processes]
    notes = []
    if get_method(result.method).report.by_process:
        for key, totals in result.by_route.items():
            own = {row.result.line.process for row in route(key)}
            summed = [group for group in groups if group[0] in own]
            others = [group for group in groups if group[0] not in own]
            groups = [*summed, (ROUTES[key].zh, route(key), totals, True), *others]
            members = words.listed(group[0] for group in summed)
            notes.append(f"{ROUTES[key].zh}为{members}之和。")
    if ancillary := [row for row in rows if row.result.ancillary and not row.part.apart]:
        groups.append(("附属生产系统", ancillary, result.ancillary, False))
        notes.append("工序排放量不包括附属生产系统。")
    groups.append(("企业合计", [row for row in rows if row.counted], result.totals, True))
    if any(row.result.line.internal for row in rows):
        notes.append("工序间转供的电力、热力计入有关工序的购入和输出，在企业合计中抵消。")
    return breakdown(result, "工序", groups, caption, notes)


def apart_sums(result: Result, rows: Sequence[Worked]) -> dict[Apart, Figure]:
    found = {}
    for kind, value in result.apart.items():
        parts = [row for row in rows if row.part.apart is kind]
        taken = [r for r in parts if r.part.category.sign < 0 and kind is not Apart.EXPORTED_POWER]
        added = [row.tco2 for row in parts if row not in taken]
        found[kind] = total(added, [row.tco2 for row in taken], value=value)
    return found
