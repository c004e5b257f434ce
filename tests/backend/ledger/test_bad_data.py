"""Whatever the protocol accepts must come out as a finding, never as a crash."""

from contextlib import suppress
from random import Random

import pytest

from tests.support.ledgers import F, Works
from weighbook.ledger import codec
from weighbook.ledger.book import Book
from weighbook.ledger.engine.year import sum_year
from weighbook.plant import terms
from weighbook_factors import METHODS
from weighbook_sync.errors import Refusal
from weighbook_sync.kinds import KINDS
from weighbook_sync.kinds.assay import NCV_UNITS
from weighbook_sync.kinds.base import UNITS
from weighbook_sync.kinds.stock import USES

NUMBERS = ["0", "0.000000001", "0.8", "55", "100", "170", "999999999999999"]


def muddled(rng, method):
    """A plant whose set-up and entries have nothing to do with each other."""
    works, pick = Works(method), rng.choice
    for name in "odd", "odder":
        category, substance = pick(["", *terms.CATEGORIES]), pick(["", "C3H6O3", "天然气", "?"])
        works.material(name, category=category, substance=substance, factor=pick([None, F(2)]))
        works.material(name, unit=pick(terms.MATERIAL_UNITS), burns_by=pick(["ncv", "carbon"]))
    materials, stores = ["odd", "odder", *rng.sample(list(works.materials), 2)], ["yard", "line"]
    for material in sorted(set(materials)):
        works.supply(material, pick(stores), basis=pick(list(terms.BASES)), use=pick(["", *USES]))
    for name in "m1", "m2", "m3":
        role, unit = pick(["", *terms.METER_ROLES]), pick(list(UNITS))
        more = {"kind": pick(["power_meter", "offgas_meter"]), "process_id": pick(["", "zinc"])}
        works.meter(name, role, pick(materials), pick(["", *stores]), unit, **more)

    choices = {
        **dict.fromkeys(("material_id", "to_material_id"), materials),
        **dict.fromkeys(("store_id", "to_store_id"), stores),
        **dict.fromkeys(("rollover", "green_certificate", "pressure_is_gauge"), (True, False)),
        **dict.fromkeys(("net", "quantity", "value", "ncv", "mass_t", "pressure_mpa"), NUMBERS),
        **dict.fromkeys(("carbon_pct", "purity_pct", "metal_pct", "co2_pct"), NUMBERS[:5]),
        **dict.fromkeys(("temperature_c", "reference_c"), ("-300", *NUMBERS)),
        "moisture_pct": NUMBERS[:5],
        "basis": ["as_received", "dry"],
        "unit": ["t", "t", "万Nm3", *UNITS],
        "ncv_unit": list(NCV_UNITS),
        "use": list(USES),
        "process_id": list(works.processes),
        "instrument_id": list(works.meters),
        "closes_month": ["2025-01", "2025-02"],
        "components": [[{"formula": f, "pct": p}] for f in ("CH4", "CaCO3", "x(") for p in "09"],
        "source": ["lab"],
        "direction": ["in", "out"],
        "period_start": ["2025-01-01", "2025-01-20"],
        "period_end": ["2025-01-31", "2025-02-10"],
    }
    for _ in range(120):
        kind = pick(list(KINDS.values()))
        data = {
            name: pick(choices[name])
            for name, field in kind.fields.items()
            if name in choices and (field.required or name == "net" or rng.random() < 0.6)
        }
        at = f"0{rng.randint(1, 2)}-{rng.randint(10, 28)} 08:00"
        with suppress(Refusal):
            works.add(kind.name, at, state=pick(["approved"] * 5 + ["submitted"]), **data)
    return works


@pytest.mark.parametrize("method", METHODS)
def test_a_muddled_plant_gives_findings_and_a_book_that_can_be_frozen(method):
    for seed in range(7, 12):
        books = muddled(Random(f"{method}{seed}"), method).books("2025-02")
        assert sum_year("2025", books).findings
        assert codec.load(Book, codec.dump(books[1])).result.totals == books[1].result.totals
