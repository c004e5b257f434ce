"""Which tables a method's report has, in order, and their numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from weighbook.exports import words
from weighbook.exports.document.figures import Figure, total
from weighbook.exports.document.model import Column, Row, Span, Table
from weighbook.exports.emissions import totals
from weighbook.exports.emissions.parameters import parameters_table
from weighbook.exports.emissions.working import Worked
from weighbook.exports.emissions.working_tables import splits
from weighbook.reports.annual import ledger_tables
from weighbook.reports.annual.data_tables import Layout, belonging, data_table, split_table
from weighbook.reports.annual.headings import ANNEX_B_SOURCES, FORMS
from weighbook.reports.annual.indicator_tables import indicator_tables
from weighbook.reports.indicators import indicators
from weighbook.reports.sources import sources_table
from weighbook.reports.year import Report
from weighbook_factors import get_method, regional_grid

SUMMARY, ACTIVITY, FACTORS, APART, SOURCES = "汇总", "活动数据", "参数来源", "单独报告", "排放源"


class Numbered(NamedTuple):
    sheet: str
    number: str
    table: Table


def unit_titles(report: Report) -> dict[str, str]:
    """Each accounting unit's name, and what the form calls it."""
    names = sorted(report.book.result.by_unit, key=lambda name: (not name, name))
    return {n: f"{at}号核算单元" if n else "未分配部分" for at, n in enumerate(names, 1)}


def report_tables(report: Report, rows: Sequence[Worked]) -> list[Numbered]:
    """Annex B's tables keep its numbers; those that it lacks follow as 附表."""
    annex_b, numbered, count = get_method(report.result.method).report.annex_b, [], 0
    found = [item for item in _tables(report, rows, annex_b) if item.table.rows]
    for item in sorted(found, key=lambda item: not (annex_b and item.number)):
        if annex_b and item.number:
            sheet, number = f"{item.number} {item.sheet}", f"表 {item.number}"
        else:
            count += 1
            sheet, number = item.sheet, f"{'附' * annex_b}表 {count}"
        table = replace(item.table, caption=f"{number}　{item.table.caption}")
        numbered.append(Numbered(sheet, number, table))
    return numbered


def _tables(report: Report, rows: Sequence[Worked], annex_b: bool) -> Iterator[Numbered]:
    result, book, units = report.result, report.book, unit_titles(report)
    several = annex_b or len(units) > 1
    summary, whole = totals.by_source(
        result,
        rows,
        f"报告主体{report.period.name}温室气体排放量汇总表",
        {n: f"{title}\n{n}".strip() for n, title in units.items()} if several else {},
        ANNEX_B_SOURCES if annex_b else None,
    )
    yield Numbered(SUMMARY, "B.1", summary)
    method = get_method(result.method)
    regional = method.grid_series == "regional"
    area = regional_grid(report.enterprise.province or "") if regional else "全国"
    layout = Layout(annex_b, method.report.by_process, area or "")
    for unit, title in (units or {"": "1号核算单元"}).items() if several else [(None, "")]:
        own = [row for row in rows if unit in (None, row.result.line.accounting_unit)]
        for form in FORMS:
            official = annex_b and bool(form.number)
            if belonging(form, own) or (official and (unit or len(units) < 2)):
                caption = title + (
                    form.annex_title if official and form.annex_title else form.title
                )
                table = data_table(form, own, replace(layout, annex_b=official), caption)
                yield Numbered(form.sheet, form.number, table)

    def extra(sheet: str, table: Table) -> Numbered:
        return Numbered(sheet, "", table)

    if splits(rows):
        yield extra("还原剂划分", split_table(rows, "用作原材料用途及化石燃料的消耗量"))
    if method.report.by_process:
        yield extra("工序", totals.by_process(result, rows, "各工序温室气体排放量汇总表"))
    for sheet, table in indicator_tables(report, indicators(report), rows, whole["total"]):
        yield extra(sheet, table)
    yield extra(APART, _apart(report, rows))
    yield extra(SOURCES, sources_table(rows, "温室气体排放源一览表"))
    yield extra("各月排放", _months(report, rows))
    yield extra(ACTIVITY, ledger_tables.activity_table(book, "活动数据及来源"))
    yield extra(FACTORS, parameters_table(rows, "排放因子数据及来源"))
    if method.report.by_month:
        yield extra("各月活动数据", ledger_tables.monthly_activity(book, "各月活动数据"))
        for table in ledger_tables.monthly_checks(book):
            yield extra("各月核对", table)
    yield extra("全年核对", ledger_tables.yearly_checks(book, "全年交叉核对"))
    yield extra("结账记录", ledger_tables.closings_table(report, "各月台账的结账记录"))


def _months(report: Report, rows: Sequence[Worked]) -> Table:
    counted = [row for row in rows if row.counted]
    groups = [
        (
            words.month(month.period),
            [row for row in counted if row.result.line.month == month.period],
            month.result.totals,
            False,
        )
        for month in report.book.months
    ]
    groups.append(("全年", counted, report.result.totals, True))
    table = totals.breakdown(report.result, "月份", groups, "各月温室气体排放量")
    nothing = Span("无排放记录", len(table.columns) - 1)
    pairs = zip(table.rows, groups, strict=True)
    return replace(table, rows=[row if group[1] else [row[0], nothing] for row, group in pairs])


def _apart(report: Report, rows: Sequence[Worked]) -> Table:
    stated = report.result.lines[len(report.book.result.lines) :]
    bases = {id(line): figure.basis for line, figure in zip(stated, report.stated, strict=True)}
    groups: dict[tuple[str, str, str], list[Figure]] = {}
    for row in rows:
        if row.part.apart:
            key = row.part.apart.label.zh, row.part.name.zh, bases.get(id(row.result), "按台账核算")
            groups.setdefault(key, []).append(row.tco2)
    body: list[Row] = [
        [kind, name, total(figures), basis] for (kind, name, basis), figures in groups.items()
    ]
    columns = [Column("类别", 24), Column("项目", 22), Column("数量", 14, totals.TONNES)]
    return Table([*columns, Column("依据", 40)], body, "单独报告的项目（不计入排放总量）")
