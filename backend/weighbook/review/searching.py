"""The search: entries by period and filter, with their totals."""

from decimal import Decimal
from typing import NamedTuple

import sqlalchemy as sa

from weighbook.accounts.models import Enterprise
from weighbook.core.db import exact_sum, now, session
from weighbook.core.sql import unindexed
from weighbook.entries.intake import normalised
from weighbook.entries.models import Revision
from weighbook.periods.calendar import months_between, months_of_year, shift
from weighbook.review.filters import Filters, conditions
from weighbook_sync.kinds import KINDS
from weighbook_sync.states import LIVE, PENDING, State

# Searching or adding up more rows than this would slow the page, so that waits to be asked.
AT_ONCE = 30_000
_STATES: dict[str, tuple[str, ...]] = {"": LIVE, "pending": PENDING, "all": tuple(State)}


class Total(NamedTuple):
    kind: str
    material_id: str | None
    unit: str | None
    standing: str  # approved, pending, or the state of what counts for nothing
    entries: int
    quantity: Decimal | None


class Search:
    def __init__(self, enterprise: Enterprise, filters: Filters) -> None:
        self.enterprise, self.filters = enterprise, filters
        names = filters.get("state", "").split(",")
        self.states = {state for name in names for state in _STATES.get(name, (name,))}
        # The part of the condition that an index answers.
        self._range = [Revision.enterprise_id == enterprise.id, Revision.state.in_(self.states)]
        self.since: str | None = None  # where the period starts, if it was not chosen
        self.months = self._months()
        if self.months:
            self._range.append(Revision.month.in_(self.months))
        elif "file" in filters:
            self._range = [
                Revision.file_sha256 == filters["file"],
                unindexed(Revision.enterprise_id) == enterprise.id,
                unindexed(Revision.state).in_(self.states),
            ]

    def _months(self) -> list[str]:
        """None are needed for a file's rows, or for what is pending."""
        filters = self.filters
        if "month" in filters:
            return [filters["month"]]
        if "year" in filters:
            start = self.enterprise.fiscal_start_month if "fiscal" in filters else 1
            return months_of_year(int(filters["year"]), start)
        if self.states.issubset(PENDING) or "file" in filters:
            return []
        return [*self._recent_months(), *self._months_of_ticket()]

    def _recent_months(self) -> list[str]:
        """The last twelve and any to come; fewer where they hold too much to search at once."""
        this = self.enterprise.calendar.month_of(now())
        first, last = shift(this, -11), shift(this, 12)
        rows = sa.select(Revision.month).where(
            Revision.enterprise_id == self.enterprise.id, Revision.month.between(first, last)
        )
        reached = session.scalar(rows.order_by(Revision.month.desc()).offset(AT_ONCE).limit(1))
        self.since = min(reached or first, this)
        return months_between(self.since, last)

    def _months_of_ticket(self) -> list[str]:
        """A whole ticket number is found in any year."""
        if not (ticket := normalised(self.filters.get("q"))):
            return []
        ours = unindexed(Revision.enterprise_id) == self.enterprise.id
        query = sa.select(unindexed(Revision.month)).where(Revision.ticket == ticket, ours)
        return list(session.scalars(query.distinct()))

    def query(self) -> sa.Select[Revision]:
        r = Revision
        # By month first, so that the newest page of a year reads one month.
        order = (r.month.desc(),) if self.months else ()
        found = sa.select(r).where(*self._range, *conditions(self.filters))
        return found.order_by(*order, r.occurred_at.desc(), r.seq.desc())

    def is_large(self) -> bool:
        rows = sa.select(sa.literal(1)).where(*self._range)
        if (kinds := self.filters.get("kind")) and self.months:
            rows = rows.where(Revision.kind.in_(kinds.split(",")))
        return session.scalar(rows.offset(AT_ONCE).limit(1)) is not None

    def totals(self) -> list[Total]:
        r = Revision
        standing = sa.case((r.state.in_(PENDING), "pending"), else_=r.state).label("standing")
        query = sa.select(r.kind, r.material_id, r.unit, standing, sa.func.count())
        query = query.where(*self._range, *conditions(self.filters))
        grouped = query.add_columns(exact_sum(r.quantity)).group_by(
            r.kind, r.material_id, r.unit, "standing"
        )
        totals = [Total(*row) for row in session.execute(grouped)]
        return sorted(
            totals, key=lambda t: (list(KINDS).index(t.kind), t.material_id or "", t.standing)
        )
