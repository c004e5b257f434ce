from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from weighbook.core.db import Model


class JobTurn(Model):
    """When a background job next runs. A process claims the turn by moving this time."""

    __tablename__ = "job_turn"

    name: Mapped[str] = mapped_column(primary_key=True)
    due_at: Mapped[datetime]
