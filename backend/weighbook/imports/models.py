from datetime import datetime
from enum import StrEnum
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from weighbook.accounts.models import User
from weighbook.core.db import Owned


class Stage(StrEnum):
    PREVIEW = "preview"
    DONE = "done"
    WITHDRAWN = "withdrawn"


class Import(Owned):
    """One sheet of one file, from its preview on."""

    __tablename__ = "import_job"
    __table_args__ = (sa.Index(None, "enterprise_id", "at"),)

    kind: Mapped[str]
    file_name: Mapped[str]
    user_id: Mapped[str | None] = mapped_column(sa.ForeignKey("user.id"))  # none: the command
    at: Mapped[datetime]
    stage: Mapped[str] = mapped_column(default=Stage.PREVIEW)
    choices: Mapped[dict[str, Any]] = mapped_column(default=dict)
    counts: Mapped[dict[str, Any]] = mapped_column(default=dict)
    report: Mapped[dict[str, Any]] = mapped_column(default=dict, deferred=True)
    # Once imported, a file of entries is evidence. A list is dropped, since it may hold PINs.
    content: Mapped[bytes | None] = mapped_column(sa.LargeBinary, deferred=True)
    file_sha256: Mapped[str | None]
    # Its revisions are those that the log numbers from the first to the last.
    first_seq: Mapped[int | None]
    last_seq: Mapped[int | None]

    user: Mapped[User | None] = relationship(lazy="joined")


class Layout(Owned):
    """The columns that someone chose for files with one header."""

    __tablename__ = "import_layout"
    __table_args__ = (sa.UniqueConstraint("enterprise_id", "signature"),)

    signature: Mapped[str]
    places: Mapped[dict[str, Any]]


class Alias(Owned):
    """A name in files that someone matched to a piece of set-up data."""

    __tablename__ = "import_alias"
    __table_args__ = (sa.UniqueConstraint("enterprise_id", "target", "name"),)

    target: Mapped[str]
    name: Mapped[str]
    row_id: Mapped[str]
