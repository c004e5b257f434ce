"""Devices and supervisors at work over a bad link, while the server is killed again and again.

The seed fixes the entries and the rates of faults. The order of events is the scheduler's.
"""

import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from typing import NamedTuple

import requests

from tests.support.link import Link
from tests.support.plant import PASSWORD, change, jpeg
from tests.support.review import form_on, listed
from weighbook.core.db import now
from weighbook_sync.client import Client, Unreachable
from weighbook_sync.digests import sha256

APART = timedelta(seconds=15)
MATERIALS = ("anthracite", "coke", "limestone")
FAULTS = (
    "request dropped",
    "reply dropped",
    "repeated",
    "repeated late",
    "delayed",
    "reply delayed",
)


class Weighing(NamedTuple):
    change: dict
    photo: bytes
    kg: int  # into the store, or negative for an issue
    verdict: str  # the state that the supervisors are to give it


class Stopped(Exception):
    """Another thread has failed."""


def weighing(chance, number, at):
    photo, material = jpeg((320, 60)), chance.choice(MATERIALS)
    facts = {"material_id": material, "unit": "kg", "ticket": str(number), "instrument_id": "scale"}
    if chance.random() < 0.8:
        kg, tare = chance.randrange(10_000, 40_000), chance.randrange(12_000, 16_000)
        facts |= {"kind": "receipt", "gross": str(kg + tare), "tare": str(tare)}
    else:
        kg = -chance.randrange(1000, 9000)
        facts |= {"kind": "issue", "net": str(-kg), "process_id": "smelting"}
    verdict = "returned" if chance.random() < 0.05 else "approved"
    return Weighing(change(at=at, photos=[sha256(photo)], **facts), photo, kg, verdict)


class Storm:
    def __init__(self, server, tokens, entries, kills, seed):
        self.server, self.tokens, self.kills = server, tokens, kills
        self.chance = random.Random(seed)
        start = now() - entries * APART
        planned = (weighing(self.chance, n, start + n * APART) for n in range(entries))
        self.weighings = {made.change["id"]: made for made in planned}
        self.link = Link(server.port)
        self.link.fail("/api/", self.misbehave)
        self.faults, self.outcomes = Counter(), Counter()
        self.acknowledged = set()
        self.heard = {}  # the state of each change, as its device last pulled it
        self.decided, self.failed = threading.Event(), threading.Event()
        self.up = threading.Event()  # devices that poll a dead server only slow its start
        self.up.set()

    def run(self):
        everything, count = list(self.weighings.values()), len(self.tokens)
        with self.link, ThreadPoolExecutor(count + 3) as pool:

            def start(work, *arguments):
                future = pool.submit(work, *arguments)
                future.add_done_callback(lambda done: done.exception() and self.failed.set())
                return future

            working = [start(self.kill)]
            working += [start(self.supervise, name) for name in ("supervisor", "supervisor2")]
            devices = [
                start(self.device, token, everything[n::count], self.chance.random())
                for n, token in enumerate(self.tokens)
            ]
            try:
                for future in working:
                    future.exception()
                self.decided.set()
                errors = [future.exception() for future in working + devices]
            finally:
                self.failed.set()
        for error in errors:
            if error and not isinstance(error, Stopped):
                raise error

    def pause(self, seconds):
        if self.failed.wait(seconds):
            raise Stopped

    def misbehave(self, request):
        fault = self.chance.choice(FAULTS) if self.chance.random() < 0.25 else None
        if fault == "request dropped":
            self.faults[fault] += 1
            return None
        if fault == "delayed":
            time.sleep(self.chance.uniform(0, 0.5))
        if fault in ("repeated", "repeated late"):
            wait = self.chance.uniform(0, 2) if fault == "repeated late" else 0
            threading.Timer(wait, self.link.forward, [request]).start()
        reply = self.link.forward(request)
        if fault and reply:
            self.faults[fault] += 1
        if fault == "reply delayed":
            time.sleep(self.chance.uniform(0, 0.5))
        return None if fault == "reply dropped" else reply

    def kill(self):
        for number in range(1, self.kills + 1):
            while len(self.acknowledged) < len(self.weighings) * number / (self.kills + 1):
                self.pause(0.01)
            self.pause(self.chance.uniform(0, 0.1))
            self.server.stop()
            self.up.clear()
            self.faults["killed"] += 1
            print(f"Kill {number}, with {len(self.acknowledged)} entries acknowledged", flush=True)
            self.server.start()
            self.up.set()

    def persist(self, request, *arguments):
        while True:
            try:
                return request(*arguments)
            except Unreachable:
                self.pause(0.1)
                self.up.wait(5)

    def device(self, token, queue, seed):
        """Like a phone, it never sends again what has been acknowledged."""
        client, chance = Client(self.link.url, token, attempts=1), random.Random(seed)
        cursor = None

        def pull(cursor):
            while True:
                reply = self.persist(client.pull, cursor)
                assert not reply["restored"], "The server has lost something that it showed."
                for revision in (r for entry in reply["entries"] for r in entry["revisions"]):
                    self.heard[revision["change"]["id"]] = revision["state"]
                cursor = reply["cursor"]
                if not reply["more"]:
                    return cursor

        while queue:
            size = chance.randint(1, 8)
            batch, queue = queue[:size], queue[size:]
            early = chance.randint(0, size)
            for made in batch[:early]:
                self.persist(client.put_photo, made.photo)
            for receipt in self.persist(client.push, [made.change for made in batch]):
                assert receipt["outcome"] != "refused", receipt
                self.outcomes[receipt["outcome"]] += 1
                self.acknowledged.add(receipt["id"])
            for made in batch[early:]:
                self.persist(client.put_photo, made.photo)
            cursor = pull(cursor)
        while not self.decided.is_set():
            self.pause(0.2)
        pull(cursor)

    def supervise(self, username):
        browser = requests.Session()

        def get(path):
            page = browser.get(self.server.url + path, timeout=120)
            assert page.status_code in (200, 503), page.text
            page.raise_for_status()
            return page

        def send(page, form_class, **values):
            action, data = form_on(page, form_class)
            url = self.server.url + action if action else page.url
            done = browser.post(url, data | values, timeout=120, allow_redirects=False)
            assert done.status_code in (302, 409, 422, 503), done.text

        def work_through(waiting, page):
            plain = [id for id in waiting if self.weighings[id].verdict == "approved"]
            if plain:
                send(page, "card", revision_id=plain)
            left = sorted(set(waiting) & set(listed(get("/review"))))
            for id in self.chance.sample(left, min(len(left), 10)):
                made = self.weighings[id]
                sheet = get(f"/entries/{made.change['entry_id']}?revision={id}")
                if form_on(sheet, "verdict"):  # the other supervisor may have been first
                    verdict = "approve" if made.verdict == "approved" else "return"
                    send(sheet, "verdict", verdict=verdict, reason="已核对磅单")

        while True:
            is_last = len(self.acknowledged) == len(self.weighings)
            try:
                page = get("/review")
                if "/login" in page.url:
                    send(page, "", username=username, password=PASSWORD)
                elif waiting := listed(page):
                    work_through(waiting, page)
                elif is_last:
                    return
            except requests.RequestException:
                self.pause(0.3)
            self.pause(0.05)
