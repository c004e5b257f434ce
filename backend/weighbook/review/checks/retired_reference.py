"""A material, store, scale or other set-up data that has been retired."""

from weighbook.core.i18n import _l, both
from weighbook.plant.models import REFERENCED
from weighbook.review.checks.batch import Batch
from weighbook.review.checks.flag import Finding, Findings
from weighbook_sync.fields import Ref
from weighbook_sync.kinds import KINDS

TITLE = _l("Retired item")


def check(batch: Batch) -> Findings:
    for revision in batch.revisions:
        data = revision.change["data"]
        for name, field in KINDS[revision.kind].fields.items():
            if isinstance(field, Ref) and name in data:
                row = batch.directory.rows(REFERENCED[field.target])[data[name]]
                if row.retired:
                    explanation = both(
                        "%(label)s “%(name)s” has been retired.", label=field.label, name=row.name
                    )
                    yield Finding(revision, explanation)
