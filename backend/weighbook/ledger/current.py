"""A month's entries as they stand. A process keeps a few months, and reads only what has changed.

The log's hash proves that what is kept is still this database's past, so a rollback, a restore or
another process's work cannot leave it stale.
"""

from functools import lru_cache

import sqlalchemy as sa

from weighbook.core.db import session
from weighbook.entries.models import MONTHS_MOVED, Revision
from weighbook.ledger import loading
from weighbook.ledger.engine.entries import Entries
from weighbook.log import chain
from weighbook.log.models import LogRow
from weighbook_sync.digests import Cursor

# Past this many steps of the log, reading the month anew is as quick.
_CATCH_UP = 2000


@lru_cache(maxsize=6)
def _kept(enterprise_id: str, month: str) -> list[tuple[Cursor, Entries]]:
    return []


def entries(enterprise_id: str, month: str) -> Entries:
    query = sa.select(sa.func.max(Revision.changed_seq)).filter_by(enterprise_id=enterprise_id)
    latest = session.scalar(query) or 0
    slot, head = _kept(enterprise_id, month), chain.head(enterprise_id)
    found = None
    for mark, known in slot[:]:
        if (ids := _changed(enterprise_id, mark, head)) is not None:
            found = known
            if ids:
                found = known.replacing(ids, loading.entries(enterprise_id, month, ids))
    found = found or Entries.of(loading.entries(enterprise_id, month))
    # A later step is this transaction's own, not yet logged and perhaps never to be committed.
    if latest <= head.seq:
        slot[:] = [(head, found)]
    return found


def _changed(enterprise_id: str, mark: Cursor, head: Cursor) -> set[str] | None:
    """The entries that have changed since the mark, or None if the log cannot tell."""
    if head.seq - mark.seq > _CATCH_UP or not chain.holds(enterprise_id, mark):
        return None
    steps = sa.select(LogRow.action).filter_by(enterprise_id=enterprise_id)
    if MONTHS_MOVED in session.scalars(steps.where(LogRow.seq > mark.seq)).all():
        return None
    changed = sa.select(Revision.entry_id).filter_by(enterprise_id=enterprise_id)
    return set(session.scalars(changed.where(Revision.changed_seq > mark.seq)))
