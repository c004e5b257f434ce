"""Writes a document for Word or WPS, with real headings and tables, so that it can be edited."""

from datetime import UTC
from typing import IO, Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.table import _Cell

from weighbook.exports.document.model import (
    Block,
    Cover,
    Document,
    Heading,
    Paragraph,
    Signatures,
    Table,
    alignment,
    font_size,
    is_number,
    page_runs,
    placed,
    printable,
    shown,
)

_SONG, _HEI = "宋体", "黑体"
_ALIGN = {
    "left": WD_ALIGN_PARAGRAPH.LEFT,
    "center": WD_ALIGN_PARAGRAPH.CENTER,
    "right": WD_ALIGN_PARAGRAPH.RIGHT,
}
# Name: Chinese font, size, points before and after, alignment.
_STYLES = {
    "Normal": (_SONG, 10.5, 0, 0, "left"),
    "Body Text": (_SONG, 10.5, 0, 6, "left"),
    "Title": (_HEI, 15, 12, 8, "center"),
    "Heading 1": (_HEI, 13, 14, 8, "left"),
    "Heading 2": (_HEI, 11, 10, 6, "left"),
    "Caption": (_HEI, 10, 12, 4, "center"),
    "Note": (_SONG, 8, 3, 0, "left"),
    "Header": (_SONG, 8, 0, 0, "left"),
    "Footer": (_SONG, 7.5, 0, 0, "left"),
}
_ROWS_KEPT_TOGETHER = 14


def write_docx(document: Document, file: IO[bytes]) -> None:
    word: Any = docx.Document()
    about = word.core_properties
    about.title, about.author = printable(document.title)[:255], printable(document.author)[:255]
    about.created = about.modified = document.made.astimezone(UTC)
    about.comments, about.language = "", "zh-CN"
    _set_styles(word)
    for number, (landscape, blocks) in enumerate(page_runs(document)):
        section = word.add_section() if number else word.sections[0]
        width = _set_page(section, document, landscape)
        section.different_first_page_header_footer = isinstance(blocks[0], Cover)
        for block in blocks:
            if isinstance(block, Table):
                _table(word, block, width, font_size(block, landscape))
            else:
                _text(word, block)
    word.save(file)


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _set_styles(word: Any) -> None:
    word.styles.add_style("Note", WD_STYLE_TYPE.PARAGRAPH)
    for name, (font, size, before, after, align) in _STYLES.items():
        style = word.styles[name]
        # The template's own look would bring theme fonts, blue headings and rules under titles.
        style.element.get_or_add_rPr().clear()
        for extra in style.element.xpath("w:pPr/w:pBdr|w:pPr/w:tabs|w:pPr/w:contextualSpacing"):
            extra.getparent().remove(extra)
        style.font.name, style.font.size = "Times New Roman", Pt(size)
        style.element.rPr.rFonts.set(qn("w:eastAsia"), font)
        style.element.rPr.append(_element("lang", eastAsia="zh-CN"))
        form = style.paragraph_format
        form.space_before, form.space_after, form.alignment = Pt(before), Pt(after), _ALIGN[align]
        form.line_spacing, form.keep_with_next = Pt(size * 1.5), font == _HEI
    word.styles["Body Text"].paragraph_format.first_line_indent = Pt(21)


def _set_page(section: Any, document: Document, landscape: bool) -> int:
    across, down, side = (297, 210, 14) if landscape else (210, 297, 20)
    section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = Mm(across), Mm(down)
    section.left_margin = section.right_margin = Mm(side)
    section.top_margin = section.bottom_margin = Mm(side + 5)
    section.header_distance = section.footer_distance = Mm(10)
    width = Mm(across - 2 * side)
    for part, text in ((section.header, document.header), (section.footer, document.footer)):
        part.is_linked_to_previous = False
        part.paragraphs[0].paragraph_format.tab_stops.add_tab_stop(width, WD_TAB_ALIGNMENT.RIGHT)
        part.paragraphs[0].add_run(printable(text) + "\t")
    section.header.paragraphs[0].add_run(document.stamp).font.color.rgb = RGBColor(179, 38, 30)
    footer = section.footer.paragraphs[0]
    for before, field in (("第 ", "PAGE"), ("　共 ", "NUMPAGES")):
        footer.add_run(before)
        number = _element("fldSimple", instr=field)
        number.append(footer.add_run("1").element)
        footer._p.append(number)
        footer.add_run(" 页")
    return int(width)


