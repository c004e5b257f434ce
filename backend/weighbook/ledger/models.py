from decimal import Decimal

import sqlalchemy as sa
from sqlalchemy.orm import Mapped

from weighbook.core.db import Owned


class Tolerance(Owned):
    """How far apart the two figures of one kind of cross-check may be."""

    __tablename__ = "tolerance"
    __table_args__ = (sa.UniqueConstraint("enterprise_id", "kind"),)

    kind: Mapped[str]  # engine.crosschecks.CHECKS
    pct: Mapped[Decimal]
