"""Ledgers and daily reports as people keep them by hand."""

import io
from decimal import Decimal

import pytest
import xlwt
from openpyxl.styles import Font

from tests.support.spreadsheets import as_xlsx, bring, causes, local_time, revisions
from weighbook.accounts.models import Enterprise
from weighbook_sync.errors import Refusal


def stored():
    return [(local_time(r)[:10], r.material_id, r.quantity) for r in revisions()]


def warned(report):
    return [warning.en for warning in report.warnings]


@pytest.mark.parametrize(
    ("heading", "live", "void"),
    [
        ("作废", "0", "1"),
        ("作废标记", "", "√"),
        ("删除标志", "N", "Y"),
        ("是否有效", "是", "否"),
        ("单据状态", "未作废", "已红冲"),
        ("备注", "原单作废，重开", "此单作废"),
        ("磅单号", "4", "5(作废)"),
    ],
)
def test_a_cancelled_ticket_is_rejected_however_it_is_marked(plant, heading, live, void):
    report = bring(
        f"日期,货名,净重(t),{heading}\n2026-03-05,焦炭,30,{live}\n2026-03-05,焦炭,20,{void}"
    )
    assert (report.net_t, causes(report)) == ("30", {3: "It is marked as cancelled."})


def test_a_struck_through_row_is_rejected_in_xlsx_and_xls(plant):
    rows = [["日期", "货名", "净重(t)"], ["2026-03-05", "焦炭", 30], ["2026-03-05", "焦炭", 20]]

    def strike(book):
        book["Sheet1"]["C3"].font = Font(strike=True)

    book, xls = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("明细")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, xlwt.easyxf(f"font: struck_out {'on' if r == 2 else 'off'}"))
    book.save(xls)
    for content in (as_xlsx(rows, strike), xls.getvalue()):
        assert causes(bring(content)) == {3: "It is struck through."}


@pytest.mark.parametrize(
    ("below", "figures", "quantities"),
    [
        ("早班,中班,夜班,合计", "3,4,5,12", [12]),
        ("早班,中班,夜班", "4,4,5", [4, 4, 5]),
        ("本月累计,本日", "30,2", [2]),
        ("净重(供方),净重(我厂)", "30,2", [2]),
    ],
)
def test_a_heading_over_several_columns_is_not_its_first(plant, below, figures, quantities):
    text = f"日期,物料,消耗量(吨){',' * below.count(',')}\n,,{below}\n2026-03-05,焦炭,{figures}"
    bring(text, "issue")
    assert bring(text, "issue").imported == 0
    assert [r.quantity for r in revisions()] == quantities


@pytest.mark.parametrize(
    ("first", "net", "warnings"),
    [
        ("供方磅单", "30", []),
        ("一号磅", "31", ["Of several such columns, “一号磅(吨) 净重” is read."]),
    ],
)
def test_the_plant_s_weights_are_read_and_not_the_supplier_s(plant, first, net, warnings):
    report = bring(
        f"日期,货名,{first}(吨),,,我厂过磅(吨),,\n,,毛重,皮重,净重,毛重,皮重,净重\n"
        "2026-03-05,焦炭,46,15,31,45,15,30"
    )
    assert (report.net_t, warned(report)) == (net, warnings)


def test_a_daily_report_gives_an_entry_for_each_material_s_figure(plant):
    text = """2026年3月原料进厂日报  单位：吨
日期,焦炭,石灰石(kg),铁屑,合计
3,30,1500,2,33.5
4,0,,,0
5,,6000,,6
6,1,200,0,0,1.2
合计,31,7700,2,40.7
"""
    report = bring(text)
    assert stored() == [
        ("2026-03-03", "coke", 30),
        ("2026-03-03", "limestone", Decimal("1.5")),
        ("2026-03-05", "limestone", 6),
    ]
    assert (list(causes(report)), warned(report)) == ([6], ["These columns are not read: 铁屑."])
    assert bring(text).duplicates == 3


