"""A weight far from the material's earlier ones, or above its usual maximum."""

from decimal import Decimal
from statistics import quantiles

from weighbook.core.i18n import _l, both
from weighbook.review.checks.batch import APPROVED, Batch, other, this
from weighbook.review.checks.flag import Finding, Findings, amount
from weighbook_sync.kinds import KINDS
from weighbook_sync.kinds.stock import Count, Weighing

TITLE = _l("Unusual weight")
HISTORY, ENOUGH = 30, 8
FACTOR = 2  # beyond the quartiles, so that one odd batch in the history changes nothing
_MOVEMENTS = [n for n, k in KINDS.items() if isinstance(k, Weighing) and not isinstance(k, Count)]


def check(batch: Batch) -> Findings:
    revisions = [r for r in batch.revisions if r.kind in _MOVEMENTS]
    alike = (
        getattr(other, n) == getattr(this, n) for n in ("material_id", "store_id", "kind", "unit")
    )
    earlier = batch.nearest(revisions, other.quantity, HISTORY, APPROVED, *alike)
    for revision in revisions:
        weight, unit = revision.quantity, revision.unit
        material = batch.directory.material(revision.material_id)
        if weight is None or material is None:
            continue
        if material.usual_max and material.unit == unit and weight > material.usual_max:
            explanation = both(
                "%(weight)s is above this material's usual maximum of %(most)s.",
                weight=amount(weight, unit),
                most=amount(material.usual_max, unit),
            )
            yield Finding(revision, explanation)
        elif len(earlier[revision.id]) >= ENOUGH:
            low, _, high = quantiles(map(Decimal, earlier[revision.id]), method="inclusive")
            if not low / FACTOR <= weight <= high * FACTOR:
                explanation = both(
                    "%(weight)s is far from the latest approved batches, "
                    "which were typically %(low)s to %(high)s.",
                    weight=amount(weight, unit),
                    low=amount(round(low, 3), unit),
                    high=amount(round(high, 3), unit),
                )
                yield Finding(revision, explanation)
