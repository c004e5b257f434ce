"""What a rule finds, and how it is shown and logged."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from weighbook.core.formats import figure
from weighbook.core.i18n import _l
from weighbook.entries.models import Revision
from weighbook_factors.text import Text
from weighbook_sync.kinds.base import UNITS


class Link(NamedTuple):
    label: str
    endpoint: str
    values: Mapping[str, Any]


class Finding(NamedTuple):
    revision: Revision
    explanation: Text
    link: Link | None = None
    blocks: bool = False  # no remark will do: entries/verdicts.py refuses the approval


Findings = Iterator[Finding]


class Flag(NamedTuple):
    check: str
    title: str
    explanation: Text
    link: Link | None
    blocks: bool

    def logged(self) -> dict[str, str]:
        return {"check": self.check, **self.explanation._asdict()}


def other_entry(entry_id: str) -> Link:
    return Link(_l("Open the other entry"), "review.entry", {"entry_id": entry_id})


def amount(quantity: Decimal | None, unit: str | None) -> Text:
    label = UNITS[unit].label if unit else Text("", "")
    return Text(*(f"{figure(quantity)} {word}".strip() for word in label))
