from itertools import chain, count

import pytest

from tests.support.clients import Client
from tests.support.plant import Plant
from weighbook.core.db import session
from weighbook.integration.operations import issue


@pytest.fixture
def token(app):
    names = chain(["地磅电脑"], (f"程序 {n}" for n in count(2)))

    def make(*scopes, enterprise="plant"):
        secret = issue(Plant(enterprise).enterprise, next(names), scopes, None)
        session.commit()
        return secret

    return make


@pytest.fixture
def api(app, token):
    """`api("entries:read")` is a client that carries a new token of that scope."""
    return lambda *scopes, **options: Client(app, token=token(*scopes, **options))
