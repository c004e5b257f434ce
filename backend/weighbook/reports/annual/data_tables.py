"""The year's activity data and factors for each kind of source: Tables B.2 to B.6 and their kin.

A year's parameter is the mean of its months, weighted by all that multiplies it from the left,
so that a row's figures multiply to exactly the sum of its months.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from weighbook.exports import words
from weighbook.exports.document.figures import Figure, percent, total, weighted_mean
from weighbook.exports.document.model import Cell, Column, Row, Span, Strong, Table, places_of
from weighbook.exports.emissions.working import Worked
from weighbook.exports.emissions.working_tables import described, splits
from weighbook.reports.annual.headings import Form
from weighbook_factors import MATERIALS, Apart, Category, Input, Origin

# Table B.2 asks for a combustion facility of this size to be shown by itself.
KEY_FACILITY_TCO2 = 10_000


@dataclass(frozen=True)
class Layout:
    """`annex_b` keeps to the standard's columns; the other methods add each row's emissions."""

    annex_b: bool
    by_process: bool
    grid_area: str  # for a factor that names none


def belonging(form: Form, rows: Sequence[Worked]) -> list[Worked]:
    return [
        row
        for row in rows
        if row.part.category in form.categories
        and not row.result.line.internal
        and row.part.apart in (None, Apart.EXPORTED_POWER)
    ]


def _groups(
    form: Form, rows: Sequence[Worked], layout: Layout
) -> dict[tuple[str, ...], list[Worked]]:
    burnt: dict[str, Fraction] = {}
    for row in rows:
        if layout.annex_b and row.part.category is Category.COMBUSTION:
            burnt[row.result.line.process] = burnt.get(row.result.line.process, 0) + row.part.tco2
    groups: dict[tuple[str, ...], list[Worked]] = {}
    for row in rows:
        line = row.result.line
        name = (line.label or line.material) if form.components else described(row)
        if line.process and burnt.get(line.process, 0) >= KEY_FACILITY_TCO2:
            name += f"（{line.process}）"
        process = (
            (line.process or words.UNALLOCATED) if layout.by_process and form.processes else ""
        )
        # Months that were worked out differently cannot share a mean.
        shape = ",".join(_chain(form, row)) + row.part.material + row.part.activity.unit
        factor = str(row.input("factor").value) if form.energy else ""
        groups.setdefault((name, process, shape, factor), []).append(row)
    return groups


def _chain(form: Form, row: Worked) -> list[str]:
    """The form's parameters that this row's tonnes are the product of."""
    steps = [s for s in row.part.steps if s.result.name in ("energy_gj", "fuel_factor", "tco2")]
    used = {item.name for step in steps for item in step.inputs}
    return [name for name in form.parameters if name in used]


def _ticks(items: Sequence[Input]) -> str:
    """The form's two boxes, and in words any origin that they lack."""
    origins = {item.origin or Origin.MEASURED for item in items}
    boxes = [("■" if o in origins else "□") + o.label.zh for o in (Origin.MEASURED, Origin.DEFAULT)]
    boxes[1] += words.SECOND_HAND * any(item.second_hand for item in items)
    others = sorted(origins - {Origin.MEASURED, Origin.DEFAULT})
    return "\n".join([*boxes, *(f"■{origin.label.zh}" for origin in others)])


def _grid_area(rows: Sequence[Worked], otherwise: str) -> str:
    keys = [row.input("factor").key.split("/") for row in rows]
    named = words.listed(key[2] for key in keys if key[0] == "grid")
    return named or otherwise


def _width(unit: str) -> int:
    return max(10, *(len(line) + 5 for line in unit.split("\n")))


