"""CSV and tab-separated text, in the encodings that Chinese Windows and Excel write."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from weighbook.core.failures import invalid
from weighbook.core.i18n import both
from weighbook.imports.formats.sheet import HEAD_ROWS, Sheet, too_many_cells, unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = "\t;,|，"
_DECLARED = re.compile(r'"?sep=(.)"?[^\S\r\n]*(\r\n?|\n)', re.IGNORECASE)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_LONGEST_LINE = 1_000_000


def decode(content: bytes, encoding: str | None) -> str:
    for name in [encoding] if encoding else _likely(content):
        try:
            # Old programs pad the end, and files that were joined keep their marks.
            decoded = content.decode(name).rstrip("\0\x1a").replace("\ufeff", "")
        except LookupError:
            raise invalid(both("“%(name)s” is not a text encoding.", name=name)) from None
        except ValueError:
            continue
        if len(_CONTROL.findall(decoded, 0, 2000)) > 5:
            break
        return decoded
    if b"\0" in content[:2000] or content.startswith(b"%PDF"):
        raise unreadable()
    raise invalid(
        both(
            "This text is not in the encoding UTF-8, UTF-16, GBK or GB18030. "
            "Save it as XLSX or as CSV UTF-8."
        )
    )


def _likely(content: bytes) -> list[str]:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return [name]
    start = content[:4000].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 20:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "gb18030"]


def read(text: str) -> Sheet:
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text[:100_000], candidate))
    if max(map(len, io.StringIO(text, newline="")), default=0) > _LONGEST_LINE:
        raise too_many_cells()
    sheet, number = Sheet(semicolons=delimiter == ";"), 0
    try:
        for number, cells in enumerate(_rows(text, delimiter), 1):
            _check_quotes(cells, delimiter)
            sheet.add(number, list(cells))
            if len(sheet.widths) < len(sheet.lines):
                sheet.widths.append(len(cells))
    except csv.Error:
        problem = both("Row %(row)s has a quotation mark that is never closed.", row=number + 1)
        raise invalid(problem) from None
    except _Swallowed:
        problem = both("Row %(row)s has a quotation mark that is never closed.", row=number)
        raise invalid(problem) from None
    return sheet


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


class _Swallowed(Exception):
    pass


def _check_quotes(cells: list[str], delimiter: str) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next, and would hide them."""
    if "\n" in "".join(cells):
        for cell in cells:
            later = cell.split("\n")[1:]
            if any(line.count(delimiter) >= max(len(cells) - 1, 2) for line in later):
                raise _Swallowed


def _regularity(sample: str, delimiter: str) -> tuple[int, int]:
    """How many rows the delimiter cuts into the same number of cells, and into how many."""
    widths = Counter(len(cells) for cells in islice(_rows(sample, delimiter), HEAD_ROWS))
    return max(
        ((count * min(width - 1, 2), width) for width, count in widths.items() if width > 1),
        default=(0, 0),
    )
