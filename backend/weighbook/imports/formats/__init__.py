"""Reads a file into sheets of cells. Its format follows from its content, never from its name."""

import re

from weighbook.core.failures import invalid
from weighbook.core.guards import too_large
from weighbook.core.i18n import both
from weighbook.imports.formats import markup, text, xls, xlsx
from weighbook.imports.formats.sheet import Sheet, within_limits
from weighbook_sync import limits

# A compound document, or the bare BIFF stream that older weighbridge programs write.
_XLS = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x14]\x00")
_MARKUP = re.compile(r"<(\w+:)?(table|html|workbook)[\s>]", re.IGNORECASE)


def read(content: bytes, encoding: str | None = None) -> list[Sheet]:
    if len(content) > limits.IMPORT_BYTES:
        raise too_large(limits.IMPORT_BYTES)
    if content.startswith(b"PK\x03\x04"):
        sheets = within_limits(xlsx.read(content))
    elif _XLS.match(content):
        sheets = within_limits(xls.read(content))
    else:
        decoded = text.decode(content, encoding)
        is_markup = decoded[:1000].lstrip().startswith("<") and _MARKUP.search(decoded)
        sheets = within_limits(markup.read(decoded)) if is_markup else [text.read(decoded)]
    if filled := [sheet for sheet in sheets if sheet.lines]:
        return filled
    raise invalid(both("This file is empty."))
