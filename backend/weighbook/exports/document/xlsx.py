"""Writes a document as a workbook, a sheet a section, row by row in constant memory."""

import math
import unicodedata
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from functools import lru_cache
from itertools import groupby
from tempfile import TemporaryDirectory
from typing import IO, Any

import xlsxwriter

from weighbook.exports.document.figures import Figure
from weighbook.exports.document.model import (
    Block,
    Column,
    Cover,
    Document,
    Heading,
    Link,
    Paragraph,
    Placed,
    Section,
    Signatures,
    Table,
    placed,
    printable,
    shown,
)
from weighbook.exports.document.xlsx_cells import (
    FONT,
    HEADING_FONT,
    Addresses,
    Formats,
    number_format,
)

_A4 = 9
_PAGE_WIDTH = {False: 92, True: 138}  # in characters, by whether the page is landscape
# Past these Excel calls the file damaged, or cuts the text off.
_FORMULA_LENGTH, _URL_LENGTH, _ROW_HEIGHT = 8192, 255, 409
_LONGEST_ROW_OF_TEXT = 700
_TIME, _DAY = "yyyy-mm-dd hh:mm", "yyyy-mm-dd"

_Line = tuple[str, dict[str, Any]]


def write_xlsx(document: Document, file: IO[bytes]) -> None:
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch}
        options["default_format_properties"] = {"font_name": FONT, "font_size": 10}
        workbook = xlsxwriter.Workbook(file, options)
        made = document.made.astimezone(UTC).replace(tzinfo=None)
        title, author = printable(document.title)[:255], printable(document.author)[:255]
        workbook.set_properties({"title": title, "author": author, "created": made})
        formats, addresses = Formats(workbook), Addresses()
        sheets = [
            _Sheet(workbook.add_worksheet(section.name), document, section, formats, addresses)
            for section in document.sections
        ]
        for sheet in sheets:
            sheet.write()
        workbook.close()


def _lines(block: Block) -> list[_Line]:
    """What is written across the sheet: all of a block, or what stands above a table."""
    title = {"font_name": HEADING_FONT, "align": "center"}
    match block:
        case Heading(text, 0):
            return [(text, title | {"font_size": 16})]
        case Heading(text):
            return [(text, {"font_name": HEADING_FONT, "font_size": 12})]
        case Paragraph(text, style):
            align = {"centred": "center", "right": "right"}.get(style, "left")
            look = {"align": align, "font_size": 9 if style == "note" else 10}
            step = _LONGEST_ROW_OF_TEXT
            rows = [p[at : at + step] for p in text.splitlines() for at in range(0, len(p), step)]
            return [(row, look) for row in rows]
        case Signatures(labels):
            signed = [[f"{label}：＿＿＿＿＿＿＿＿" for label in labels]]
            signed.append(["日期：　　年　　月　日"] * len(labels))
            return [("\n" + "　　　".join(line), {"align": "center"}) for line in signed]
        case Cover(heading, lines):
            top: list[_Line] = [(text, title | {"font_size": 18}) for text in heading]
            return [*top, *((line, {"align": "center"}) for line in lines), ("", {})]
        case Table(caption=caption):
            return [(caption, title | {"font_size": 11})] if caption else []


def _notes(table: Table) -> list[_Line]:
    return [line for note in table.notes for line in _lines(Paragraph(note, "note"))]


@lru_cache(maxsize=256)  # the same names recur down a long table
def _height(text: str, width: float, size: float = 10) -> float:
    """Spreadsheets do not fit a row to a merged cell, so the lines are counted here."""
    lengths = (
        sum(2 if unicodedata.east_asian_width(c) in "WFA" else 1 for c in line)
        for line in text.split("\n")
    )
    lines = sum(max(1, math.ceil(length * size / 10 / max(width - 1, 2))) for length in lengths)
    return min(lines * size * 1.4 + 4, _ROW_HEIGHT)


def _page_text(text: str, length: int) -> str:
    return printable(text)[:length].replace("&", "&&")


