"""An edit made without seeing another edit of the entry, or the entry's void."""

from weighbook.core.i18n import _l, both
from weighbook.entries.models import lineage
from weighbook.review.checks.batch import Batch
from weighbook.review.checks.flag import Finding, Findings
from weighbook_sync.states import LIVE, State

TITLE = _l("Conflicting edits")


def check(batch: Batch) -> Findings:
    for revision in batch.revisions:
        history = batch.history(revision)
        unrelated = set(history) - {revision, *lineage(revision, history)}
        if rival := next((r for r in history if r in unrelated and r.state in LIVE), None):
            explanation = both(
                "%(person)s also edited this entry. Compare the revisions and choose one.",
                person=batch.directory.person(rival.operator_id),
            )
            yield Finding(revision, explanation)
        elif any(r.state == State.VOID for r in history) and not any(
            r.state == State.APPROVED for r in history
        ):
            explanation = both("The entry was voided. Approving this edit makes it count again.")
            yield Finding(revision, explanation)
