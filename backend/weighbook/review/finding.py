"""The search: entries by period and filter, with their totals."""

from decimal import Decimal
from typing import NamedTuple

import sqlalchemy as sa

from weighbook.accounts.models import Enterprise
from weighbook.core.db import exact_sum, now, session
from weighbook.entries.intake import normalised
from weighbook.entries.models import Revision
from weighbook.periods.calendar import months_between, months_of_year, shift
from weighbook.review.filters import Filters, conditions
from weighbook.review.sql import unindexed
from weighbook_sync.kinds import KINDS
from weighbook_sync.states import LIVE, PENDING, State

# Adding up more rows than this would slow the page, so it waits to be asked.
TOTALLED_AT_ONCE = 30_000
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
        self.months = self._months()
        # The part of the condition that an index answers.
        self._range = [Revision.enterprise_id == enterprise.id, Revision.state.in_(self.states)]
        if self.months:
            self._range.append(Revision.month.in_(self.months))

    def _months(self) -> list[str]:
        """With no period: all that is pending, or else the last twelve months and any to come."""
        filters, enterprise = self.filters, self.enterprise
        if "month" in filters:
            return [filters["month"]]
        if "year" in filters:
            start = enterprise.fiscal_start_month if "fiscal" in filters else 1
            return months_of_year(int(filters["year"]), start)
        if self.states.issubset(PENDING) or "file" in filters:
            return []
        this = enterprise.calendar.month_of(now())
        return [*months_between(shift(this, -11), shift(this, 12)), *self._months_of_ticket()]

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
        if kinds := self.filters.get("kind"):
            rows = rows.where(Revision.kind.in_(kinds.split(",")))
        return session.scalar(rows.offset(TOTALLED_AT_ONCE).limit(1)) is not None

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
