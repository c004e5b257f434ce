import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import requests

from tests.support import plant as cast
from tests.support.places import files, query
from tests.support.review import form_on
from tests.support.server import Server
from weighbook.app import create_app
from weighbook.core import schema
from weighbook.core.db import database, session
from weighbook.core.settings import Settings
from weighbook_sync.client import Client, Unreachable
from weighbook_sync.digests import sha256

pytestmark = pytest.mark.system


def test_two_processes_that_share_no_folder_act_as_one_server(cluster, bucket, tmp_path):
    folders = [tmp_path / name for name in "ab"]
    one, two = servers = [Server(cluster | {"WEIGHBOOK_DATA": str(data)}) for data in folders]
    with ExitStack() as stack, ThreadPoolExecutor(8) as pool:
        list(pool.map(stack.enter_context, servers))  # both find the database empty
        codes = [re.findall(r"\d{4}-\d{4}-\d{4}", server.output) for server in servers]
        assert codes[0] == codes[1] != []

        settings = Settings(tmp_path / "own", cluster["WEIGHBOOK_DATABASE_URL"])
        with create_app(settings).app_context():
            cast.build()
            code = cast.Plant().enrolment_code()
            session.remove()
            database.engine.dispose()
        token = Client(one.url).enrol(code)["token"]

        photo = cast.jpeg()
        changes = [cast.change(net=str(n + 1), photos=[sha256(photo)]) for n in range(20)]
        sent = pool.map(lambda server: Client(server.url, token).push(changes), servers * 4)
        stored = [r["id"] for receipts in sent for r in receipts if r["outcome"] == "stored"]
        assert sorted(stored) == sorted(change["id"] for change in changes)

        bucket.link.fail()
        with pytest.raises(Unreachable, match="'retryable': True"):
            Client(one.url, token, attempts=1).put_photo(photo)
        assert query(cluster, "SELECT count(*) FROM evidence") == [(0,)]
        bucket.link.mend()
        Client(one.url, token).put_photo(photo)

        # A form from one process is sent to the other, and the session outlives the first.
        browser = requests.Session()
        _, form = form_on(browser.get(f"{one.url}/login"))
        one.stop()
        browser.post(f"{two.url}/login", form | {"username": "admin", "password": cast.PASSWORD})
        assert browser.get(f"{two.url}/evidence/{sha256(photo)}").content == photo
        assert list(bucket.files().values()) == [photo]
        bucket.empty()
        assert browser.get(f"{two.url}/evidence/{sha256(photo)}").status_code == 404
    assert [files(folder) for folder in folders] == [{}, {}]


def test_applications_that_start_at_the_same_moment_migrate_once(cluster, tmp_path):
    settings = Settings(tmp_path, cluster["WEIGHBOOK_DATABASE_URL"])
    apps = [create_app(settings, migrate=False) for _ in range(3)]

    def start(app):
        with app.app_context():
            schema.upgrade(back_up=pytest.fail)
            database.engine.dispose()
        return app.secret_key

    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(start, apps))) == 1
    assert query(cluster, "SELECT count(*) FROM secret, alembic_version") == [(1,)]
