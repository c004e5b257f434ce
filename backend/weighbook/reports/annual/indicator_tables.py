"""Reduction, coefficient and grade (annexes B to D of the T/ATCRR draft), and CO2 per value."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from weighbook.core.formats import figure
from weighbook.exports import words
from weighbook.exports.document.figures import Cells, Figure
from weighbook.exports.document.model import Cell, Column, Row, Span, Strong, Table
from weighbook.exports.emissions.totals import TONNES
from weighbook.exports.emissions.working import Worked, stepped
from weighbook.reports.indicators import Indicators
from weighbook.reports.year import Report
from weighbook_factors import (
    COMPARISONS,
    ENERGY_CLASSES,
    ProductIntensity,
    energy_class,
    get_method,
    shown,
)

_CLASSES = "单位产品综合能耗：" + "，".join(f"{k} 级 ≤ {v}" for k, v in ENERGY_CLASSES.items())
_COMPARED = {
    "total": ("碳排放总量", TONNES, 2),
    "per_tonne": ("单位产量碳排放系数", "tCO₂/t", 4),
    "per_value": ("碳排放强度", "tCO₂/万元", 4),
}


def _class(kgce: Fraction) -> str:
    found = energy_class(kgce)
    return f"{found} 级" if found else "未达 III 级"


def indicator_tables(
    report: Report, found: Indicators, rows: Sequence[Worked], total: Figure
) -> Iterator[tuple[str, Table]]:
    """Those that have their inputs; one that the method calls for says what it lacks."""
    called_for = get_method(report.result.method).report.indicators
    for key, name, table, lacking in (
        ("reduction", "减排量", _reduction(report, found, total), "未填报基准线排放量，未计算"),
        ("products", "产品系数", _products(report, found, rows), "没有可归属到工序的产量，未计算"),
        ("per_value", "单位产值", _per_value(report, found, total), "未填报产值，未计算"),
        ("grade", "评价等级", _grade(report, found, total), "产量、产值或平均水平不全，未评价"),
    ):
        if table.rows:
            yield name, table
        elif key in called_for:
            yield name, Table(table.columns, [[Span(lacking, len(table.columns))]], table.caption)


def _reduction(report: Report, found: Indicators, total: Figure) -> Table:
    body: list[Row] = []
    if step := found.reduction:
        baseline, project = Figure(step.inputs[0].value, 2), total.again()
        body = [[baseline, project, stepped(step, 2, baseline=baseline, project=project)]]
    titles = ("基准线情景排放量", "本年度（项目）排放量", "减排量")
    notes = [f"基准线：{report.notes.baseline_note}"] if report.notes.baseline_note else []
    return Table([Column(title, 30, TONNES) for title in titles], body, "温室气体减排量", notes)


def _borne(product: ProductIntensity, rows: Sequence[Worked]) -> Figure:
    inside = [row for row in rows if not row.part.apart and not row.result.ancillary]

    def formula(cells: Cells) -> str:
        terms = []
        for process, share in product.shares.items():
            for sign in (1, -1):
                own = [r for r in inside if r.result.line.process == process]
                own = [r for r in own if r.part.category.sign == sign]
                part = "" if share == 1 else f"*{float(share)!r}"
                ranges = cells.ranges([row.tco2 for row in own])
                terms += [f"{'+' if sign > 0 else '-'}SUM({place}){part}" for place in ranges]
        return "".join(terms).removeprefix("+")

    return Figure(product.tco2, 2, formula)


def _products(report: Report, found: Indicators, rows: Sequence[Worked]) -> Table:
    called_for = get_method(report.result.method).report.indicators
    # The energy classes are those of secondary lead; elsewhere they appear only with a grade.
    classed = "grade" in called_for or found.grade is not None
    body: list[Row] = []
    for item in found.products:
        output, tco2 = Figure(item.product.quantity, 2), _borne(item, rows)
        processes = words.listed(
            (name or words.UNALLOCATED) + f"（{shown(share * 100, 1)}%）" * (share != 1)
            for name, share in item.shares.items()
        )
        coefficient = stepped(item.per_unit, 4, tco2=tco2, output=output)
        row: list[Cell] = [
            item.product.name,
            processes,
            output,
            words.unit(item.product.unit),
            tco2,
            coefficient,
        ]
        if energy := item.energy_per_tonne:
            row += [Figure(energy.value, 1), *[_class(energy.value)] * classed]
        body.append(row)
    columns = [Column("产品", 11), Column("计入的工序", 26), Column("产量", 12)]
    columns += [Column("单位", 6, centred=True), Column("排放量", 12, TONNES)]
    columns += [Column("碳排放系数", 13, "tCO₂/单位"), Column("综合能耗", 11, "kgce/t")]
    notes = [f"{_CLASSES}（kgce/t），为再生铅行业的基准值，对其他产品仅供参考。"] * classed
    columns += [Column("能耗等级", 11, centred=True)] * classed
    if found.unassigned:
        notes.append(
            f"排放总量中有 {figure(found.unassigned, 2)} tCO₂ 未计入任何产品，"
            "来自附属生产系统或未指定产品的工序。"
        )
    return Table(columns, body, "单位产量碳排放系数", notes)


def _per_value(report: Report, found: Indicators, total: Figure) -> Table:
    body: list[Row] = []
    if step := found.per_value:
        tco2, value = total.again(), Figure(step.inputs[1].value, 2)
        # Two places, as verification reports print it, unless that leaves one digit.
        places = 2 if abs(step.value) >= Fraction(1, 10) else 4
        body = [[tco2, value, stepped(step, places, tco2=tco2, output_value=value)]]
    columns = [Column("总排放量", 30, TONNES), Column("产值", 30, "万元")]
    source = "企业填报" if report.notes.output_value_wan else "产量记录的合计"
    columns.append(Column("单位产值排放量", 30, "tCO₂/万元"))
    return Table(columns, body, "单位产值排放量", [f"产值为{source}。"])


def _grade(report: Report, found: Indicators, total: Figure) -> Table:
    columns = [Column("指标", 34), Column("单位", 12, centred=True), Column("本企业", 15)]
    columns += [Column("行业或地区平均", 15), Column("比较", 16, centred=True)]
    body: list[Row] = []
    if (verdict := found.grade) and found.graded and (energy := found.graded.energy_per_tonne):
        product = f"（{found.graded.product.name}）"
        for key, (title, unit, places) in _COMPARED.items():
            own = total.again() if key == "total" else Figure(getattr(found.own, key), places)
            figures = own, Figure(getattr(found.average, key), places)
            about = title + product * (key == "per_tonne"), unit
            body.append([*about, *figures, COMPARISONS[verdict.comparisons[key]].zh])
        about = f"单位产品综合能耗{product}", "kgce/t"
        body.append([*about, Figure(energy.value, 1), None, _class(energy.value)])
        body.append(Strong([Span("评价等级", 4), verdict.label.zh]))
    notes = [
        f"与平均水平相差不超过 {shown(found.close_pct)}% 为“接近”。"
        "三项指标均低于、接近或高于平均水平，且综合能耗相应满足 I、II、III 级要求的，"
        "分别为低、中、高碳排放等级。"
    ]
    if source := report.notes.averages_source:
        notes.append(f"平均水平的来源：{source}")
    return Table(columns, body, "碳排放量评价等级", notes)
