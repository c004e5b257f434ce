from datetime import timedelta

from weighbook.accounts.operations import enterprises
from weighbook.core.background import every
from weighbook.core.db import now, session
from weighbook.notify import delivery, from_clock, from_log

_MINUTE = timedelta(minutes=1)


@every(timedelta(seconds=10), may_take=_MINUTE)
def follow_the_log() -> None:
    for enterprise in enterprises():
        from_log.follow(enterprise, now())
        session.commit()


@every(10 * _MINUTE)
def look_at_the_clock() -> None:
    for enterprise in enterprises():
        from_clock.look(enterprise, now())
        session.commit()


@every(timedelta(seconds=5), may_take=_MINUTE)
def deliver() -> None:
    delivery.deliver(now())