def test_a_stock_report_with_a_group_of_columns_for_each_material_is_read_by_kind(plant):
    text = "日期,焦炭(t),,,石灰石(t),,\n,入库,出库,结存,入库,出库,结存\n2026-03-05,30,4,26,9,2,7"
    assert [bring(text, kind).net_t for kind in ("receipt", "issue")] == ["39", "6"]


@pytest.mark.parametrize(
    "header",
    [
        "日期,焦炭,,石灰石,\n,车数,重量(吨),车数,重量(吨)",
        "日期,白班,,夜班,\n,车数,重量(吨),车数,重量(吨)",
        "日期,进厂(吨),,消耗(吨),\n,焦炭,石灰石,焦炭,石灰石",
        "日期,焦炭(吨),,石灰石(吨),\n,用量(累计),用量(本日),用量(累计),用量(本日)",
        "日期,焦炭进厂(吨),焦炭用量(吨),石灰石进厂(吨),石灰石用量(吨)",
        "日期,焦炭(入库)(吨),焦炭(出库)(吨),石灰石(入库)(吨),石灰石(出库)(吨)",
    ],
)
def test_only_the_figures_of_the_kind_are_taken_from_a_spread_table(plant, header):
    figures = "9,9,4,6" if "消耗" in header else "9,4,9,6"
    bring(f"{header}\n2026-03-05,{figures}", "issue", fixed={"material_id": "焦炭"})
    assert [r.quantity for r in revisions()] == [4, 6]


def test_a_subtotal_with_no_label_is_not_a_batch_but_a_dated_row_is(plant):
    rows = [
        ["日期", "货名", "车号", "净重(吨)"],
        ["2026-03-05", "焦炭", "豫A1", 30],
        [None, None, "豫A2", 20],
        [None, None, None, 50],
        ["2026-03-05", "焦炭", "共2车", 50],
        ["2026-03-06", "焦炭", None, 50],
    ]

    def merge(book):
        for cells in ("A2:A4", "B2:B4"):
            book["Sheet1"].merge_cells(cells)

    report = bring(as_xlsx(rows, merge))
    assert (report.net_t, list(causes(report))) == ("100", [4, 5])


@pytest.mark.parametrize(
    ("title", "written", "days"),
    [
        ("2026年1月进厂台账", "12月26日 1月3日", "2025-12-26 2026-01-03"),
        ("台账（2025.12.26-2026.1.25）", "12月26日 1月3日", "2025-12-26 2026-01-03"),
        ("2025年1-12月台账", "1月3日 12月26日", "2025-01-03 2025-12-26"),
        ("2025年1月台账", "1月3日 6月1日 12月26日", "2025-01-03 2025-06-01 2025-12-26"),
        ("2026年3月台账", "3 26日", "2026-03-03 2026-03-26"),
        ("2026年3月台账", "26 28 1 25", "2026-02-26 2026-02-28 2026-03-01 2026-03-25"),
        ("2026年3月台账", "3 / 4 /", "2026-03-03 2026-03-03 2026-03-04 2026-03-04"),
    ],
)
def test_a_date_takes_what_it_leaves_out_from_the_title_or_above(plant, title, written, days):
    rows = [[day, "焦炭", n] for n, day in enumerate(written.split(), 1)]
    opening = ["2024-12-31", "期初结存", 9]
    bring([[title], ["日期", "货名", "净重(t)"], opening, *rows])
    assert [day for day, *_ in stored()] == days.split()


def test_a_month_written_once_holds_and_the_cut_off_places_a_bare_day(plant):
    bring("2026年台账\n月,日,货名,净重(t)\n4,3,焦炭,30\n,4,焦炭,20")
    plant.edit(Enterprise, "plant", cutoff_day=25)
    bring("2026年3月台账\n日,货名,净重(t)\n27,焦炭,5")
    assert [day for day, *_ in stored()] == ["2026-04-03", "2026-04-04", "2026-02-27"]


