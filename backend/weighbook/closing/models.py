import sqlalchemy as sa
from sqlalchemy.orm import Mapped

from weighbook.core.db import Owned


class Explanation(Owned):
    """Why the accountant closes a month with one item of its checklist unfixed."""

    __tablename__ = "explanation"
    __table_args__ = (sa.UniqueConstraint("enterprise_id", "month", "key"),)

    month: Mapped[str]
    key: Mapped[str]  # Finding.key
    finding: Mapped[str]  # what the item said; once it says something else, it is open again
    text: Mapped[str]
