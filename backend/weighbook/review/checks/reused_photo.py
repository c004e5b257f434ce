"""The very same file as evidence for two entries."""

import sqlalchemy as sa
from sqlalchemy.orm import aliased

from weighbook.core.db import session
from weighbook.core.i18n import _l, both
from weighbook.entries.models import RevisionPhoto
from weighbook.review.checks.batch import IS_LIVE, OURS, Batch, other, this
from weighbook.review.checks.flag import Finding, Findings, other_entry

TITLE = _l("Photo used again")


def check(batch: Batch) -> Findings:
    revisions = {revision.id: revision for revision in batch.revisions if revision.photos}
    if not revisions:
        return
    mine, theirs = aliased(RevisionPhoto), aliased(RevisionPhoto)
    elsewhere = (
        sa.select(other.entry_id)
        .join_from(theirs, other, other.id == theirs.revision_id)
        .where(theirs.sha256 == mine.sha256, other.entry_id != this.entry_id, OURS, IS_LIVE)
        .limit(1)
        .correlate(mine, this)
        .scalar_subquery()
    )
    query = sa.select(this.id, elsewhere).join_from(this, mine, mine.revision_id == this.id)
    found = {
        row[0]: row[1] for row in session.execute(query.where(this.id.in_(revisions))) if row[1]
    }
    for revision_id, entry_id in found.items():
        explanation = both("The same photo or PDF is the evidence for another entry.")
        yield Finding(revisions[revision_id], explanation, other_entry(entry_id))
