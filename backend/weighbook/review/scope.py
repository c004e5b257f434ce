"""Which process an entry belongs to, and so which supervisors may decide on it."""

from collections.abc import Collection, Iterable

import sqlalchemy as sa

from weighbook.accounts.models import Membership
from weighbook.core.db import session
from weighbook.entries.models import Revision
from weighbook.plant.models import Instrument, Supply


def of_processes(process_ids: Collection[str]) -> sa.ColumnElement[bool]:
    """An entry that names no process has that of its meter, or its material's in that store."""
    r = Revision
    by_supply = sa.exists().where(
        Supply.material_id == r.material_id,
        Supply.store_id == r.store_id,
        Supply.process_id.in_(process_ids),
    )
    meters = sa.select(Instrument.id).where(Instrument.process_id.in_(process_ids))
    by_default = (r.kind.in_(("issue", "putback")) & by_supply) | (
        (r.kind == "reading") & r.instrument_id.in_(meters)
    )
    return r.process_id.in_(process_ids) | (r.process_id.is_(None) & by_default)


def within(member: Membership) -> sa.ColumnElement[bool]:
    return of_processes(member.process_ids) if member.process_ids else sa.true()


def outside(member: Membership, revisions: Iterable[Revision]) -> set[str]:
    """The ids of those revisions that are not this supervisor's to decide on."""
    if not member.process_ids:
        return set()
    ids = {revision.id for revision in revisions}
    query = sa.select(Revision.id).where(Revision.id.in_(ids), within(member))
    return ids - set(session.scalars(query))
