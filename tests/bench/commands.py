"""A large import, a long PDF, and the sample plant from its start to a verified pack."""

import json
import statistics
import time

import xlsxwriter

from tests.bench.rig import command, command_s, scratch
from tests.support.server import Server
from weighbook.core.db import now

_HEADER = "序号 过磅时间 磅单号 车号 供应商 物料名称 仓库 毛重(kg) 皮重(kg) 净重(kg) 司磅员 备注"


def _tickets(path, count):
    """Gives their net weight in kg."""
    with xlsxwriter.Workbook(path) as workbook:
        sheet, as_time = workbook.add_worksheet(), workbook.add_format({"num_format": "y-m-d h:mm"})
        sheet.write_row(0, 0, _HEADER.split())
        for n in range(1, count + 1):
            sheet.write(n, 0, n)
            sheet.write(n, 1, 45292 + n / 288, as_time)  # every five minutes from 2024 on
            names = (
                f"GB{n}",
                f"豫U{n % 300:05}",
                f"供应商{n % 20}",
                ("无烟煤", "焦炭")[n % 2],
                "煤场",
            )
            sheet.write_row(
                n, 2, (*names, 43_000 + n % 1000, 13_000, 30_000 + n % 1000, "甲", "合成")
            )
    return sum(30_000 + n % 1000 for n in range(1, count + 1))


def _medians(runs):
    return {"s": statistics.median(r[0] for r in runs), "mb": statistics.median(r[1] for r in runs)}


def importing(rig):
    count, runs = rig.scaled(100_000), []
    with scratch() as folder:
        net_kg = _tickets(folder / "tickets.xlsx", count)
        for run in range(rig.runs):
            data = "--data", folder / str(run)
            plant = "--enterprise", "合成厂", "--method", "lead-smelting", "--admin", "admin"
            command("init", *data, *plant, WEIGHBOOK_PASSWORD="four synthetic lorries wait")
            options = "--kind", "receipt", "--create-missing", "--json"
            runs.append(command("import", folder / "tickets.xlsx", *data, *options))
            said = json.loads(runs[-1][2])
            assert (said["imported"], round(float(said["net_t"]) * 1000)) == (count, net_kg)
    return {"import": _medians(runs)}


def demo(rig):
    starts, packs, checks = [], [], []
    for _ in range(rig.runs):
        with scratch() as folder:
            data, pack = folder / "data", folder / "pack.zip"
            started = time.perf_counter()
            with Server({"WEIGHBOOK_DATA": str(data)}, "demo"):
                starts.append(time.perf_counter() - started)
            year = "--year", now().year - 1
            packs.append(command_s("export", "pack", *year, "-o", pack, "--data", data))
            checks.append(command_s("verify", pack))
    found = {"start": starts, "pack": packs, "verify_pack": checks}
    return {"demo_s": {name: statistics.median(taken) for name, taken in found.items()}}


def pdf(rig):
    """A usual month's ledger, with a row for each of its 3,000 entries."""
    with rig.copy_of(36_000, 12) as (data, facts):
        options = "--month", facts["month"], "--data", data, "-o", data / "ledger.pdf"
        options += "--enterprise", "测试铅厂"
        return {"pdf": _medians([command("export", "ledger", *options) for _ in range(rig.runs)])}
