"""Admits the holders of API tokens, each to its scopes."""

from datetime import timedelta

import sqlalchemy as sa
from flask import g, request

from weighbook.core.db import now, session
from weighbook.core.guards import Access
from weighbook.integration.models import ApiToken, Scope
from weighbook_sync import errors
from weighbook_sync.digests import sha256

# Noting each use would make every read wait for the database's writers.
_NOTED_EVERY = timedelta(hours=1)


def calling_token() -> ApiToken:
    if "api_token" not in g:
        secret = (request.authorization and request.authorization.token) or ""
        found = session.scalar(sa.select(ApiToken).filter_by(token_hash=sha256(secret)))
        if found is None or not found.in_force:
            raise errors.Refusal(errors.BAD_TOKEN)
        if not found.last_used_at or now() - found.last_used_at > _NOTED_EVERY:
            found.last_used_at = now()
            session.commit()  # or the request would hold the write lock while it reads
        g.api_token = found
    token: ApiToken = g.api_token
    return token


class needs(Access):
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def admit(self) -> None:
        if self.scope not in calling_token().scopes:
            raise errors.Refusal(errors.OUT_OF_SCOPE, scope=self.scope.value)

    def offered(self) -> bool:
        return False
