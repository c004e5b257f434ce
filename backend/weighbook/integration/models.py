from datetime import datetime
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from weighbook.accounts.models import UNLOGGED, Enterprise
from weighbook.core.db import Owned, now
from weighbook.core.i18n import _l


class Scope(StrEnum):
    READ_SETUP = "setup:read"
    READ_ENTRIES = "entries:read"
    READ_LEDGERS = "ledgers:read"
    SUBMIT = "tickets:write"
    CREATE_NAMES = "names:create"


SCOPE_LABELS = {
    Scope.READ_SETUP: _l("Read set-up data"),
    Scope.READ_ENTRIES: _l("Read entries and their photos"),
    Scope.READ_LEDGERS: _l("Read ledgers and CO₂ results"),
    Scope.SUBMIT: _l("Submit tickets and photos"),
    Scope.CREATE_NAMES: _l("Add unknown materials, suppliers and scales when it submits"),
}


class ApiToken(Owned):
    __tablename__ = "api_token"

    name: Mapped[str]
    scopes: Mapped[list[str]]
    token_hash: Mapped[str] = mapped_column(unique=True, info=UNLOGGED)
    # The author of its tickets: a user with no role, who can neither sign in nor approve.
    user_id: Mapped[str | None] = mapped_column(sa.ForeignKey("user.id"))
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]
    last_used_at: Mapped[datetime | None] = mapped_column(info=UNLOGGED)

    enterprise: Mapped[Enterprise] = relationship(lazy="joined")

    @property
    def in_force(self) -> bool:
        return not self.revoked_at and (self.expires_at is None or now() < self.expires_at)
