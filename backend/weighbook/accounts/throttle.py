"""Slows the guessing of passwords and codes. The count is in the database, for all processes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta

import sqlalchemy as sa

from weighbook.accounts.models import FailedAttempt
from weighbook.core import security_log
from weighbook.core.db import now, session
from weighbook_sync import errors
from weighbook_sync.digests import sha256

WINDOW = timedelta(minutes=15)


@contextmanager
def guess(allowances: Mapping[str, int]) -> Iterator[None]:
    """Run a block that raises on a wrong guess, unless a key has used up its failures.

    The guess is counted as wrong before it is judged, so that parallel ones cannot all slip in
    under the limit. That takes a commit, so enter the block before changing anything.
    """
    if any(_failures(key) >= allowed for key, allowed in allowances.items()):
        raise _throttled()
    session.execute(sa.delete(FailedAttempt).where(FailedAttempt.at < now() - WINDOW))
    # Hashed, since people type their password into the username field.
    counted = [FailedAttempt(key=sha256(key), at=now()) for key in allowances]
    session.add_all(counted)
    session.flush()
    uncount = sa.delete(FailedAttempt).where(FailedAttempt.id.in_([row.id for row in counted]))
    session.commit()
    is_over = any(_failures(key) > allowed for key, allowed in allowances.items())
    if not is_over:
        yield
    session.execute(uncount)
    session.commit()
    if is_over:
        raise _throttled()


def forgive(key: str) -> None:
    session.execute(sa.delete(FailedAttempt).where(FailedAttempt.key == sha256(key)))


def _failures(key: str) -> int:
    recent = sa.select(sa.func.count()).where(FailedAttempt.at > now() - WINDOW)
    return session.execute(recent.where(FailedAttempt.key == sha256(key))).scalar_one()


def _throttled() -> errors.Refusal:
    security_log.note("throttled")
    return errors.Refusal(errors.THROTTLED)
