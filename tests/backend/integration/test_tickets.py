import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import pytest
import requests

from tests.support.plant import jpeg
from tests.support.spreadsheets import bring, revisions
from weighbook.core.db import session
from weighbook_sync.client import Client

EXAMPLE = Path(__file__).parents[3] / "examples/weighbridge.py"
TICKET = {
    "kind": "receipt",
    "ticket": "00123",
    "occurred_at": "2026-03-04T23:30:00Z",
    "scale": "S-01",
    "material": "无烟煤",
    "gross": "45230",
    "tare": "13010",
    "unit": "kg",
}


def send(program, *tickets):
    return program.post("/api/v1/tickets", json={"tickets": tickets}).json["receipts"]


def outcomes(program, *tickets):
    return [receipt["outcome"] for receipt in send(program, *tickets)]


def test_a_retry_or_a_later_import_of_a_ticket_adds_nothing(plant, api):
    program = api("tickets:write")
    receipts = send(program, TICKET, TICKET) + send(api("tickets:write"), TICKET)
    assert [receipt["outcome"] for receipt in receipts] == ["stored", "duplicate", "duplicate"]
    assert bring("日期,磅单号,货名,净重(t)\n2026-03-05,123,无烟煤,32.22").duplicates == 1
    (revision,) = revisions()
    assert {receipt["entry_id"] for receipt in receipts} == {revision.entry_id}
    assert (revision.quantity, revision.source) == (Decimal("32.22"), "api")
    assert plant.decide(revision).state == "approved"


def test_a_second_weighing_completes_its_ticket_and_a_late_retry_undoes_nothing(api):
    program = api("tickets:write")
    first = {name: value for name, value in TICKET.items() if name != "tare"}
    assert [outcomes(program, one)[0] for one in (first, TICKET, first)] == [
        "stored",
        "differs",
        "duplicate",
    ]
    assert [revision.state for revision in revisions()] == ["superseded", "submitted"]


def test_a_bad_ticket_names_its_field_and_blocks_no_other(api):
    faults = {
        "gross": 45230,
        "tare": "99999",
        "material": "外部煤",
        "ticket": "--",
        "process": "粗铅工序",
        "colour": "red",
    }
    bad = [TICKET | {name: value} for name, value in faults.items()]
    *refused, nonsense, good = send(api("tickets:write"), *bad, None, TICKET)
    assert [receipt["error"]["field"] for receipt in refused] == list(faults)
    assert (nonsense["outcome"], good["outcome"], len(revisions())) == ("refused", "stored", 1)


def test_unknown_names_are_created_only_with_that_scope(api):
    new = TICKET | {"supplier": "供应商乙", "material": "纯碱"}
    assert outcomes(api("tickets:write"), new) == ["refused"]
    assert outcomes(api("tickets:write", "names:create"), new) == ["stored"]
    assert outcomes(api("tickets:write"), new) == ["duplicate"]


def test_more_than_500_tickets_are_refused_whole(api):
    response = api("tickets:write").post("/api/v1/tickets", json={"tickets": [TICKET] * 501})
    assert (response.status_code, revisions()) == (413, [])


@pytest.fixture
def lossy(server):
    """The address of a relay to the server that loses the reply to its first request."""
    lost = []

    class Relay(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            reply = requests.request(
                self.command, server.url + self.path, data=body, headers=dict(self.headers)
            )
            if not lost:
                return lost.append(reply)
            self.send_response(reply.status_code)
            self.end_headers()
            return self.wfile.write(reply.content)

        do_POST = do_PUT = relay

    with HTTPServer(("127.0.0.1", 0), Relay) as relay:
        Thread(target=relay.serve_forever, args=[0.02], daemon=True).start()
        yield f"http://127.0.0.1:{relay.server_port}"
        relay.shutdown()


def test_the_example_and_the_client_store_each_ticket_once(plant, token, server, lossy, tmp_path):
    secret = token("tickets:write", "entries:read")
    (tmp_path / "today.csv").write_text(
        "磅单号,过磅时间,货名,发货单位,车号,毛重,皮重\n"
        "001,2026-03-06 08:30:00,无烟煤,供应商甲,豫A1,45230,13010\n"
        "002,2026/3/6 9:30,焦炭,,豫A2,30000,12000\n"
        "003,2026/3/6 9:40,焦炭,,豫A3,42000,0\n",
        encoding="gbk",
    )
    (tmp_path / "001.jpg").write_bytes(jpeg())

    def run(url):
        line = [sys.executable, EXAMPLE, url, "today.csv", "--scale", "S-01", "--photos", "."]
        environment = {**os.environ, "WEIGHBOOK_TOKEN": secret}
        return subprocess.check_output(line, cwd=tmp_path, env=environment, text=True).strip()

    assert [run(lossy), run(server.url)] == ["duplicate 1, stored 2", "duplicate 3"]
    with ThreadPoolExecutor(8) as pool:
        receipts = pool.map(lambda _: Client(server.url, secret).submit([TICKET])[0], range(8))
    assert sorted(receipt["outcome"] for receipt in receipts) == ["duplicate"] * 7 + ["stored"]
    read = Client(server.url, secret).items("/entries", limit=2)
    assert [item["quantity"] for item in read] == ["32.220", "18.000", None, "32.220"]
    session.rollback()
    first = revisions()[0]
    assert (len(first.photos), plant.decide(first).state) == (1, "approved")
