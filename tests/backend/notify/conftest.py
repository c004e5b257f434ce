from datetime import datetime, timedelta

import pytest

from tests.support.plant import BEIJING
from tests.support.services import Service
from weighbook.core.db import now, session
from weighbook.notify import delivery, from_clock, from_log


@pytest.fixture
def service(monkeypatch):
    with Service() as running:
        monkeypatch.setenv("WEIGHBOOK_NOTIFY_HOSTS", running.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield running


@pytest.fixture
def tick(plant):
    """Runs the three jobs: `tick(minutes=5)` from now, or `tick("2026-03-05 08:00")` in Beijing."""

    def run(time=None, **later):
        at = datetime.fromisoformat(time).replace(tzinfo=BEIJING) if time else now()
        at += timedelta(**later)
        session.commit()
        from_log.follow(plant.enterprise, at)
        from_clock.look(plant.enterprise, at)
        delivery.deliver(at)
        session.commit()

    return run


@pytest.fixture
def add_robot(office, service):
    def add(app="wecom", topics=("waiting", "returned"), **fields):
        url = f"{service.url}/hook?key=hush"
        form = {"name": "车间群", "service": app, "language": "en", "url": url}
        return office("admin").submit("/robots/new", form | fields | {"topics": list(topics)})

    return add
