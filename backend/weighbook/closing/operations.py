"""Closing and reopening a month. Both hold the enterprise's lock, as every verdict does."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from weighbook.accounts.models import Enterprise, User
from weighbook.closing.checklist import checklist, explanations
from weighbook.closing.models import Explanation
from weighbook.core.db import new_id, now, session
from weighbook.core.failures import invalid
from weighbook.core.formats import month_name
from weighbook.core.i18n import both
from weighbook.ledger import loading
from weighbook.ledger.book import Book, Close, Finding
from weighbook.ledger.books import Ledger
from weighbook.ledger.frozen import Month, freeze, rework
from weighbook.log import chain
from weighbook.periods.calendar import months_between, shift
from weighbook.periods.models import MonthClose, versions
from weighbook_factors import InputError, line_from_dict, line_to_dict, rounded
from weighbook_sync.digests import digest

CLOSED, REOPENED = "month.closed", "month.reopened"


def _open_ledger(enterprise: Enterprise, month: str) -> Ledger:
    chain.lock(enterprise.id)
    ledger = Ledger(enterprise)
    if month in ledger.closes:
        raise invalid(both("%(month)s is already closed.", month=month_name(month)))
    return ledger


def explain(enterprise: Enterprise, month: str, texts: Mapping[str, str], actor_id: str) -> None:
    """Keep explanations by Finding.key. An empty one withdraws what was written."""
    items = checklist(_open_ledger(enterprise, month), month).items
    rows = explanations(enterprise.id, month)
    for item in items:
        text = texts.get(item.key, item.explanation).strip()
        if not item.blocks and text != item.explanation:
            row = rows.get(item.key) or Explanation(enterprise_id=enterprise.id, month=month)
            row.key, row.finding, row.text = item.key, item.text.en, text
            chain.save(row, actor_id)


def close_month(
    enterprise: Enterprise,
    month: str,
    actor_id: str,
    *,
    explanation: str = "",
    seen: str | None = None,
    at: datetime | None = None,
) -> MonthClose:
    """Freeze the month, and reopen the later ones whose figures this changes.

    `explanation` stands for every item that has none of its own. `seen` is the Checklist.seen that
    the accountant was shown.
    """
    ledger = _open_ledger(enterprise, month)
    found = checklist(ledger, month)
    if seen is not None and seen != found.seen:
        raise invalid(both("The month has changed since you opened this page. Check it again."))
    if found.blockers:
        raise invalid(found.blockers[0].text)
    if found.unexplained and not explanation:
        raise invalid(both("Fix or explain every item before closing."))

    at, affected = at or now(), affected_by(ledger, month)
    _check_readable(ledger.month(month))
    for earlier in found.opening_months:
        _freeze(ledger, earlier, (), actor_id, at)
    items = tuple(replace(i, explanation=i.explanation or explanation) for i in found.items)
    close = _freeze(ledger, month, items, actor_id, at)
    for later in affected:
        reason = both("Closing %(month)s changed what this month starts from.", month=month)
        _reopen(ledger.closes[later], actor_id, f"{reason.zh} / {reason.en}", at)
    return close


def _check_readable(month: Month) -> None:
    """A slip of many digits can pass the limit on numbers, and could never be read back."""
    try:
        for worked in month.book.result.lines:
            line_from_dict(line_to_dict(worked.line))
    except InputError as error:
        raise invalid(error.problems[0].text) from None


def _freeze(
    ledger: Ledger, month: str, items: tuple[Finding, ...], actor_id: str, at: datetime
) -> MonthClose:
    enterprise_id, worked = ledger.enterprise.id, ledger.month(month)
    version = len(versions(enterprise_id, month)) + 1
    by = session.get_one(User, actor_id).name
    book = replace(worked.book, findings=items, close=Close(version=version, at=at, by=by))
    frozen, close_id = freeze(replace(worked, book=book)), new_id()
    details = {
        "close_id": close_id,
        "version": version,
        "digest": digest(frozen),
        "total_tco2": f"{rounded(book.result.totals.total, 6):f}",
    }
    head = chain.append(enterprise_id, [chain.Step(CLOSED, month, details, actor_id)], at)
    close = MonthClose(
        id=close_id,
        enterprise_id=enterprise_id,
        month=month,
        version=version,
        closed_at=at,
        closed_by_id=actor_id,
        log_seq=head.seq,
        log_hash=head.hash,
        frozen=frozen,
    )
    session.add(close)
    session.flush()
    return close


def affected_by(ledger: Ledger, month: str) -> list[str]:
    """The later closed months that would come out differently after this one as it now stands."""
    carry, affected = ledger.month(month).carry, []
    for later in months_between(shift(month, 1), max(ledger.closes, default=month)):
        if later not in ledger.closes:
            carry = ledger.work(later, carry).carry
            continue
        kept = ledger.month(later)
        if carry == kept.basis.carry:
            break
        entries = loading.entries(ledger.enterprise.id, later)
        book, carry = rework(kept, [e for e in entries if e.state == "approved"], carry)
        if _figures(book) != _figures(kept.book) or carry != kept.carry:
            affected.append(later)
    return affected


def _figures(book: Book) -> tuple[object, ...]:
    rows = book.stock, book.meters, book.parameters, book.invoices, book.consumption
    return *rows, book.result.totals


def reopen_month(enterprise: Enterprise, month: str, reason: str, actor_id: str) -> None:
    """The closed version is kept. Later months stay closed until this one closes again."""
    if not reason.strip():
        raise invalid(both("Give a reason."), "reason")
    chain.lock(enterprise.id)
    close = Ledger(enterprise).closes.get(month)
    if close is None:
        raise invalid(both("%(month)s is not closed.", month=month_name(month)))
    _reopen(close, actor_id, reason, now())


def _reopen(close: MonthClose, actor_id: str, reason: str, at: datetime) -> None:
    close.reopened_at, close.reopened_by_id, close.reopened_because = at, actor_id, reason
    session.flush()
    details = {"close_id": close.id, "version": close.version, "reason": reason}
    chain.append(close.enterprise_id, [chain.Step(REOPENED, close.month, details, actor_id)], at)
