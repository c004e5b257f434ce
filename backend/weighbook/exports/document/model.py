"""What a document is made of. Text is only ever text: no writer reads it as markup or a formula."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from weighbook.core import formats
from weighbook.exports.document.figures import Figure, Number

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_SIGNIFICANT = 7


class Link(NamedTuple):
    text: str
    url: str


# A datetime is the enterprise's wall-clock time, with no zone.
Value = str | Number | Figure | date | Link | None


@dataclass(frozen=True)
class Span:
    """A cell over several columns or rows. As in HTML, the cells it covers are left out."""

    value: Value
    columns: int = 1
    rows: int = 1


Cell = Value | Span
Row = Sequence[Cell]


class Strong(list[Cell]):
    """A row of totals."""


@dataclass(frozen=True)
class Column:
    """`width` counts Latin characters. Neighbours of one `group` share a header above their own.

    A plain number is shown with all its digits, and at least `places` decimals.
    """

    title: str
    width: float = 12
    unit: str = ""
    group: str = ""
    places: int = 0
    centred: bool = False

    @property
    def heading(self) -> str:
        return f"{self.title}\n（{self.unit}）" if self.unit else self.title

    def in_unit(self, unit: str) -> "Column":
        if self.group:
            return replace(self, group=f"{self.group}（{unit}）")
        return replace(self, unit=unit)


@dataclass(frozen=True, eq=False)
class Table:
    """Rows that are not a list are streamed: read once, plain values only, last in the section.

    Columns with no title make a form, which has no header. A column titled like its left
    neighbour shares that header.
    """

    columns: Sequence[Column]
    rows: Iterable[Row]
    caption: str = ""
    notes: Sequence[str] = ()

    @property
    def streamed(self) -> bool:
        return not isinstance(self.rows, list)

    @cached_property
    def widths(self) -> list[float]:
        """Text can wrap and a number cannot, so a column grows to hold its longest."""
        widths = [column.width for column in self.columns]
        for cell in () if self.streamed else placed(self.rows, len(widths)):
            if is_number(cell.value) and cell.columns == 1:
                text = shown(cell.value, self.columns[cell.column].places)
                widths[cell.column] = max(widths[cell.column], len(text) + 2)
        return widths

    @property
    def header(self) -> list[Row]:
        if not any(column.title for column in self.columns):
            return []
        depth = 2 if any(column.group for column in self.columns) else 1
        top: list[Span] = []
        for before, column in zip((None, *self.columns), self.columns, strict=False):
            text = column.group or column.heading
            if before and text == (before.group or before.heading):
                top[-1] = Span(text, top[-1].columns + 1, top[-1].rows)
            else:
                top.append(Span(text, rows=1 if column.group else depth))
        below = [column.heading for column in self.columns if column.group]
        return [top, below] if below else [top]


@dataclass(frozen=True)
class Heading:
    """Level 0 is a page's centred title."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["body", "note", "centred", "right"] = "body"


@dataclass(frozen=True)
class Signatures:
    """A line to sign for each label, side by side, with the date beneath."""

    labels: Sequence[str]


@dataclass(frozen=True)
class Cover:
    title: Sequence[str]
    lines: Sequence[str]


Block = Heading | Paragraph | Table | Signatures | Cover


@dataclass(frozen=True)
class Section:
    """A sheet of a workbook. On paper it runs on, unless it turns the page or asks for one."""

    name: str
    blocks: Sequence[Block]
    landscape: bool = False
    new_page: bool = False


@dataclass(frozen=True)
class Document:
    """`stamp` (such as a draft's mark), `header` and `footer` are printed on every page."""

    title: str
    author: str
    made: datetime
    header: str = ""
    footer: str = ""
    stamp: str = ""
    sections: list[Section] = field(default_factory=list)


class Placed(NamedTuple):
    row: int
    column: int
    rows: int
    columns: int
    value: Value
    strong: bool


def placed(rows: Iterable[Row], width: int) -> Iterator[Placed]:
    """Every cell with its place in the grid; short rows are filled with empty cells."""
    free_from = [0] * width
    for number, row in enumerate(rows):
        cells, column = iter(row), 0
        while column < width:
            if free_from[column] > number:
                column += 1
                continue
            cell = next(cells, None)
            span = cell if isinstance(cell, Span) else Span(cell)
            free_from[column : column + span.columns] = [number + span.rows] * span.columns
            strong = isinstance(row, Strong)
            yield Placed(number, column, span.rows, span.columns, span.value, strong)
            column += span.columns
        if list(cells):
            raise ValueError(f"row {number} has more cells than the table has columns")


def is_number(value: Value) -> bool:
    return isinstance(value, Figure | Decimal | Fraction | int)


def places_of(value: Figure | Number, at_least: int = 0) -> int:
    """The decimals to show. A ratio that never ends gets seven significant digits."""
    if isinstance(value, Figure):
        if value.places is not None:
            return value.places
        value = value.value
    exact = Fraction(value)
    for places in range(at_least, 10):
        if 10**places % exact.denominator == 0:
            return places
    return max(at_least, min(7, _SIGNIFICANT - len(str(abs(int(exact))))), 2)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("", text)


def shown(value: Value, at_least: int = 0) -> str:
    """A cell as it is printed."""
    match value:
        case None:
            return ""
        case str():
            return printable(value)
        case Link():
            return printable(value.text)
        case datetime():
            return f"{value:%Y-%m-%d %H:%M}"
        case date():
            return value.isoformat()
    places = places_of(value, at_least)
    figure = value if isinstance(value, Figure) else Figure(value)
    return formats.figure(figure.value, places) + figure.mark


def alignment(value: Value, column: Column) -> str:
    if column.centred or isinstance(value, date | Link):
        return "center"
    return "right" if is_number(value) else "left"


def font_size(table: Table, landscape: bool) -> float:
    """In points: the usual size, or the largest at which the columns' characters fit across A4."""
    usual, across = (8.5, 760) if landscape else (9, 480)
    return min(usual, int(across / sum(table.widths) * 3.6) / 2)


def page_runs(document: Document) -> list[tuple[bool, list[Block]]]:
    """The blocks between one forced new page and the next, and whether they are landscape."""
    runs: list[tuple[bool, list[Block]]] = []
    for section in document.sections:
        if not runs or section.new_page or section.landscape != runs[-1][0]:
            runs.append((section.landscape, []))
        runs[-1][1].extend(section.blocks)
    return runs
