"""What the text around a table says about all its rows: `单位：吨`, `品名：焦炭`, the year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from weighbook.imports import cells, headers
from weighbook.imports.cells import Measure
from weighbook.imports.formats.sheet import Cell
from weighbook_sync.kinds.base import UNITS

_UNIT = re.compile(r"(?:单位|units?\b|weights?(?: are)? in)\s*(?:[:=]|均?为|是)?\s*(?=(\S+))", re.I)
_IN_PROSE = re.compile(r"[(\[【]([^()\[\]【】]{1,12})[)\]】]|[以按](.{1,6}?)(?:计|为单位)")
_PAIR = re.compile(r"([^\s:]{1,12}) ?: ?([^\s:]+)(?=\s|$)")
_YEAR = re.compile(r"(?<!\d)(20\d\d)\s*(?:年|[-/.]\d)")
_STATED = ("material_id", "store_id", "instrument_id", "process_id")


@dataclass(frozen=True)
class Notes:
    unit: Measure | None = None
    year: int | None = None
    names: dict[str, str] = field(default_factory=dict)

    def after(self, kind: str, rows: Sequence[Sequence[Cell]]) -> "Notes":
        """These notes with what some more rows say. Rows that disagree say nothing."""
        texts = [cells.narrow(" ".join(map(cells.words, row[:50])))[:1000] for row in rows]
        texts = [re.sub(r"单\s+位", "单位", text) for text in texts]
        found = self
        if units := {unit for text in texts for unit in _units(text)}:
            found = replace(found, unit=units.pop() if len(units) == 1 else None)
        if years := {int(year) for text in texts for year in _YEAR.findall(text)}:
            found = replace(found, year=years.pop() if len(years) == 1 else None)
        names = {
            column: value
            for text in texts
            for label, value in _PAIR.findall(text)
            if (column := headers.column_named(kind, label)) in _STATED
            and label != "名称"
            and value not in ("全部", "所有")
        }
        return replace(found, names=found.names | names)


def _units(text: str) -> list[Measure]:
    text = re.sub(r"(?<=[公千kK]) (?=[斤克gG])", "", text)
    text = re.sub("元/", "元每", text)  # a price's unit is not the weight's
    spellings = [word for listed in _UNIT.findall(text) for word in re.split("[、,;/]", listed)]
    # A total may be in tonnes above a table in kilograms.
    if not re.search("[合小总累共]计|总.?[重量]|单价|total", text, re.I):
        spellings += [a or b for a, b in _IN_PROSE.findall(text)]
    found = (cells.measure(spelling.strip("。.)")) for spelling in spellings)
    return [unit for unit in found if unit and unit.unit in UNITS]