def _line(word: Any, text: str, style: str = "Normal", **form: Any) -> Any:
    paragraph = word.add_paragraph(printable(text), style)
    for name, value in form.items():
        setattr(paragraph.paragraph_format, name, value)
    return paragraph


def _text(word: Any, block: Block) -> None:
    match block:
        case Heading(text, level):
            _line(word, text, f"Heading {level}" if level else "Title")
        case Paragraph(text, "body"):
            for line in text.splitlines():
                _line(word, line, "Body Text")
        case Paragraph(text, "note"):
            _line(word, text, "Note")
        case Paragraph(text, "centred"):
            _line(word, text, alignment=_ALIGN["center"], keep_with_next=True)
        case Paragraph(text):
            word.paragraphs[-1].paragraph_format.keep_with_next = True  # no signature stands alone
            _line(word, text, alignment=_ALIGN["right"], line_spacing=Pt(30), keep_together=True)
        case Signatures(labels):
            row = word.add_table(1, len(labels)).rows[0]
            for cell, label in zip(row.cells, labels, strict=True):
                cell.text = f"{label}：＿＿＿＿＿＿＿＿\n日期：　　　年　　月　　日"
                cell.paragraphs[0].paragraph_format.line_spacing = Pt(30)
        case Cover(title, lines):
            for number, line in enumerate(title):
                above = Pt(0 if number else 120)
                paragraph = _line(word, line, "Title", space_before=above, line_spacing=Pt(38))
                for run in paragraph.runs:
                    run.font.size = Pt(24)
            for number, line in enumerate(lines):
                above = Pt(14 if number else 250)
                for run in _line(word, line, space_before=above, left_indent=Mm(30)).runs:
                    run.font.size = Pt(14)


def _table(word: Any, table: Table, width: int, size: float) -> None:
    if table.caption:
        _line(word, table.caption, "Caption")
    columns, header = table.columns, table.header
    rows = [*header, *table.rows]
    scale = width / sum(table.widths)
    grid = word.add_table(len(rows), len(columns), "Table Grid")
    grid.autofit, grid.alignment = False, WD_TABLE_ALIGNMENT.CENTER
    margins = _element("tblCellMar")
    for side in ("top", "left", "bottom", "right"):
        margins.append(_element(side, w="50", type="dxa"))
    grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for made, characters in zip(grid.columns, table.widths, strict=True):
        made.width = Emu(int(characters * scale))
    # python-docx rebuilds its map of the table for every cell asked for, so go by the XML.
    lines = grid._tbl.tr_lst
    slots = [line.tc_lst for line in lines]
    for number, line in enumerate(lines):
        line.get_or_add_trPr().append(_element("cantSplit"))
        if number < len(header):
            line.trPr.append(_element("tblHeader"))
    for item in placed(rows, len(columns)):
        right, heading = item.column + item.columns, item.row < len(header)
        for number in range(item.row, item.row + item.rows):
            first, *covered = slots[number][item.column : right]
            first.width = Emu(int(sum(table.widths[item.column : right]) * scale))
            first.grid_span = item.columns
            if item.rows > 1:
                first.vMerge = "restart" if number == item.row else "continue"
            for slot in covered:
                lines[number].remove(slot)
        cell, column = _Cell(slots[item.row][item.column], grid), columns[item.column]
        if heading or item.strong:
            fill = "EEEEEE" if heading else "F6F6F6"
            cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill=fill))
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
        paragraph = cell.paragraphs[0]
        form = paragraph.paragraph_format
        form.alignment = _ALIGN["center" if heading else alignment(item.value, column)]
        form.line_spacing = Pt(size * 1.35)
        last = item.row == len(rows) - 1
        together = bool(table.notes) if last else len(rows) <= _ROWS_KEPT_TOGETHER
        form.keep_with_next = heading or together
        run = paragraph.add_run(shown(item.value, column.places))
        # Bold digits are wider, and Word would break the number over two lines.
        run.font.size, run.bold = Pt(size), heading or (item.strong and not is_number(item.value))
    for note in table.notes:
        _line(word, note, "Note")
    _line(word, "", line_spacing=Pt(8))
