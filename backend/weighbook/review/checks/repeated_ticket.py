"""A ticket, invoice or report number that another entry already has."""

from weighbook.core.i18n import _l, both
from weighbook.entries.models import Revision
from weighbook.review.checks.batch import Batch
from weighbook.review.checks.flag import Finding, Findings, other_entry
from weighbook.review.checks.ticket_mismatch import disagree
from weighbook_sync.kinds import KINDS
from weighbook_sync.kinds.stock import Weighing

TITLE = _l("Repeated ticket")


def check(batch: Batch) -> Findings:
    for revision in batch.revisions:
        for twin in batch.same_ticket.get(revision.id, ()):
            if _repeats(batch, revision, twin):
                explanation = both(
                    "Number %(ticket)s is also on an entry of %(time)s. "
                    "Approving both may count one batch twice.",
                    ticket=revision.data["ticket"],
                    time=batch.time(twin),
                )
                yield Finding(revision, explanation, other_entry(twin.entry_id))
                break


def _repeats(batch: Batch, revision: Revision, twin: Revision) -> bool:
    # One invoice or report can have a line for each material and batch.
    same_line = (revision.material_id, revision.batch) == (twin.material_id, twin.batch)
    if not same_line and not isinstance(KINDS[revision.kind], Weighing):
        return False
    if batch.day(twin) == batch.day(revision):
        return not disagree(revision, twin)
    return revision.quantity is not None and revision.quantity == twin.quantity
