import gc

import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import expect, sync_playwright

from tests.support.chromium import DESKTOP, launch_options, sign_in
from tests.support.clients import Client, run_command
from tests.support.installation import Installation
from tests.support.plant import Plant
from tests.support.respawn import Respawning

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def _installation(tmp_path_factory):
    made = Installation(tmp_path_factory.mktemp("installation"))
    yield made
    made.remove()


@pytest.fixture
def installation(_installation):
    _installation.reset()
    return _installation


@pytest.fixture
def app(installation):
    """The test plant's application, with a context open so that the test can use the database."""
    with installation.app.app_context():
        yield installation.app


@pytest.fixture
def plant(app):
    return Plant()


@pytest.fixture
def office(app):
    """`office("accountant")` is a client signed in as that user; `office()` is nobody."""

    def client(username=None, language="en"):
        made = Client(app, language)
        return made.sign_in(username) if username else made

    return client


@pytest.fixture
def device(app, plant):
    """A client that carries an enrolled phone's token."""
    return Client(app, token=plant.device_token())


@pytest.fixture
def command(installation):
    """`command("export", ...)` runs `weighbook` on the test plant, in this process."""
    return lambda *arguments: run_command(*arguments, environment=installation.environment)


@pytest.fixture(scope="session")
def _server(_installation):
    made = Respawning(_installation.environment)
    yield made
    made.close()


@pytest.fixture
def server(_server, app):
    """A server process on the test plant. `session.rollback()` lets the test see its writes."""
    try:
        yield _server.anew()
    finally:
        _server.stop()


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as driver:
        yield driver


@pytest.fixture(scope="session")
def chromium(playwright):
    browser = playwright.chromium.launch(**launch_options())
    yield browser
    browser.close()


@pytest.fixture
def new_page(chromium):
    """Makes pages that share no cookies. A script error or a CSP violation fails the test."""
    contexts, faults = [], []

    def note(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def make(locale="en", size=DESKTOP, **options):
        contexts.append(chromium.new_context(locale=locale, **size, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", note)
        return page

    yield make
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def office_page(server, new_page):
    """`office_page("supervisor", locale="zh-CN", size=PHONE)` is a signed-in Chromium page."""
    return lambda username, **options: sign_in(new_page(**options), server.url, username)


def pytest_collection_finish():
    """As the server does: searching the imported code for garbage is waste."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 50)


def pytest_collection_modifyitems(items):
    """Installing takes over a minute, and the other workers would idle if it came last."""
    items.sort(key=lambda item: item.path.parent.name != "install")
