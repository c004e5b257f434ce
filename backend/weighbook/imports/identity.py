"""Decides whether a ticket from a file or a weighbridge is already on record.

A ticket is its kind, scale, date and number. One with no number is its content, and each entry
on record answers for one row at most, so that two equal rows are two batches.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import StrEnum
from itertools import groupby, islice
from typing import Any, NamedTuple

import sqlalchemy as sa

from weighbook.accounts.models import Enterprise
from weighbook.core.db import session
from weighbook.entries.intake import normalised
from weighbook.entries.models import Revision, Source
from weighbook.imports.drafts import Draft
from weighbook.imports.models import Import, Stage
from weighbook_sync.fields import Number, Words
from weighbook_sync.kinds.base import Amount
from weighbook_sync.states import LIVE, State

WEIGHT_FIELDS = ("gross", "tare", "net", "bags", "bag_weight", "quantity", "unit")
_UNCOMPARED = frozenset((*WEIGHT_FIELDS, "ticket", "remark", "deductions", "estimate_method"))
_FROM_OUTSIDE = (Source.IMPORT, Source.API)
_LINE = ("material_id", "store_id", "process_id", "batch", "period_end")
_DAY, _SOON_AFTER = timedelta(days=1), timedelta(hours=1)
_LOOK_ALIKES = 200


class Outcome(StrEnum):
    NEW = "new"
    DUPLICATE = "duplicate"
    DIFFERS = "differs"  # from the entry on record
    REPEATS = "repeats"  # an earlier row's ticket, with other figures


class Match(NamedTuple):
    outcome: Outcome
    entry_id: str | None = None
    earlier_row: int | None = None


@dataclass(slots=True)
class _Known:
    """A revision on record that a row could be."""

    entry_id: str
    at: datetime
    ticket: str | None
    scale: str | None
    what: str | None
    amount: Amount | None
    outside: bool
    live: bool
    body: str

    @property
    def data(self) -> dict[str, Any]:
        data: dict[str, Any] = json.loads(self.body)["data"]
        return data


def differences(draft: Draft, data: dict[str, Any], amount: Amount | None) -> list[str]:
    """The fields in which a draft contradicts an entry. What either leaves out is no conflict."""
    found = [] if draft.amount in (amount, None) else ["quantity"]
    for name, value in draft.data.items():
        if name in _UNCOMPARED or name in draft.assumed or value == (other := data.get(name)):
            continue
        field = draft.kind.fields[name]
        if isinstance(field, Number):
            same = other is not None and Decimal(value) == Decimal(other)
        else:
            same = other is None or (
                isinstance(field, Words) and normalised(value) == normalised(other)
            )
        if not same:
            found.append(name)
    return found


def match(enterprise: Enterprise, drafts: Sequence[Draft]) -> list[Match]:
    """An outcome for each draft, all of one kind. To act on them, hold the enterprise's lock."""
    found = _repeats(drafts)
    numbered: dict[object, list[_Known]] = defaultdict(list)
    alike: dict[object, list[_Known]] = defaultdict(list)
    has_number = set()
    for known in _on_record(enterprise, drafts):
        alike[known.at.date(), known.what, known.amount].append(known)
        alike[known.at, known.what, known.amount].append(known)
        if known.ticket:
            numbered[known.at.date(), known.ticket].append(known)
            has_number.add(known.entry_id)

    def same_ticket(draft: Draft) -> list[_Known]:
        scale = draft.data.get("instrument_id")
        listed = numbered.get((draft.at.date(), draft.ticket), ())
        return [k for k in listed if k.scale == scale or None in (k.scale, scale)]

    def same_moment(draft: Draft) -> list[_Known]:
        return [] if draft.ticket else alike.get((draft.at, _what(draft), draft.amount), [])

    def same_day(draft: Draft) -> list[_Known]:
        return alike.get((draft.at.date(), _what(draft), draft.amount), [])

    def next_day(draft: Draft) -> list[_Known]:
        days = (draft.at.date() - _DAY, draft.at.date() + _DAY)
        return [k for day in days for k in numbered.get((day, draft.ticket), ())]

    claimed: set[str] = set()
    # The surest matches come first, so that a doubtful one never takes another row's entry.
    rules: list[
        tuple[Callable[[Draft], list[_Known]], Callable[[Draft, _Known], bool], Outcome]
    ] = [
        (same_ticket, _agrees, Outcome.DUPLICATE),
        (same_moment, _same_content, Outcome.DUPLICATE),
        (same_ticket, lambda d, k: _is_version(d, k) and k.what == _what(d), Outcome.DIFFERS),
        (same_ticket, _is_version, Outcome.DIFFERS),
        (same_day, lambda d, k: not d.ticket and _same_content(d, k), Outcome.DUPLICATE),
        # These two become revisions that give the entry the ticket's number or date.
        (
            same_day,
            lambda d, k: k.live and k.entry_id not in has_number and _same_content(d, k),
            Outcome.DIFFERS,
        ),
        (next_day, _typed_late, Outcome.DIFFERS),
    ]
    for candidates, fits, outcome in rules if alike else ():
        for index, draft in enumerate(drafts):
            if index in found:
                continue
            listed = candidates(draft)
            while listed and listed[-1].entry_id in claimed:
                listed.pop()
            for known in islice(reversed(listed), _LOOK_ALIKES):
                if known.entry_id not in claimed and fits(draft, known):
                    claimed.add(known.entry_id)
                    found[index] = Match(outcome, known.entry_id)
                    break
    new = Match(Outcome.NEW)
    return [found.get(index, new) for index in range(len(drafts))]


