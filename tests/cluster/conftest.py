"""These need PostgreSQL whatever the run: `.ci/with-postgres pytest tests/cluster`."""

import pytest

from tests.support.bucket import running_bucket
from tests.support.places import empty_place


@pytest.fixture
def bucket():
    with running_bucket() as made:
        yield made


@pytest.fixture
def cluster(tmp_path, bucket):
    """The environment of an empty PostgreSQL database and an empty bucket."""
    with empty_place(tmp_path / "cluster", on_postgres=True) as place:
        yield place | bucket.environment
