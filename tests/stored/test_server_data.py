"""If these fail after a change of schema, the change lacks a migration."""

import io
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from tests.support import arrivals
from tests.support.clients import Client, run_command
from tests.support.places import empty_place
from tests.support.plant import Plant
from weighbook.app import create_app
from weighbook.core.db import Model, database, session
from weighbook.core.settings import Settings
from weighbook.ledger.books import month_book
from weighbook.server.authority import Authority
from weighbook_sync.digests import sha256


@contextmanager
def opened(place):
    app = create_app(
        Settings(Path(place["WEIGHBOOK_DATA"]), place["WEIGHBOOK_DATABASE_URL"] or None)
    )
    with app.app_context():
        yield app
        session.remove()
        database.engine.dispose()


def assert_whole(place):
    keys = Path(place["WEIGHBOOK_DATA"], "keys", "authority")
    assert keys.is_dir()
    assert Authority.in_folder(keys, []).covers("192.168.1.20")
    verified = run_command("verify", environment=place)
    assert verified.code == 0, verified
    with opened(place) as app:
        assert (
            compare_metadata(MigrationContext.configure(session.connection()), Model.metadata) == []
        )
        assert [(r.quantity, r.state) for r in arrivals.revisions()] == [
            (100, "approved"),
            (Decimal("32.22"), "approved"),
            (85, "superseded"),
            (Decimal("8.5"), "approved"),
            (20, "submitted"),
            (11, "submitted"),
        ]
        january = month_book(Plant().enterprise, "2025-01")
        assert january.closed
        assert [row.closing for row in january.stock] == [Fraction("123.72")]  # 100 + 32.22 − 8.5

        office, hashes = Client(app).sign_in("accountant"), arrivals.photo_hashes()
        assert len(hashes) == 3
        assert {sha256(office.get(f"/evidence/{hash_}").data) for hash_ in hashes} == hashes


def test_the_data_folder_opens_whole(data_folder):
    assert_whole(data_folder)


def test_the_backup_restores_whole(stored, tmp_path):
    with empty_place(tmp_path / "data") as place:
        ran = run_command("restore", stored / "backup.zip", environment=place)
        assert ran.code == 0, ran.err
        assert_whole(place)


def test_the_rescue_file_imports_whole(stored, data_folder):
    with opened(data_folder) as app:
        file = io.BytesIO((stored / "rescue.zip").read_bytes()), "rescue.zip"
        assert (
            Client(app).sign_in("admin").submit("/devices/rescue", {"file": file}).status_code
            == 200
        )
        receipt, issue = arrivals.revisions()[6:]
        assert (receipt.quantity, issue.quantity) == (Decimal("25.25"), Decimal("3.125"))
        assert len({*receipt.photos, *issue.photos} & arrivals.photo_hashes()) == 3
