from datetime import datetime
from typing import Any

from sqlalchemy.orm import Mapped, mapped_column, relationship

from weighbook.accounts.models import UNLOGGED, Enterprise
from weighbook.core.db import Owned


class Device(Owned):
    __tablename__ = "device"

    name: Mapped[str]
    code_hash: Mapped[str | None] = mapped_column(unique=True, info=UNLOGGED)
    code_expires_at: Mapped[datetime | None]
    token_hash: Mapped[str | None] = mapped_column(unique=True, info=UNLOGGED)
    enrolled_at: Mapped[datetime | None]
    enrolled_seq: Mapped[int] = mapped_column(default=0)  # where its first pull starts
    revoked_at: Mapped[datetime | None]

    last_sync_at: Mapped[datetime | None] = mapped_column(info=UNLOGGED)
    queued_entries: Mapped[int] = mapped_column(default=0, info=UNLOGGED)
    queued_photos: Mapped[int] = mapped_column(default=0, info=UNLOGGED)
    oldest_queued_at: Mapped[datetime | None] = mapped_column(info=UNLOGGED)
    app_version: Mapped[str | None] = mapped_column(info=UNLOGGED)
    checks: Mapped[dict[str, Any]] = mapped_column(default=dict, info=UNLOGGED)

    enterprise: Mapped[Enterprise] = relationship(lazy="joined")
