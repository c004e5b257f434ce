"""A weighing or reading that was written down, or arrived, long after it happened."""

from datetime import timedelta

from weighbook.core.i18n import _l, both
from weighbook.entries.models import Source
from weighbook.review.checks.batch import Batch
from weighbook.review.checks.flag import Finding, Findings
from weighbook.review.checks.skewed_clock import LONGEST_OFFLINE
from weighbook_sync.kinds import KINDS

TITLE = _l("Late entry")
TO_RECORD, TO_ARRIVE = timedelta(days=2), timedelta(days=7)


def check(batch: Batch) -> Findings:
    for revision in batch.revisions:
        # A correction is not late, but one that moves the time far back makes the entry so.
        first = batch.history(revision)[0]
        # Invoices, assays, output and imported files follow their events by nature.
        if first.source == Source.IMPORT or "instrument_id" not in KINDS[revision.kind].fields:
            continue
        if (delay := first.saved_at - revision.occurred_at) > TO_RECORD:
            explanation = both("It was recorded %(days)s days after it happened.", days=delay.days)
            yield Finding(revision, explanation)
        elif TO_ARRIVE < (delay := first.received_at - first.saved_at) <= LONGEST_OFFLINE:
            explanation = both("It arrived %(days)s days after it was recorded.", days=delay.days)
            yield Finding(revision, explanation)
