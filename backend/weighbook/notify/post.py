"""Puts messages in inboxes, and queues them for the channels that want them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

import sqlalchemy as sa

from weighbook.accounts.models import Enterprise, Membership, Role
from weighbook.accounts.operations import members
from weighbook.core.db import new_id, select_owned, session
from weighbook.core.i18n import LANGUAGES
from weighbook.notify.models import Channel, Delivery, Notice, Topic
from weighbook_factors.text import Text

WAITING_PAUSE = timedelta(minutes=30)
_DAY_STARTS, _DAY_ENDS = time(8), time(20)


def by_language(text: Text) -> dict[str, str]:
    return {language: text.get(language) for language in LANGUAGES}


@dataclass(frozen=True)
class Message:
    topic: Topic
    key: str
    text: Text
    link: dict[str, str] = field(default_factory=dict)
    user_ids: Sequence[str] = ()


class Post:
    """One enterprise's people and channels, at one moment."""

    def __init__(self, enterprise: Enterprise, at: datetime) -> None:
        self.enterprise, self.at = enterprise, at
        self.members = [member for member in members(enterprise.id) if member.in_force]
        self.channels = session.scalars(select_owned(Channel, enterprise.id)).all()

    def holders(self, *roles: Role) -> list[Membership]:
        return [member for member in self.members if set(roles) & set(member.roles)]

    def ids(self, *roles: Role) -> list[str]:
        return [member.user_id for member in self.holders(*roles)]

    def tell_once(self, messages: Iterable[Message]) -> None:
        fresh = {message.key: message for message in messages}
        told = sa.select(Notice.key).filter_by(enterprise_id=self.enterprise.id)
        for key in session.scalars(told.where(Notice.key.in_(fresh))):
            fresh.pop(key, None)
        for message in fresh.values():
            for user_id in (None, *message.user_ids):
                self.queue(self.write(message, user_id))

    def write(self, message: Message, user_id: str | None) -> Notice:
        notice = Notice(
            id=new_id(),
            enterprise_id=self.enterprise.id,
            user_id=user_id,
            topic=message.topic,
            key=message.key,
            text=by_language(message.text),
            link=message.link,
            at=self.at,
        )
        session.add(notice)
        return notice

    def queue(self, notice: Notice) -> None:
        for channel in self.channels:
            if channel.user_id == notice.user_id and notice.topic in channel.topics:
                is_stored = sa.inspect(notice).persistent
                queued = session.get(Delivery, (channel.id, notice.id)) if is_stored else None
                if queued is None:
                    due_at = self._due(notice, channel)
                    session.add(Delivery(channel_id=channel.id, notice=notice, due_at=due_at))

    def _due(self, notice: Notice, channel: Channel) -> datetime:
        if notice.topic == Topic.WAITING and channel.waiting_sent_at:
            return max(self.at, channel.waiting_sent_at + WAITING_PAUSE)
        if notice.topic in (Topic.WAITING, Topic.RETURNED):  # the night shift needs these
            return self.at
        here = self.at.astimezone(self.enterprise.calendar.zone)
        day = here.date() + timedelta(days=here.time() >= _DAY_ENDS)
        return max(self.at, datetime.combine(day, _DAY_STARTS, here.tzinfo))
