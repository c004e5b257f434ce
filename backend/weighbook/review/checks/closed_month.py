"""An entry, or the correction of one, that belongs to a closed month."""

from weighbook.core.formats import month_name
from weighbook.core.i18n import _l, both
from weighbook.periods.models import closed_months
from weighbook.review.checks.batch import Batch
from weighbook.review.checks.flag import Finding, Findings, Link
from weighbook_sync.states import State

TITLE = _l("Month closed")


def check(batch: Batch) -> Findings:
    closed = closed_months(batch.enterprise.id)
    for revision in batch.revisions:
        counted = [r for r in batch.history(revision) if r.state == State.APPROVED]
        if month := next((r.month for r in (revision, *counted) if r.month in closed), None):
            explanation = both(
                "%(month)s is closed. The accountant must reopen it, "
                "or book the entry in an open month.",
                month=month_name(month),
            )
            link = Link(_l("Decide on late entries"), "closing.late", {})
            yield Finding(revision, explanation, link, blocks=True)