class _Sheet:
    def __init__(
        self, sheet: Any, document: Document, section: Section, formats: Formats, where: Addresses
    ) -> None:
        self.sheet, self.section, self.formats, self.addresses = sheet, section, formats, where
        # A page's header does not show on screen, and a draft must look like one there too.
        red = {"font_color": "#B3261E", "align": "right"}
        self.stamp: list[_Line] = [(document.stamp, red)] if document.stamp else []
        self._set_up_pages(document)
        self.tables = [block for block in section.blocks if isinstance(block, Table)]
        self.widths = self._widths()
        self.row = 0
        self._find_places()

    def _widths(self) -> list[float]:
        count = max((len(table.columns) for table in self.tables), default=1)
        widths = [
            max((t.widths[at] + 1 for t in self.tables if at < len(t.columns)), default=1)
            for at in range(count)
        ]
        stretch = max(1, _PAGE_WIDTH[self.section.landscape] / sum(widths))
        return [width * stretch for width in widths]

    def _find_places(self) -> None:
        row, name = len(self.stamp), self.section.name
        for block in self.section.blocks:
            row += len(_lines(block))
            if not isinstance(block, Table):
                continue
            row += len(block.header)
            if not isinstance(block.rows, list):
                self.addresses.streams[block] = (name, row, block)
                return
            for cell in placed(block.rows, len(block.columns)):
                if isinstance(cell.value, Figure):
                    place = (name, row + cell.row, cell.column)
                    self.addresses.figures.setdefault(cell.value, place)
            row += len(block.rows) + len(_notes(block)) + 1

    def write(self) -> None:
        self.addresses.sheet = self.section.name
        for at, width in enumerate(self.widths):
            self.sheet.set_column(at, at, width)
        self._across(self.stamp)
        for block in self.section.blocks:
            self._across(_lines(block))
            if isinstance(block, Table):
                self._table(block)
        self.sheet.print_area(len(self.stamp), 0, self.row - 1, len(self.widths) - 1)

    def _set_up_pages(self, document: Document) -> None:
        sheet = self.sheet
        sheet.set_paper(_A4)
        if self.section.landscape:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.center_horizontally()
        sheet.set_margins(0.5, 0.5, 0.8, 0.8)
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        small = f'&8&"{FONT},Regular"'  # the font's name ends the size, so digits may follow
        header, stamp = _page_text(document.header, 70), _page_text(document.stamp, 30)
        sheet.set_header(f"&L{small}{header}&R{small}{stamp}")
        footer = _page_text(document.footer, 150)
        sheet.set_footer(f"&L{small}{footer}&R{small}第 &P 页　共 &N 页")

    def _across(self, lines: Sequence[_Line]) -> None:
        last = len(self.widths) - 1
        for text, look in lines:
            self.sheet.set_row(self.row, _height(text, sum(self.widths), look.get("font_size", 10)))
            if last:
                self.sheet.merge_range(self.row, 0, self.row, last, None)
            look = self.formats(text_wrap=True, **look)
            self.sheet.write_string(self.row, 0, printable(text) or " ", look)
            self.row += 1

    def _table(self, table: Table) -> None:
        top, width = self.row, len(table.columns)
        self._grid(list(placed(table.header, width)), table.columns, header=True)
        if self.row > top and len(self.tables) == 1:
            self.sheet.freeze_panes(self.row, 0)
            self.sheet.repeat_rows(top, self.row - 1)
        if table.streamed:
            self._stream(table)
        else:
            self._grid(list(placed(table.rows, width)), table.columns)
        self._across(_notes(table))
        self.row += 1

    def _grid(self, cells: list[Placed], columns: Sequence[Column], header: bool = False) -> None:
        """Rows must be written in order, so a merge's later rows get their borders in turn."""
        top, border = self.row, self.formats(border=1)
        covered: dict[int, list[int]] = {}
        by_row = {row: list(found) for row, found in groupby(cells, lambda cell: cell.row)}
        for row in range(max((cell.row + cell.rows for cell in cells), default=0)):
            heights = [18.0]
            for cell in by_row.get(row, ()):
                right = cell.column + cell.columns
                text = cell.value if isinstance(cell.value, str) else ""
                heights.append(_height(text, sum(self.widths[cell.column : right])) / cell.rows)
                if cell.rows > 1 or cell.columns > 1:
                    bottom = self.row + cell.rows - 1
                    self.sheet.merge_range(self.row, cell.column, bottom, right - 1, None)
                    for below in range(cell.rows):
                        first = cell.column + (below == 0)
                        covered.setdefault(row + below, []).extend(range(first, right))
            self.sheet.set_row(self.row, max(heights))
            for column in covered.pop(row, ()):
                self.sheet.write_blank(top + row, column, None, border)
            for cell in by_row.get(row, ()):
                self._cell(cell, columns[cell.column], header)
            self.row += 1

    def _cell(self, cell: Placed, column: Column, header: bool) -> None:
        value, at = cell.value, (self.row, cell.column)
        look: dict[str, Any] = {"border": 1, "bold": cell.strong or header}
        if header:
            look["bg_color"] = "#EEEEEE"
        if value is None:
            self.sheet.write_blank(*at, None, self.formats(**look))
        elif isinstance(value, str | Link | date):
            if isinstance(value, str):
                align = "center" if header or column.centred else "left"
                look |= {"align": align, "text_wrap": True}
            self._writer(value, column, **look)(*at, value)
        else:
            look |= {"align": "right", "indent": 1}
            made = self.formats(num_format=number_format(value, column.places), **look)
            number = float(value.value if isinstance(value, Figure) else value)
            formula = self._formula(value, at) if isinstance(value, Figure) else ""
            if 0 < len(formula) < _FORMULA_LENGTH:
                self.sheet.write_formula(*at, formula, made, number)
            else:
                self.sheet.write_number(*at, number, made)

    def _formula(self, figure: Figure, at: tuple[int, int]) -> str:
        if self.addresses.figures[figure] != (self.section.name, *at):
            return self.addresses.of(figure)
        return figure.formula(self.addresses) if figure.formula else ""

    def _writer(self, like: object, column: Column, **look: Any) -> Callable[[int, int, Any], Any]:
        """How to write values of one type in one column; chosen once for a streamed table."""
        sheet = self.sheet
        if isinstance(like, str):
            align = "center" if column.centred else "left"
            text = self.formats(**{"align": align, "text_wrap": True} | look, num_format="@")
            return lambda row, at, value: sheet.write_string(row, at, value, text)
        if isinstance(like, date):
            shape = _TIME if isinstance(like, datetime) else _DAY
            day = self.formats(**look, num_format=shape, align="center")
            return lambda row, at, value: sheet.write_datetime(row, at, value, day)
        if isinstance(like, Link):
            blue = self.formats(**look, font_color="#0B57D0", underline=1, align="center")
            return lambda row, at, value: self._link(row, at, value, blue)
        shape = f"#,##0.{'0' * column.places:#<9}" if column.places else "General"
        number = self.formats(**look, num_format=shape)
        return lambda row, at, value: sheet.write_number(row, at, float(value), number)

    def _link(self, row: int, column: int, link: Link, look: Any) -> None:
        # A formula streams; real hyperlinks are kept in memory and end at 65,530 a sheet.
        text = shown(link)
        if len(link.url) > _URL_LENGTH:
            self.sheet.write_string(row, column, link.url, look)
        else:
            url, label = link.url.replace('"', '""'), text.replace('"', '""')
            self.sheet.write_formula(row, column, f'HYPERLINK("{url}","{label}")', look, text)

    def _stream(self, table: Table) -> None:
        first = row = self.row
        writers: list[dict[type, Callable[[int, int, Any], Any]]] = [{} for _ in table.columns]
        fits = [int(width) - 1 for width in self.widths]
        for values in table.rows:
            height = 0.0
            for at, value in enumerate(values):
                if value is not None and value != "":
                    if type(value) is str and len(value) * (2 - value.isascii()) > fits[at]:
                        height = max(height, _height(value, self.widths[at]))
                    write = writers[at].get(type(value))
                    if write is None:
                        write = writers[at][type(value)] = self._writer(value, table.columns[at])
                    write(row, at, value)
            # The row before is on disk now, but XlsxWriter would remember its height to the end.
            self.sheet.row_info.pop(row - 1, None)
            self.sheet.row_sizes.pop(row - 1, None)
            if height:  # LibreOffice prints wrapped text over the next rows unless told
                self.sheet.set_row(row, height)
            row += 1
        self.row, last = row, len(table.columns) - 1
        if row > first:
            self.sheet.autofilter(first - 1, 0, row - 1, last)
            # One rule draws the grid, so that no empty cell has to be written.
            rule = {"type": "formula", "criteria": "TRUE", "format": self.formats.grid}
            self.sheet.conditional_format(first, 0, row - 1, last, rule)
