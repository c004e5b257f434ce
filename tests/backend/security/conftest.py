import pytest

from tests.support.furnished import Furnished
from tests.support.services import Service


@pytest.fixture
def world(app):
    with Service() as service:
        yield Furnished(app, f"{service.url}/hook")