def data_table(form: Form, every: Sequence[Worked], layout: Layout, caption: str) -> Table:
    rows = belonging(form, every)
    used = {name for row in rows for name in _chain(form, row)}
    if all(row.input("fossil_pct").value == 100 for row in rows if "fossil_pct" in row.figures):
        used.discard("fossil_pct")
    names = [name for name in form.parameters if name in used or name not in form.optional]
    with_process = layout.by_process and form.processes
    with_tonnes = form.energy or not layout.annex_b
    with_grid = Category.ELECTRICITY_IN in form.categories

    def columns() -> Iterator[Column]:
        yield Column(form.subject, 24 if form.energy else 13)
        if with_process:
            yield Column("工序", 15)
        units = words.units(row.part.activity.unit for row in rows)
        yield Column(form.quantity, 13, form.unit if layout.annex_b or not units else units)
        if form.components:
            yield Column(form.components, 9, centred=True)
        for name in names:
            title, unit = form.parameters[name]
            if name in form.ticked:
                yield Column("数值", _width(unit), unit, group=title)
                yield Column("数据来源", 12, group=title, centred=True)
            else:
                yield Column(title, _width(unit), unit)
        if with_tonnes:
            yield Column("排放量", 10, form.tonnes)
        if with_grid:
            yield Column("电网区域", 10, centred=True)
        if not layout.annex_b and not form.ticked:
            yield Column("数据来源", 18 if len(names) > 1 else 11, centred=True)

    body: list[Row] = []
    sums: dict[Category, list[Figure]] = {}
    for (name, process, *_), group in _groups(form, rows, layout).items():
        weights = [[row.figures["quantity"] for row in group]]
        chain = _chain(form, group[0])
        cells: list[Cell] = [name, *[process] * with_process, total(weights[0], places=3)]
        if form.components:
            cells.append(words.formula(MATERIALS[group[0].part.material].formula))
        origins = []
        for parameter in names:
            mean, items = None, []
            if parameter in chain:
                values = [row.figures[parameter] for row in group]
                mean, weights = weighted_mean(values, weights), [*weights, values]
                if parameter.endswith("_pct") and places_of(mean) > 2:
                    mean = replace(mean, places=2)
                items = [row.input(parameter) for row in group]
                found = words.listed(map(words.origin, items)) or "计算值"
                origins.append(f"{items[0].label.zh}：{found}" if len(names) > 1 else found)
                if any(item.second_hand for item in items) and parameter not in form.ticked:
                    mean = replace(mean, mark=words.SECOND_HAND)
            cells.append(mean)
            if parameter in form.ticked:
                cells.append(_ticks(items) if items else None)
        if with_tonnes:
            cells.append(tonnes := total([row.tco2 for row in group]))
            if group[0].counted:
                sums.setdefault(group[0].part.category, []).append(tonnes)
        if with_grid:
            cells.append(_grid_area(group, layout.grid_area))
        if not layout.annex_b and not form.ticked:
            cells.append("\n".join(origins))
        body.append(cells)

    made = list(columns())
    if not body:
        return Table(made, [[Span("本年度无此项", len(made))]], caption)
    if not form.energy and with_tonnes:
        place = [column.title for column in made].index("排放量")
        body.append(Strong([Span("合计", place), total([f for fs in sums.values() for f in fs])]))
    notes = list(form.notes)
    if layout.annex_b and Category.COMBUSTION in form.categories:
        notes.append("燃烧排放达 1 万 tCO₂/年的工序单独列行。")
    if any(item.second_hand for row in rows for item in row.part.inputs):
        notes.append(words.SECOND_HAND_NOTE)
    return Table(made, body, caption, notes)


def split_table(rows: Sequence[Worked], caption: str) -> Table:
    """Table 4 of the drafting notes of GB/T 32151.43."""
    groups: dict[tuple[str, str, str], list[tuple[Worked, Figure]]] = {}
    for row, fuel in splits(rows):
        key = row.result.line.process, row.part.name.zh, row.part.activity.unit
        groups.setdefault(key, []).append((row, fuel))
    body: list[Row] = []
    for (process, name, _), group in groups.items():
        of = {
            name: [row.figures[name] for row, _ in group]
            for name in ("consumed", "product_t", "metal_pct", "carbon_pct", "ad1", "ad2")
            if all(name in row.figures for row, _ in group)
        }
        consumed, ad1, ad2 = total(of["consumed"]), total(of["ad1"]), total(of["ad2"])
        reducing = total([ad1, ad2])
        grade = weighted_mean(of["metal_pct"], [of["product_t"]])
        carbon = weighted_mean(of["carbon_pct"], [of["consumed"]]) if "carbon_pct" in of else None
        means = [mean and replace(mean, places=2) for mean in (grade, carbon)]
        shares = reducing, percent(reducing, consumed, 1), total([fuel for _, fuel in group])
        body.append([process, name, consumed, total(of["product_t"]), *means, ad1, ad2, *shares])
    unit = words.units(key[2] for key in groups)
    columns = [Column("工序", 15), Column("能源品种", 8), Column("总消耗量", 12, unit)]
    columns += [Column("产品产量", 12, "t"), Column("金属品位", 7, "%"), Column("元素碳", 7, "%")]
    columns += [Column(title, 11, unit, "用作还原剂") for title in ("AD1", "AD2", "小计")]
    columns += [Column("占比", 7, "%", "用作还原剂"), Column("用作燃料", 11, unit)]
    note = "AD1 为还原反应的理论用量，AD2 为维持还原性气氛的用量，均按当月产量逐月计算后加总。"
    return Table(columns, body, caption, [note])
