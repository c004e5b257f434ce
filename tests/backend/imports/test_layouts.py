from datetime import date, datetime, time
from decimal import Decimal

import pytest
from openpyxl.styles import Font

from tests.support.spreadsheets import as_xlsx, bring, causes, local_time, revisions
from weighbook_sync.errors import Refusal

HEADER = [
    "序号",
    "日期",
    "时间",
    "流水号",
    "车牌号",
    "品  名",
    "发货单位",
    "总\n重",
    "皮\n重",
    "净\n重",
]


def test_a_weighbridge_workbook_is_read_as_it_is_kept(plant):
    day, nine = date(2026, 3, 5), datetime.fromisoformat("2026-03-05 09:15")
    form = [
        ["过 磅 单"],
        ["日期", day, "车号", "豫A1"],
        ["货名", "毛重", "皮重", "净重"],
        ["焦炭", 9, 4, 5],
    ]
    rows = [
        ["原 料 进 厂 台 账"],
        ["单位：", "公斤", None, None, None, None, None, None, "总计", 62_720],
        HEADER,
        [None, None, None, None, None, "期初结存", None, None, None, 120_000],
        [1, day, time(8, 30), "00123", "豫Ａ12345", "无烟煤 ", "供应商甲", 45230, 13010, "=H5-I5"],
        [2, "2026.3.5", nine, 124, "豫A2", "焦炭", None, "33,500", "13,000", "20,500"],
        [3, "2026年3月6日", 0.75, 125, "豫A3", "焦炭", None, 13000, 13000, 0],
        [None, "过次页", None, None, None, None, None, None, None, 52_720],
        ["原 料 进 厂 台 账"],
        HEADER,
        [None, "承 前 页", None, None, None, None, None, None, None, 52_720],
        [4, 20260307, 46088.25, 202603070000126, "豫A4", "石灰石", None, 23000, 13000, 10000],
        [5, None, None, None, None, None, None, None, None, 0],
        ["本月合计", None, None, None, None, None, None, None, None, 62_720],
        ["制表：司磅员甲", None, None, None, None, None, None, "审核：审核人甲"],
    ]

    def dress(book):
        book["明细"].merge_cells("A1:J1")
        for row in range(16, 400):
            book["明细"].cell(row, 3).font = Font(bold=True)

    report = bring(as_xlsx({"Sheet1": form, "明细": rows}, dress))
    assert (report.net_t, causes(report)) == ("62.72", {7: "It weighs zero."})
    assert [(r.file_row, local_time(r), r.data["ticket"], r.quantity) for r in revisions()] == [
        (5, "2026-03-05 08:30", "00123", Decimal("32.22")),
        (6, "2026-03-05 09:15", "124", Decimal("20.5")),
        (12, "2026-03-07 06:00", "202603070000126", 10),
    ]
    first = revisions()[0].data
    assert (first["vehicle"], first["supplier_id"], first["store_id"]) == (
        "豫A12345",
        "supplier",
        "yard",
    )


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [
        ("日期,货名,净重(kg)\n2026-03-05,焦炭,1500", "1.5"),
        ("日期,货名,净重\n2026-03-05,焦炭,1500公斤\n2026-03-05,焦炭,2 t", "3.5"),
        ("日期,货名,数量,单位\n2026-03-05,焦炭,1500,千克\n2026-03-05,焦炭,2,吨", "3.5"),
        ("填报单位：某厂  计量单位：kg\n日期,货名,净重\n2026-03-05,焦炭,1500", "1.5"),
        ("进厂台账（吨）\n日期,货名,净重\n2026-03-05,焦炭,1.5", "1.5"),
        ("日期,货名,净重\n2026-03-05,焦炭,1500\n注：重量单位为千克。", "1.5"),
        ("日期,货名,净重\n,,吨\n2026-03-05,焦炭,1.5", "1.5"),
        ("日期,货名,重量(kg),,\n,,毛重,皮重,净重\n2026-03-05,焦炭,4500,3000,1500", "1.5"),
        ("单位：吨\n日期,货名,净重(kg)\n2026-03-05,焦炭,1500", "1.5"),
        ("日期,货名,毛重(kg),皮重(kg),净重(t)\n2026-03-05,焦炭,4504,3000,1.50", "1.504"),
        ("日期,货名,毛重(t),皮重(t),净重\n2026-03-05,焦炭,4.5,3,=C2-D2", "1.5"),
        ("日期,货名,净重(万吨)\n2026-03-05,焦炭,0.0002", "2"),
        ("日期,货名,袋数,袋重(kg)\n2026-03-05,石灰石,30,50", "1.5"),
        ("日期,单位,货名,净重(t)\n2026-03-05,供应商甲,焦炭,1.5", "1.5"),
        ("Date,Material,Net weight (t)\n2026-03-05,Coke,1.5", "1.5"),
        ("日期,货名,净重(t)\n2026-03-05,焦炭,1\n货名,日期,净重(kg)\n焦炭,2026-03-06,500", "1.5"),
        ("单位：吨\n日期,货名,净重\n2026-03-05,焦炭,1\n单位：kg\n2026-03-06,焦炭,500", "1.5"),
    ],
)
def test_the_unit_comes_from_wherever_the_file_names_it(plant, text, tonnes):
    report = bring(text)
    assert (report.net_t, report.rejected) == (tonnes, [])


