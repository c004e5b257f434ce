"""What the report says about the ledgers behind it: sources of activity data, checks, closings."""

from collections.abc import Iterator
from fractions import Fraction

from weighbook.core.formats import moment
from weighbook.exports import words
from weighbook.exports.document.figures import Figure, percent, total
from weighbook.exports.document.model import Column, Row, Strong, Table
from weighbook.exports.ledger.records import CHECK_COLUMNS, compared
from weighbook.exports.ledger.stock import FLOWS
from weighbook.ledger.book import Book, Consumption, CrossCheck
from weighbook.reports.year import Report

# Basis: where the figure comes from, and how often it is measured and recorded.
BASES = {
    "issues": ("衡器称量，领用磅单", "每批", "每批记录，按月汇总"),
    "balance": ("期初 + 收入 − 发出 − 期末盘点", "每批称量，每月盘点", "每月"),
    "meter": ("计量表抄表记录", "连续", "至少每月"),
    "invoices": ("发票或结算单", "每结算期", "每结算期"),
}
_AGAINST_TIME = ("last_month", "year_before")


def activity_table(book: Book, caption: str) -> Table:
    groups: dict[tuple[str, ...], list[Consumption]] = {}
    for row in (row for month in book.months for row in month.consumption):
        if not row.flow.startswith("passed") and row.use != "none":
            groups.setdefault((row.material_id, row.flow, row.basis, row.unit), []).append(row)
    body: list[Row] = []
    for (material, flow, basis, unit), rows in groups.items():
        places = {(row.material_id, row.store_id) for row in rows}
        meters = [m for m in book.meters if (m.material_id, m.store_id) in places]
        role = {"in": "settlement", "out": "export", "generated": "generation"}[flow]
        named = words.listed(book.name(m.instrument_id) for m in meters if m.role == role)
        source, measured, recorded = BASES.get(basis, ("产量记录", "每月", "每月"))
        source += f"（{named}）" * bool(named and basis == "meter")
        source += "；含估算值" * any(row.estimated for row in rows)
        name = book.name(material) + f"（{FLOWS[flow]}）" * (flow != "in")
        quantity = Figure(sum((row.quantity for row in rows), Fraction(0)), 3)
        body.append([name, quantity, words.unit(unit), source, measured, recorded])
    columns = [Column("活动数据", 17), Column("数量", 14), Column("单位", 8, centred=True)]
    columns += [Column("数据来源与监测方法", 34), Column("监测频次", 12), Column("记录频次", 19)]
    return Table(columns, body, caption)


def yearly_checks(book: Book, caption: str) -> Table:
    body: list[Row] = []
    for check in book.cross_checks:
        figure, other, verdict = compared(check)
        what = f"{check.label.zh}\n{check.figure_label.zh} / {check.other_label.zh}"
        body.append(
            [what, f"{check.subject.zh}\n{words.unit(check.unit)}", figure, other, *verdict]
        )
    columns = [Column("核对项目", 26), Column("对象与单位", 18)]
    columns += [Column("核对数据", 13), Column("比对数据", 13)]
    return Table([*columns, *CHECK_COLUMNS], body, caption)


def monthly_checks(book: Book) -> Iterator[Table]:
    """Each cross-check month by month, as a verification report sets them out."""
    groups: dict[tuple[str, ...], list[tuple[str, CrossCheck]]] = {}
    for month in book.months:
        for check in month.cross_checks:
            if check.kind not in _AGAINST_TIME and (check.figure or check.other is not None):
                key = check.kind, check.material_id, check.store_id, check.unit
                groups.setdefault(key, []).append((month.period, check))
    for checks in groups.values():
        if all(check.other is None for _, check in checks):
            continue  # the year's table says that there was nothing to compare
        last, body, pairs = checks[-1][1], list[Row](), []
        for period, check in checks:
            figure, other, verdict = compared(check)
            body.append([words.month(period), figure, other, *verdict])
            pairs.append((figure, other))
        summed = total([figure for figure, _ in pairs], places=3)
        others = [other for _, other in pairs if other]
        closing = Strong(["合计", summed])
        if len(others) == len(pairs):
            against = total(others, places=3)
            gap = total([summed], [against], 3)
            closing += [against, gap, percent(gap, against)]
        unit = words.unit(last.unit)
        columns = [Column(label.zh, 18, unit) for label in (last.figure_label, last.other_label)]
        caption = f"{last.subject.zh}的交叉核对：{last.label.zh}"
        yield Table([Column("月份", 14), *columns, *CHECK_COLUMNS], [*body, closing], caption)


def monthly_activity(book: Book, caption: str) -> Table:
    """The months of each emitting material, which can be checked against any other record."""
    found: dict[tuple[str, str, str], dict[str, Fraction]] = {}
    for month in book.months:
        for row in dict.fromkeys(row for trace in month.traces for row in trace.consumption):
            if row.flow in ("in", "out"):
                months = found.setdefault((row.material_id, row.flow, row.unit), {})
                months[month.period] = months.get(month.period, Fraction(0)) + row.quantity
    series = [{m: Figure(value, 3) for m, value in months.items()} for months in found.values()]
    body: list[Row] = [
        [words.month(month.period), *(figures.get(month.period) for figures in series)]
        for month in book.months
    ]
    body.append(Strong(["合计", *(total(list(figures.values()), places=3) for figures in series)]))
    columns = [
        Column(book.name(material) + "（输出）" * (flow == "out"), 13, words.unit(unit))
        for material, flow, unit in found
    ]
    return Table([Column("月份", 14), *columns], body, caption)


def closings_table(report: Report, caption: str) -> Table:
    zone, body = report.enterprise.calendar.zone, list[Row]()
    for month in report.book.months:
        days = f"{month.first_day:%m-%d}～{month.last_day:%m-%d}"
        if close := month.close:
            state = f"第 {close.version} 版\n{moment(close.at, zone)}"
            head = f"{month.log_seq}：{month.log_hash[:32]}\n{month.log_hash[32:]}"
            body.append([words.month(month.period), days, state, head])
        else:
            state = "未结账" if month.period in report.still_open else "无排放记录"
            body.append([words.month(month.period), days, state])
    columns = [Column("月份", 14), Column("起止日期", 15, centred=True)]
    columns += [Column("结账", 18, centred=True), Column("日志链头", 50)]
    return Table(columns, body, caption, ["日志链头应与已归档的各月台账所印的一致。"])
