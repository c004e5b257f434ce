"""A closed month with no frozen ledger, for tests that only need it to be closed."""

from weighbook.core.db import now, session
from weighbook.periods.models import MonthClose


def mark_closed(month):
    facts = {"version": 1, "closed_at": now(), "closed_by_id": "accountant", "frozen": {}}
    session.add(MonthClose(enterprise_id="plant", month=month, log_seq=0, log_hash="", **facts))