def test_one_forgotten_date_is_rejected_and_one_in_the_future_is_pointed_out(plant):
    report = bring("日期,货名,净重(t)\n2026-03-05,焦炭,30\n,焦炭,20\n2062-03-06,焦炭,10")
    assert causes(report) == {3: "There is no date."}
    assert warned(report) == ["Some rows are dated in the future, the first being row 4."]


def test_equal_batches_of_two_shifts_or_with_a_word_for_a_ticket_are_all_kept(plant):
    for shift in ("白班", "夜班", "夜班"):
        bring(f"日期,班次,货名,领用量(t)\n2026-03-05,{shift},焦炭,2", "issue")
    bring("日期,磅单号,货名,净重(t)\n" + "2026-03-05,补录,焦炭,5\n" * 2)
    assert [r.data["remark"] for r in revisions()] == ["白班", "夜班", "补录", "补录"]


def test_a_voucher_may_have_a_line_for_each_material(plant):
    text = (
        "日期,入库单号,物料,主计量单位,数量\n2026-03-05,RK1,焦炭,吨,30\n2026-03-05,RK1,石灰石,吨,20"
    )
    assert (bring(text).net_t, bring(text).duplicates) == ("50", 2)


@pytest.mark.parametrize(
    ("kind", "headings", "figures"),
    [
        ("issue", "消耗量(累计) 消耗量(本日)", "99,2"),
        ("issue", "累计消耗 本日消耗", "99,2"),
        ("issue", "消耗量(计划) 消耗量(实际)", "99,2"),
        ("issue", "计划用量 实际用量", "99,2"),
        ("issue", "数量(请领) 数量(实发)", "99,2"),
        ("issue", "消耗量(白班) 消耗量(夜班)", "1,1"),
        ("issue", "白班消耗 夜班消耗", "1,1"),
        ("receipt", "净重(供方) 净重(我厂)", "99,2"),
        ("receipt", "净重(供方) 净重", "99,2"),
        ("receipt", "供方净重 我厂净重", "99,2"),
        ("receipt", "重量(干) 重量(湿)", "99,2"),
        ("receipt", "重量(结算) 重量(过磅)", "1.5,2"),
        ("receipt", "重量(毛) 重量(皮) 重量(净)", "99,97,2"),
        ("receipt", "Weight(gross) Weight(tare)", "99,97"),
        ("receipt", "净重(必填)", "2"),
        ("count", "数量(账面) 数量(实盘)", "99,2"),
        ("output", "产量(计划) 产量(实际)", "99,2"),
    ],
)
def test_a_word_that_qualifies_a_heading_decides_which_figure_counts(
    plant, kind, headings, figures
):
    header = ",".join(f"{heading}(t)" for heading in headings.split())
    assert causes(bring(f"日期,物料,{header}\n2026/3/5,焦炭,{figures}", kind)) == {}
    assert sum(r.quantity for r in revisions()) == 2


def test_a_meter_s_last_reading_is_not_this_one(plant):
    bring("日期,表号,读数(上期),读数(本期)\n2026/3/5,E-01,100,150", "reading")
    assert revisions()[0].data["value"] == 150


@pytest.mark.parametrize("headings", ["消耗量(本月累计),班长", "消耗量(甲线),消耗量(乙线)"])
def test_a_running_total_or_one_of_two_figures_is_not_guessed_at(plant, headings):
    with pytest.raises(Refusal, match="No column was found for: Net"):
        bring(f"单位：吨\n日期,物料,{headings}\n2026/3/5,焦炭,99,2", "issue")


@pytest.mark.parametrize("other", ["焦炭(元)", "焦炭(车)", "焦炭(库存)(t)", "石灰石(库存)(t)"])
def test_a_material_s_price_lorries_or_stock_is_not_its_consumption(plant, other):
    report = bring(f"日期,{other},焦炭(t),焦炭(kg)\n2026/3/5,99,2,2000", "issue")
    assert (report.net_t, causes(report)) == ("2", {})
    assert warned(report) == [f"These columns are not read: {other}, 焦炭(kg)."]
