import io
import struct
from datetime import date, time
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter

from tests.support.spreadsheets import (
    as_csv,
    as_xls,
    as_xlsx,
    bring,
    local_time,
    revisions,
    rewritten,
)
from weighbook.imports import formats
from weighbook_sync.errors import Refusal

ROWS = [
    ["日期", "时间", "磅单号", "货名", "净重(吨)"],
    [date(2026, 3, 5), time(8, 30), "00123", "无烟煤", 32.22],
    [date(2026, 3, 6), time(23, 59), 124, "焦炭", 10],
]
_CELLS = "".join("<tr>" + "".join(f"<td>&nbsp;{cell}" for cell in row) for row in ROWS)
HTML = f"<html><style>td {{}}</style><body><h1>过磅明细</h1><table>{_CELLS}</table>"
XML = (
    '<?xml version="1.0"?><Workbook xmlns:ss="urn:x"><Worksheet ss:Name="明细"><Table>'
    + "".join(
        f'<Row><Cell ss:Index="2"><Data>{row[0]}</Data></Cell>'
        + "".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in row[1:])
        + "</Row>"
        for row in ROWS
    )
    + "</Table></Worksheet></Workbook>"
)


def biff2(rows):
    """The bare stream of Excel 2, with GBK text and no code page."""
    records = [(0x09, struct.pack("<HH", 2, 0x10))]
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            text = str(cell).encode("gbk")
            records.append((0x04, struct.pack("<HH3xB", r, c, len(text)) + text))
    return b"".join(struct.pack("<HH", n, len(data)) + data for n, data in [*records, (0x0A, b"")])


FILES = {
    **{
        name: lambda name=name: as_csv(ROWS, name)
        for name in ("utf-8", "utf-8-sig", "gbk", "gb18030", "utf-16", "utf-16-le", "utf-16-be")
    },
    "tabs": lambda: as_csv(ROWS, "gbk", "\t"),
    "unicode text": lambda: as_csv(ROWS, "utf-16", "\t"),
    "semicolons": lambda: as_csv(ROWS, delimiter=";").replace(b"32.22", b"32,22"),
    "declared separator": lambda: b"sep=|\r\n" + as_csv(ROWS, delimiter="|"),
    "old Mac lines": lambda: as_csv(ROWS).replace(b"\r\n", b"\r"),
    "xlsx": lambda: as_xlsx(ROWS),
    "xlsx that claims a whole sheet": lambda: rewritten(
        as_xlsx(ROWS), "sheet1.xml", lambda xml: xml.replace(b"A1:E3", b"A1:XFD1048576")
    ),
    "xls": lambda: as_xls(ROWS),
    "biff2": lambda: biff2(ROWS),
    "html": lambda: HTML.encode("gbk"),
    "excel 2003 xml": lambda: XML.encode(),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_entries(plant, name):
    assert bring(FILES[name]()).net_t == "42.22"
    assert [(local_time(r), r.data["ticket"], r.material_id, r.quantity) for r in revisions()] == [
        ("2026-03-05 08:30", "00123", "anthracite", Decimal("32.22")),
        ("2026-03-06 23:59", "124", "coke", 10),
    ]


def test_a_cell_with_a_percent_format_is_read_as_it_is_shown(plant):
    rows = [["日期", "物料", "纯度(%)"], ["2026-03-05", "石灰石", 0.985]]

    def percent(book):
        book.active["C2"].number_format = "0.0%"

    bring(as_xlsx(rows, percent), "assay")
    assert bring(as_xls(rows, {2: "0.00%"}), "assay").duplicates == 1
    assert [r.data["purity_pct"] for r in revisions()] == [Decimal("98.5")]


def test_a_formula_that_was_never_calculated_gives_way_to_gross_and_tare(plant):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["日期", "货名", "毛重(t)", "皮重(t)", "净重(t)"])
        sheet.write_row(1, 0, ["2026-03-05", "焦炭", 45.23, 13.01, "=C2-D2"])
    assert bring(output.getvalue()).net_t == "32.22"


def test_merged_cells_in_html_keep_the_columns_in_place(plant):
    page = """<p>单位：吨</p><table><tr><th>日期<th>货名<th>净<br>重
        <tr><td rowspan=2>2026-03-05<td>焦炭<td>1.5<tr><td>无烟煤<td>2
        <tr><td colspan=2>合计<td>3.5"""
    report = bring(page)
    assert (report.imported, report.net_t, report.rejected) == (2, "3.5", [])


def with_cell(place):
    row = place.lstrip("ABCDEFX")
    extra = f'<row r="{row}"><c r="{place}"><v>1</v></c></row></sheetData>'.encode()
    return rewritten(as_xlsx(ROWS), "sheet1.xml", lambda xml: xml.replace(b"</sheetData>", extra))


def unpacks_hugely():
    output = io.BytesIO(as_xlsx(ROWS))
    with ZipFile(output, "a", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", b" ")
        archive.getinfo("xl/padding.xml").file_size = 501 * 2**20
    return output.getvalue()


def one_long_text_many_times():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        book.add_worksheet().write_column(0, 0, ["long"] * 600)
    return rewritten(output.getvalue(), "Strings.xml", lambda x: x.replace(b"long", b"x" * 2**20))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bytes(50 * 2**20 + 1), "50 MB"),
        (unpacks_hugely, "500 MB"),
        (one_long_text_many_times, "500 MB"),
        (lambda: with_cell("XFD1048576"), "500,000 rows"),
        (lambda: with_cell("XFD400000"), "15 million cells"),
        (lambda: b"1\n" * 500_200, "500,000 rows"),
        (lambda: b"", "empty"),
        (lambda: as_xlsx(ROWS)[:900], "damaged"),
        (lambda: as_xls(ROWS)[:900], "damaged"),
        (lambda: b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a spreadsheet"),
        (lambda: "date,material\n2026-03-05,Café\n".encode("cp1252"), "encoding"),
        (lambda: b'a,b,c\n1,2,"x\n3,4,y\n5,6,z\n', "Row 2 has a quotation mark"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(make, cause):
    with pytest.raises(Refusal, match=cause):
        formats.read(make())
