"""A vehicle's tare far from its earlier ones: the usual way to inflate a net weight."""

from decimal import Decimal
from statistics import median

from weighbook.core.i18n import _l, both
from weighbook.core.sql import json_text
from weighbook.review.checks.batch import APPROVED, Batch, other, this
from weighbook.review.checks.flag import Finding, Findings, amount
from weighbook_sync.kinds.base import Amount

TITLE = _l("Unusual tare")
HISTORY, ENOUGH = 10, 3
SHARE, AT_LEAST_T = Decimal("0.05"), Decimal("0.2")


def check(batch: Batch) -> Findings:
    revisions = [r for r in batch.revisions if r.vehicle and "tare" in r.data]
    # Null, and so left out, where an earlier weighing has no tare.
    tare_and_unit = (
        json_text(other.body, "data", "tare") + " " + json_text(other.body, "data", "unit")
    )
    earlier = batch.nearest(
        revisions, tare_and_unit, HISTORY, APPROVED, other.vehicle == this.vehicle
    )
    for revision in revisions:
        tare, unit = Amount.of(revision.data["tare"], revision.data["unit"])
        amounts = [Amount.of(Decimal(n), u) for n, u in map(str.split, earlier[revision.id])]
        tares = [found.quantity for found in amounts if found.unit == unit == "t"]
        if len(tares) < ENOUGH:
            continue
        usual = median(tares)
        if abs(tare - usual) > max(usual * SHARE, AT_LEAST_T):
            explanation = both(
                "The tare is %(tare)s, but %(vehicle)s usually weighs %(usual)s empty.",
                tare=amount(tare, unit),
                vehicle=revision.data["vehicle"],
                usual=amount(usual, unit),
            )
            yield Finding(revision, explanation)
