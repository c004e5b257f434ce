"""One weighing recorded on two phones, or on a phone and in the office."""

from datetime import timedelta

from weighbook.core.i18n import _l, both
from weighbook.core.sql import unindexed
from weighbook.entries.models import Source
from weighbook.review.checks.batch import SAME_QUANTITY, Batch, agrees, other, this
from weighbook.review.checks.flag import Finding, Findings, other_entry
from weighbook_sync.states import LIVE

TITLE = _l("Recorded twice")
WINDOW = timedelta(minutes=30)
_TYPED = (Source.PHONE, Source.RESCUE, Source.OFFICE)


def check(batch: Batch) -> Findings:
    revisions = [r for r in batch.revisions if r.source in _TYPED and r.quantity]
    twins = batch.near(
        revisions,
        WINDOW,
        other.enterprise_id == this.enterprise_id,
        other.state.in_(LIVE),
        other.source.in_(_TYPED),
        other.device_id.is_distinct_from(this.device_id) | (other.operator_id != this.operator_id),
        unindexed(other.kind) == this.kind,
        unindexed(other.material_id) == this.material_id,
        SAME_QUANTITY,
        *(agrees(getattr(other, n), getattr(this, n)) for n in ("ticket", "vehicle", "process_id")),
    )
    for revision in revisions:
        if twin := next((t for t in twins[revision.id] if t.quantity == revision.quantity), None):
            explanation = both(
                "%(person)s recorded the same material and weight for %(time)s. "
                "If it is one weighing, void one of the entries.",
                person=batch.directory.person(twin.operator_id),
                time=batch.time(twin),
            )
            yield Finding(revision, explanation, other_entry(twin.entry_id))
