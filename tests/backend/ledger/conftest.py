import pytest

from tests.support.ledgers import Works


@pytest.fixture
def works():
    return Works()