def _what(draft: Draft) -> str | None:
    return draft.data.get("material_id") or draft.data.get("instrument_id")


def _repeats(drafts: Sequence[Draft]) -> dict[int, Match]:
    found: dict[int, Match] = {}
    first: dict[object, Draft] = {}
    for index, draft in enumerate(drafts):
        if draft.ticket:
            key = (draft.at.date(), draft.ticket, draft.data.get("instrument_id"), *_line(draft))
            if (earlier := first.setdefault(key, draft)) is not draft:
                differs = differences(draft, earlier.data, earlier.amount)
                outcome = Outcome.REPEATS if differs else Outcome.DUPLICATE
                found[index] = Match(outcome, earlier_row=earlier.row)
    return found


def _line(draft: Draft) -> list[str | None]:
    """A truck's ticket is one weighing. A voucher, a report or a bill may have several lines."""
    if draft.kind.name not in ("receipt", "outbound"):
        return [draft.data.get(name) for name in _LINE]
    return [] if draft.data.keys() & {"gross", "vehicle"} else [draft.data.get("material_id")]


def _agrees(draft: Draft, known: _Known) -> bool:
    return draft.amount in (known.amount, None) and not differences(draft, known.data, known.amount)


def _is_version(draft: Draft, known: _Known) -> bool:
    """Whether a ticket of the same number and other figures is still the same weighing."""
    if known.scale != draft.data.get("instrument_id"):  # it may be the other scale's
        return known.live and not {"quantity", "vehicle"} <= {
            *differences(draft, known.data, known.amount)
        }
    return known.live


def _same_truck(draft: Draft, data: dict[str, Any]) -> bool:
    if "gross" in draft.data and "gross" in data:
        gross = [Amount.of(Decimal(one["gross"]), one["unit"]) for one in (draft.data, data)]
        return gross[0] == gross[1]
    return "vehicle" in draft.data and "vehicle" in data


def _same_content(draft: Draft, known: _Known) -> bool:
    data = known.data
    if differences(draft, data, known.amount):
        return False
    if known.outside:
        remarks = {one["remark"] for one in (draft.data, data) if "remark" in one}
        return known.at == draft.at and len(remarks) < 2
    return not draft.timed or abs(known.at - draft.at) <= _SOON_AFTER or _same_truck(draft, data)


def _typed_late(draft: Draft, known: _Known) -> bool:
    """A ticket of 23:58 that reached the phone after midnight."""
    by_hand = known.live and not known.outside
    return by_hand and _agrees(draft, known) and _same_truck(draft, known.data)


def _on_record(enterprise: Enterprise, drafts: Sequence[Draft]) -> Iterator[_Known]:
    """Revisions that stand, and all that came from outside and were not withdrawn, newest first.

    So a row stays a duplicate after a supervisor has corrected or voided its entry.
    """
    zone, r = enterprise.calendar.zone, Revision
    taken_back = sa.exists().where(
        Import.enterprise_id == enterprise.id,
        Import.stage == Stage.WITHDRAWN,
        r.seq.between(Import.first_seq, Import.last_seq),
    )
    columns = (r.entry_id, r.occurred_at, r.ticket, r.instrument_id, r.material_id, r.quantity)
    query = sa.select(*columns, r.unit, r.source, r.state, r.body).where(
        r.enterprise_id == enterprise.id,
        r.state.in_(list(State)),  # for the index on state and time
        r.kind == (drafts[0].kind.name if drafts else ""),
        r.state.in_(LIVE) | (r.source.in_(_FROM_OUTSIDE) & ~taken_back),
    )
    for first, last in _stretches({draft.at.date() for draft in drafts}):
        start, end = (datetime.combine(day, time(), zone) for day in (first, last + _DAY))
        within = query.where(r.occurred_at >= start, r.occurred_at < end).order_by(r.seq.desc())
        for row in session.execute(within.execution_options(yield_per=2000)):
            entry_id, at, ticket, scale, material, quantity, unit, source, state, body = row
            amount = None if quantity is None else Amount(quantity, unit or "")
            outside, live = source in _FROM_OUTSIDE, state in LIVE
            at = at.astimezone(zone)
            yield _Known(
                entry_id, at, ticket, scale, material or scale, amount, outside, live, body
            )


def _stretches(days: set[date]) -> Iterator[tuple[date, date]]:
    """The runs of days that cover these, and the day on either side of each."""
    around = sorted({day + _DAY * step for day in days for step in (-1, 0, 1)})
    for _, run in groupby(enumerate(around), lambda pair: pair[1].toordinal() - pair[0]):
        listed = [day for _, day in run]
        yield listed[0], listed[-1]
