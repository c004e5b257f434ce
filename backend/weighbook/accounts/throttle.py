"""Slows the guessing of passwords and codes. The count is in the database, for all processes."""

from collections.abc import Mapping
from datetime import timedelta

import sqlalchemy as sa

from weighbook.accounts.models import FailedAttempt
from weighbook.core.db import now, session
from weighbook_sync import errors
from weighbook_sync.digests import sha256

WINDOW = timedelta(minutes=15)


def check(allowances: Mapping[str, int]) -> None:
    """Refuse if any key has used up its allowance of failures."""
    recent = sa.select(sa.func.count()).where(FailedAttempt.at > now() - WINDOW)
    for key, allowed in allowances.items():
        if session.execute(recent.where(FailedAttempt.key == sha256(key))).scalar_one() >= allowed:
            raise errors.Refusal(errors.THROTTLED)


def forgive(key: str) -> None:
    session.execute(sa.delete(FailedAttempt).where(FailedAttempt.key == sha256(key)))


def fail(allowances: Mapping[str, int]) -> None:
    """Count a failure. It commits, because the failed request will not."""
    session.execute(sa.delete(FailedAttempt).where(FailedAttempt.at < now() - WINDOW))
    # Hashed, since people type their password into the username field.
    session.add_all(FailedAttempt(key=sha256(key), at=now()) for key in allowances)
    session.commit()
