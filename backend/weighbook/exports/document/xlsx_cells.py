"""A workbook's cell formats, and the addresses that its formulas are written with."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_col_to_name, xl_range, xl_rowcol_to_cell

from weighbook.exports.document.figures import Figure, Number
from weighbook.exports.document.model import Table, places_of

FONT, HEADING_FONT = "宋体", "黑体"


class Formats:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self.grid = workbook.add_format({"border": 1})
        self._made: dict[tuple[tuple[str, object], ...], Any] = {}

    def __call__(self, **properties: object) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._made:
            usual = {"font_name": FONT, "font_size": 10, "valign": "vcenter"}
            self._made[key] = self._workbook.add_format(usual | properties)
        return self._made[key]


def number_format(value: Figure | Number, at_least: int) -> str:
    places = places_of(value, at_least)
    # Spreadsheets round a half up and GB/T 8170 to even, so an exact half keeps its last digit.
    if isinstance(value, Figure) and (Fraction(value.value) * 10**places).denominator == 2:
        places += 1
    mark = f'"{value.mark}"' if isinstance(value, Figure) and value.mark else ""
    return ("#,##0." + "0" * places if places else "#,##0") + mark


@dataclass
class Addresses:
    """Filled for the whole workbook before any cell is written, so a formula can look ahead."""

    figures: dict[Figure, tuple[str, int, int]] = field(default_factory=dict)
    streams: dict[object, tuple[str, int, Table]] = field(default_factory=dict)
    sheet: str = ""

    def _on(self, sheet: str, place: str) -> str:
        return place if sheet == self.sheet else f"{quote_sheetname(sheet)}!{place}"

    def of(self, figure: Figure) -> str:
        sheet, row, column = self.figures[figure]
        return self._on(sheet, xl_rowcol_to_cell(row, column))

    def ranges(self, figures: Sequence[Figure]) -> list[str]:
        runs: list[tuple[str, int, int, int]] = []
        for sheet, row, column in (self.figures[figure] for figure in figures):
            if runs and runs[-1][:2] == (sheet, column) and runs[-1][3] == row - 1:
                runs[-1] = (sheet, column, runs[-1][2], row)
            else:
                runs.append((sheet, column, row, row))
        return [self._on(sheet, xl_range(top, at, end, at)) for sheet, at, top, end in runs]

    def column(self, table: object, title: str) -> str:
        sheet, _, found = self.streams[table]
        name = xl_col_to_name([column.title for column in found.columns].index(title))
        return self._on(sheet, f"{name}:{name}")
