"""The office's pages, files and commands on installations with a history."""

import math
import statistics
import zipfile
from datetime import datetime, timedelta

from python_calamine import CalamineWorkbook

from tests.bench import baselines
from tests.bench.rig import Office, command_s, timed, weighings
from tests.support.plant import BEIJING
from weighbook.exports.ledger.entries import COLUMNS, KIND, MATERIAL, NET
from weighbook.periods.calendar import shift
from weighbook_sync.client import Client

TARGETED = ("queue", "search", "ledger", "dashboard", "pull")


def _pages(rig, server, facts):
    """Milliseconds. A new entry lands in the month before every request, as in a busy plant."""
    month, ticket, year = facts["month"], facts["ticket"], facts["month"][:4]
    office, phone = Office(server, "accountant"), Client(server.url, facts["token"])
    at = datetime.fromisoformat(f"{month}-28").replace(tzinfo=BEIJING) + timedelta(hours=23)
    cursor = None

    def page(path, expected):
        def load():
            text = office.get(path).text
            assert expected in text, (path, expected)

        return load

    def pull():
        nonlocal cursor
        reply = phone.pull(cursor)
        assert reply["entries"]
        cursor = reply["cursor"]

    loads = {
        "queue": page("/review", "revision="),
        "search": page(f"/entries?q={ticket}", f"{ticket}"),
        "ledger": page(f"/ledger/{month}", facts["received_t"]),
        "dashboard": page(f"/dashboard?year={year}", "/dashboard/lines"),
        "pull": pull,
        "entries": page("/entries", "/entries/"),
        "year_search": page(f"/entries?year={year}&q=U356", "/entries"),
        "year_ledger": page(f"/ledger/year/{year}", "无烟煤"),
        "group": page(f"/group/?year={year}", "测试铅厂"),
    }
    found = {}
    for name, load in loads.items():
        times = []
        for _ in range(1 + (20 if name in TARGETED else 1) * rig.runs):
            if name == "pull" and not times:
                cursor = phone.pull()["mark"]  # it has been keeping up
            (receipt,) = phone.push(weighings(1, at, "issue"))
            assert receipt["outcome"] == "stored"
            times.append(timed(load)[0] * 1000)
        first, *rest = times
        p95 = sorted(rest)[math.ceil(len(rest) * 0.95) - 1]
        found[name] = {"first": first, "median": statistics.median(rest), "p95": p95}
    return found


def _report_s(rig, server, facts):
    office, year = Office(server, "accountant"), facts["month"][:4]

    def report():
        seconds, reply = timed(office.get, f"/reports/{year}/report.docx")
        assert reply.content.startswith(b"PK")
        return seconds

    return rig.median(report)


def _close_s(rig, server, facts):
    """Of the last closed month, reopened each time, since nothing in it awaits review."""
    office, month = Office(server, "accountant"), facts["closed_month"]

    def close():
        office.submit(f"/closing/{month}/reopen", reason="合成数据")
        seconds = office.submit(f"/closing/{month}", close="1")
        assert f"/closing/{month}/reopen" in office.get(f"/closing/{month}").text
        return seconds

    return rig.median(close)


def _history(rig, entries, months, commands):
    with rig.copy_of(entries, months) as (data, facts):
        facts["closed_month"] = shift(facts["month"], -1)
        with rig.serving(f"{entries} entries", {"WEIGHBOOK_DATA": str(data)}) as server:
            found = {
                "pages_ms": _pages(rig, server, facts),
                "report_s": _report_s(rig, server, facts),
                "close_s": _close_s(rig, server, facts),
            }
        found["database_mb"] = (data / "weighbook.db").stat().st_size / 2**20
        if commands:
            backup = "backup", "--data", data, "--overwrite", "-o", data.parent / "backup.zip"
            # Three long runs would not fit in the quarter of an hour.
            runs = range(rig.runs if entries < 100_000 else 1)
            found["verify_s"] = statistics.median(command_s("verify", "--data", data) for _ in runs)
            found["backup_s"] = rig.median(lambda: command_s(*backup))
    return found


def pages(rig):
    found = _history(rig, 1_000_000, 60, commands=False)
    slowest = max(found["pages_ms"][name]["p95"] for name in TARGETED)
    return {"page_p95_ms": slowest, "five_large_years": found}


def growth(rig):
    return {
        "one_year": _history(rig, 36_000, 12, commands=True),
        "ten_years": _history(rig, 360_000, 120, commands=True),
    }


def export(rig):
    """The whole workbook over HTTP, with the month worked out by a server that has just started."""
    count, ours, floor = rig.scaled(50_000, 100), [], []
    with rig.copy_of(50_000, 1, waiting=False) as (data, facts):
        for _ in range(rig.runs):
            floor.append(baselines.xlsxwriter_rows(count, len(COLUMNS)))
            with rig.serving("export", {"WEIGHBOOK_DATA": str(data)}) as server:
                office = Office(server, "accountant")
                seconds, reply = timed(office.get, f"/exports/ledger/{facts['month']}.xlsx")
            ours.append(count / seconds)
        (data / "ledger.xlsx").write_bytes(reply.content)
        sheet = CalamineWorkbook.from_path(data / "ledger.xlsx").get_sheet_by_name("批次明细")
    titles = [column.title for column in COLUMNS]
    rows = [dict(zip(titles, r, strict=True)) for r in sheet.to_python() if str(r[0]).isdecimal()]
    received = sum(row[NET] for row in rows if (row[KIND], row[MATERIAL]) == ("进厂", "无烟煤"))
    assert (len(rows), f"{received:,.3f}") == (count, facts["received_t"])
    rate = {"weighbook": statistics.median(ours), "xlsxwriter": statistics.median(floor)}
    return {"export_vs_xlsxwriter": rate["weighbook"] / rate["xlsxwriter"], "export_per_s": rate}


def pack(rig):
    """Run once: it is here for the server's memory."""
    with rig.copy_of(12_000, 1, photos=10_000, waiting=False) as (data, facts):
        path = data.parent / "pack.zip"
        with rig.serving("pack", {"WEIGHBOOK_DATA": str(data)}) as server, path.open("wb") as file:
            office = Office(server, "verifier")

            def download():
                reply = office.get(f"/reports/{facts['month'][:4]}/pack.zip", stream=True)
                file.writelines(reply.iter_content(2**20))

            seconds, _ = timed(download)
        with zipfile.ZipFile(path) as archive:
            photos = sum(name.endswith(".jpg") for name in archive.namelist())
        assert photos == rig.scaled(10_000), photos
        return {"pack": {"photos": photos, "mb": path.stat().st_size / 2**20, "s": seconds}}
