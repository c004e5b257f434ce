"""The floor and the peer. Each function gives rows a second."""

import json
import secrets
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import requests
import sqlalchemy as sa
import xlsxwriter

from tests.bench.histories import FOLDER
from tests.bench.rig import scratch, timed
from tests.support.installation import POSTGRES, postgres
from tests.support.server import free_port

KINTO = "kinto[postgresql]==26.5.0"
_KINTO_SETTINGS = """
[app:main]
use = egg:kinto
kinto.storage_backend = kinto.core.storage.postgresql
kinto.storage_url = {database}
kinto.permission_backend = kinto.core.permission.postgresql
kinto.permission_url = {database}
kinto.cache_backend = kinto.core.cache.memory
kinto.batch_max_requests = 100
kinto.userid_hmac_secret = {secret}
multiauth.policies = basicauth

[server:main]
use = egg:waitress#main
host = 127.0.0.1
port = {port}
"""


def hundreds(rows):
    return [rows[at : at + 100] for at in range(0, len(rows), 100)]


def sqlite_inserts(changes):
    with scratch() as folder, closing(sqlite3.connect(folder / "floor.db")) as db:
        db.executescript(
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;"
            "CREATE TABLE entry (id TEXT UNIQUE, body TEXT)"
        )

        def insert():
            for batch in hundreds(changes):
                rows = [(change["id"], json.dumps(change)) for change in batch]
                with db:
                    db.executemany("INSERT INTO entry VALUES (?, ?)", rows)

        seconds, _ = timed(insert)
        assert db.execute("SELECT count(*) FROM entry").fetchone() == (len(changes),)
    return len(changes) / seconds


def xlsxwriter_rows(count, columns):
    """Half text and half numbers, with no formats, in constant memory."""

    def write(path):
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as workbook:
            sheet = workbook.add_worksheet()
            for row in range(count):
                for column in range(0, columns, 2):
                    sheet.write_string(row, column, f"无烟煤 {row}")
                for column in range(1, columns, 2):
                    sheet.write_number(row, column, row + 0.125)

    with scratch() as folder:
        return count / timed(write, folder / "floor.xlsx")[0]


def _kinto_program():
    """In an environment of its own, so that it changes none of our pinned packages."""
    home = FOLDER / "kinto"
    if not (home / "bin" / "kinto").exists():
        subprocess.run([sys.executable, "-m", "venv", "--clear", home], check=True)
        subprocess.run([home / "bin" / "pip", "install", "-q", KINTO], check=True)
    return home / "bin" / "kinto"


@contextmanager
def kinto():
    """Gives a function that stores changes as records through the batch endpoint."""
    program, name, port = _kinto_program(), f"kinto_{secrets.token_hex(4)}", free_port()
    postgres(f"CREATE DATABASE {name}", f"ALTER DATABASE {name} SET TIMEZONE TO UTC")
    database = sa.make_url(POSTGRES).set(drivername="postgresql+psycopg2", database=name)
    http, url = requests.Session(), f"http://127.0.0.1:{port}/v1"
    http.auth = "bench", secrets.token_hex(8)

    def store(changes):
        path = f"/buckets/plant/collections/{secrets.token_hex(4)}"
        http.put(url + path, timeout=60).raise_for_status()

        def send():
            for batch in hundreds(changes):
                puts = [{"path": f"{path}/records/{c['id']}", "body": {"data": c}} for c in batch]
                body = {"defaults": {"method": "PUT"}, "requests": puts}
                replies = http.post(f"{url}/batch", json=body, timeout=300).json()["responses"]
                assert [reply["status"] for reply in replies] == [201] * len(batch)

        return len(changes) / timed(send)[0]

    with scratch() as folder, (folder / "log").open("w") as log:
        values = {"database": database, "port": port, "secret": secrets.token_hex(16)}
        (folder / "kinto.ini").write_text(_KINTO_SETTINGS.format(**values))
        settings = "--ini", folder / "kinto.ini"
        subprocess.run([program, "migrate", *settings], check=True, stdout=log, stderr=log)
        process = subprocess.Popen([program, "start", *settings], stdout=log, stderr=log)
        try:
            for _ in range(600):
                assert process.poll() is None, (folder / "log").read_text()
                try:
                    http.put(f"{url}/buckets/plant", timeout=60).raise_for_status()
                    break
                except requests.ConnectionError:
                    time.sleep(0.2)
            yield store
        finally:
            process.kill()
            process.wait()
            postgres(f"DROP DATABASE {name} WITH (FORCE)")