@pytest.mark.parametrize(
    ("text", "question", "answer", "tonnes"),
    [
        ("日期,货名,净重\n2026-03-05,焦炭,32220", "unit", "kg", "32.22"),
        ("单位：某厂\n合计：3 吨\n日期,货名,净重\n2026-03-05,焦炭,3", "unit", "t", "3"),
        ("总净重(吨),3,单位：元/吨\n日期,货名,净重\n2026-03-05,焦炭,3000", "unit", "kg", "3"),
        ("日期;货名;净重(t)\n2026-03-05;焦炭;1,250", "decimal_mark", ",", "1.25"),
        ("日期,货名,净重(t)\n05/03/2026,焦炭,1", "date_order", "dmy", "1"),
        (
            "日期,货名,磅上的数(t)\n2026-03-05,焦炭,2",
            "columns",
            {"date": 0, "material_id": 1, "net": 2},
            "2",
        ),
    ],
)
def test_what_the_file_does_not_say_is_asked(plant, text, question, answer, tonnes):
    with pytest.raises(Refusal) as refusal:
        bring(text)
    assert (refusal.value.field, revisions()) == (question, [])
    assert bring(text, **{question: answer}).net_t == tonnes
    assert local_time(revisions()[0]).startswith("2026-03-05")


def test_an_unquoted_comma_is_rejected_but_a_note_beside_the_table_is_not(plant):
    report = bring("日期,货名,净重(kg),,\n2026/3/5,焦炭,900,,核对过\n2026/3/5,焦炭,1,250,,")
    assert (report.net_t, list(causes(report))) == ("0.9", [3])


def test_kilograms_read_as_tonnes_draw_a_warning(plant):
    (warning,) = bring("日期,货名,净重\n2026-03-05,焦炭,32220", unit="t").warnings
    assert "Check the unit" in warning.en


def test_totals_and_balances_are_passed_over_and_a_doubtful_one_is_rejected(plant):
    labels = ["焦炭小计", "本月累计数", "合计（1车）", "期初库存量", "上月结余", "接前页", "Total"]
    rows = [["单 位 ： K G"], ["日期", "货名", "净重", "备注"], ["2026/3/5", "焦炭", 1, "结存:20"]]
    rows += [["2026/3/5", "焦炭", 2, remark] for remark in ("两车合计", "本月合计", "期初结存")]
    rows += [["2026/3/31", label, 4] for label in labels] + [["", "", "0.0"]]
    report = bring(rows, create_missing=True)
    assert (report.net_t, list(causes(report))) == ("0.001", [4])


def test_a_second_table_beside_the_first_or_on_a_print_form_draws_a_warning(plant):
    header, row = ["日期", "货名", "净重(t)"], ["2026/3/5", "焦炭", 1]
    (warning,) = bring([header * 2, row * 2]).warnings
    assert "side by side" in warning.en
    report = bring(as_xlsx({"Sheet1": [header, row], "Sheet2": [header, row, row, row]}), "issue")
    assert (report.imported, len(report.warnings)) == (3, 1)


def test_a_chosen_unit_never_overrules_the_file(plant):
    report = bring("日期,货名,净重(kg)\n2026-03-05,焦炭,1500", unit="t")
    assert (report.net_t, len(report.warnings)) == ("1.5", 1)


