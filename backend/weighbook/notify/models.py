from datetime import datetime
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column, relationship

from weighbook.core.db import Model, Owned
from weighbook.core.i18n import _l

PUSH = "push"


class Topic(StrEnum):
    WAITING = "waiting"
    RETURNED = "returned"
    CALIBRATION = "calibration"
    PHONE = "phone"
    CLOSING = "closing"
    BACKUP = "backup"
    TEST = "test"


TOPIC_LABELS = {
    Topic.WAITING: _l("Entries waiting"),
    Topic.RETURNED: _l("An entry returned"),
    Topic.CALIBRATION: _l("Calibration due"),
    Topic.PHONE: _l("A silent phone"),
    Topic.CLOSING: _l("A month to close"),
    Topic.BACKUP: _l("A backup or disk problem"),
}


class Notice(Owned):
    """One person's copy of a message. The copy with no user is the robots', and marks it told."""

    __tablename__ = "notice"
    __table_args__ = (
        sa.Index(None, "user_id", "enterprise_id", "read_at"),
        sa.Index(None, "key", "enterprise_id"),
    )

    user_id: Mapped[str | None] = mapped_column(sa.ForeignKey("user.id"))
    topic: Mapped[str]
    key: Mapped[str]  # what it is about, so that nothing is told twice
    text: Mapped[dict[str, str]]  # by language
    link: Mapped[dict[str, str]]  # the arguments of url_for
    at: Mapped[datetime]
    read_at: Mapped[datetime | None]


class Channel(Owned):
    """A group's robot, or one browser's push subscription."""

    __tablename__ = "channel"

    service: Mapped[str]  # PUSH, or a key of robots.SERVICES
    name: Mapped[str]
    user_id: Mapped[str | None] = mapped_column(sa.ForeignKey("user.id"))
    url: Mapped[str]
    keys: Mapped[dict[str, str]] = mapped_column(default=dict)
    language: Mapped[str]
    topics: Mapped[list[str]]

    tried_at: Mapped[datetime | None]
    next_at: Mapped[datetime | None]  # nothing goes before this
    waiting_sent_at: Mapped[datetime | None]
    failures: Mapped[int] = mapped_column(default=0)
    problem: Mapped[dict[str, str]] = mapped_column(default=dict)  # of the last try, by language


class Delivery(Model):
    """A notice that a channel has yet to take."""

    __tablename__ = "delivery"

    channel_id: Mapped[str] = mapped_column(
        sa.ForeignKey("channel.id", ondelete="CASCADE"), primary_key=True
    )
    notice_id: Mapped[str] = mapped_column(sa.ForeignKey("notice.id"), primary_key=True)
    due_at: Mapped[datetime]

    notice: Mapped[Notice] = relationship(lazy="joined")


class NoticeCursor(Model):
    """How much of an enterprise's log has been turned into notices."""

    __tablename__ = "notice_cursor"

    enterprise_id: Mapped[str] = mapped_column(sa.ForeignKey("enterprise.id"), primary_key=True)
    seq: Mapped[int]
