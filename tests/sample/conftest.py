import shutil
import time

import pytest

from tests.support.clients import Client
from weighbook.accounts.models import User
from weighbook.accounts.operations import set_password
from weighbook.app import create_app
from weighbook.core.db import database, now, session
from weighbook.core.settings import Settings
from weighbook.demo.build import build
from weighbook.demo.commands import PASSWORD
from weighbook.demo.plant import LOGINS


def _make(folder):
    with create_app(Settings(folder)).app_context():
        build(now(), lambda month: None)
        for username in LOGINS:
            set_password(session.get(User, username), PASSWORD)
        session.commit()
        session.close()
        database.engine.dispose()


@pytest.fixture(scope="session")
def sample_folder(tmp_path_factory, worker_id):
    """The sample plant's data, made by whichever test process asks first. Leave it unchanged."""
    base = tmp_path_factory.getbasetemp()
    common = base if worker_id == "master" else base.parent
    draft, folder = common / "sample-draft", common / "sample"
    try:
        (common / "sample-claimed").mkdir()
    except FileExistsError:
        while not folder.exists():  # the tests' own timeout ends this if the maker failed
            time.sleep(0.2)
    else:
        _make(draft)
        shutil.move(draft, folder)
    return folder


@pytest.fixture(scope="session")
def _sample_app(sample_folder):
    return create_app(Settings(sample_folder))


@pytest.fixture
def sample(_sample_app):
    with _sample_app.app_context():
        yield _sample_app


@pytest.fixture
def sample_office(sample):
    return lambda username, language="en": Client(sample, language).sign_in(username, PASSWORD)