def test_a_stock_card_gives_its_receipts_and_its_issues(plant):
    card = """材料明细账
品名：焦炭,,,,,单位：吨
2026年,,摘要,收入,,发出,,结存
月,日,,数量,金额,数量,金额,数量
3,1,期初结存,,,,,100
3,5,购入,30,60000,,,130
3,6,车间领用,,,12.5,25000,117.5
3,31,本月合计,30,60000,12.5,25000,117.5"""
    reports = bring(card), bring(card, "issue")
    assert [report.rejected for report in reports] == [[], []]
    assert [(r.kind, local_time(r)[:10], r.material_id, r.quantity) for r in revisions()] == [
        ("receipt", "2026-03-05", "coke", 30),
        ("issue", "2026-03-06", "coke", Decimal("12.5")),
    ]


def test_a_merged_date_is_repeated_but_a_merged_weight_is_not(plant):
    rows = [
        ["2026年进厂"],
        ["日期", "货名", "净重(t)"],
        ["3月5日", "焦炭", 1],
        [None, "同上", 2],
        [None, "焦炭"],
    ]

    def merge(book):
        book.active.merge_cells("A3:A5")
        book.active.merge_cells("C4:C5")

    report = bring(as_xlsx(rows, merge))
    assert (report.imported, report.net_t) == (2, "3")
    assert causes(report) == {5: "There is no quantity."}


def test_the_sheet_is_chosen_by_its_name_or_else_asked_for(plant):
    def table(tonnes):
        return [["日期", "货名", "净重(t)"], ["2026-03-05", "焦炭", tonnes]]

    assert bring(as_xlsx({"领用": table(1), "进厂": table(2)})).net_t == "2"
    months = as_xlsx({"3月": table(3), "4月": table(4)})
    with pytest.raises(Refusal, match="3月, 4月"):
        bring(months)
    assert bring(months, sheet="4月").net_t == "4"


def test_each_bad_row_is_rejected_with_its_number_and_cause(plant):
    report = bring("""日期,磅单号,货名,毛重(t),皮重(t),净重(t),状态,过磅类型,备注
2026-03-05,1,焦炭,45,13,32,正常,采购,与上车合计
2026-02-30,2,焦炭,45,13,32,,,
,3,焦炭,45,13,32,,,

2026-03-05,4,,45,13,32,,,
2026-03-05,5,神秘物料,45,13,32,,,
2026-03-05,6,焦炭,13,45,,,,
2026-03-05,7,焦炭,45,13,23,,,
2026-03-05,8,焦炭,45,0,0,,,
2026-03-05,9,焦炭,,,-32,,,
2026-03-05,10,焦炭,,,三十,,,
2026-03-05,11,焦炭,45,13,32,已作废,,
2026-03-05,12,焦炭,45,13,32,,销售,
2026-03-05,1.23457E+17,焦炭,45,13,32,,,
2026-03-05,1,焦炭,46,13,33,,,
2026-03-05,13,焦炭,,,,,,
2026-03-05,14,焦炭,,,1,250,,,多一格
""")
    expected = {
        3: "not a date", 4: "no date", 6: "Material: this is required", 7: "“神秘物料” is unknown",
        8: "tare is above", 9: "not the gross less", 10: "no net yet", 11: "negative",
        12: "cannot be read as a number", 13: "cancelled", 14: "another kind", 15: "lost digits",
        16: "Row 2 has the same ticket", 17: "no quantity", 18: "more cells",
    }  # fmt: skip
    found = causes(report)
    assert {row: expected.get(row, "?") in cause for row, cause in found.items()} == dict.fromkeys(
        expected, True
    )
    assert (report.imported, report.net_t) == (1, "32")


@pytest.mark.parametrize(
    ("columns", "cells", "deduction"),
    [
        ("净重,扣水(%)", "30,2", ("moisture", 2, "percent")),
        ("净重,扣重", "29.4,0.6", ("weight", Decimal("0.6"), "mass")),
        ("净重,扣杂,实重", "30,2,29.4", ("weight", Decimal("0.6"), "mass")),
    ],
)
def test_a_deduction_never_changes_the_weighed_net(plant, columns, cells, deduction):
    report = bring(f"单位：吨\n日期,货名,毛重,皮重,{columns}\n2026-03-05,焦炭,43,13,{cells}")
    (row,) = revisions()[0].data["deductions"]
    assert (report.net_t, (row["reason"], row["amount"], row["unit"])) == ("30", deduction)
