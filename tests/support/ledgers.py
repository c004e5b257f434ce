"""Tiny ledgers for the pure engine, with no database."""

from dataclasses import replace
from fractions import Fraction

from tests.support.plant import change
from weighbook.entries.intake import natural_month
from weighbook.ledger.engine.entries import Entries
from weighbook.ledger.engine.month import work_month
from weighbook.ledger.engine.records import Basis, Carry, Material, Meter, Plant, Process, Supply
from weighbook.ledger.frozen import entry_from
from weighbook.periods.calendar import months_between
from weighbook_factors import Origin, Settings, Value
from weighbook_sync.changes import parse

F = Fraction
GRID = F("0.5")
# tCO2 per tonne by the drafting notes' defaults: NCV × carbon per GJ × oxidation × 44/12.
ANTHRACITE = F("26.7") * F("0.0274") * F("0.94") * 44 / 12
MATERIALS = {
    "anthracite": Material(category="fuel", substance="无烟煤"),
    "milled": Material(category="fuel", substance="无烟煤"),
    "coke": Material(category="fuel", substance="焦炭"),
    "diesel": Material(category="fuel", substance="柴油", density=F("0.84")),
    "gas": Material(category="fuel", substance="天然气", unit="万Nm3"),
    "limestone": Material(category="carbonate", substance="石灰石"),
    "lead": Material(category="product"),
    "power": Material(category="power", unit="MWh"),
    "steam": Material(category="steam"),
}


class Works:
    """A plant and its entries. Every row is named after its id."""

    def __init__(self, method="lead-smelting", cutoff_day=None):
        self.settings = Settings(method, Value(GRID, Origin.DEFAULT))
        self.cutoff_day = cutoff_day
        self.materials, self.supplies, self.meters, self.entries = dict(MATERIALS), [], {}, []
        self.units = {"unit": ""}
        self.processes = {
            "smelting": Process(accounting_unit_id="unit", metal="Pb"),
            "zinc": Process(accounting_unit_id="unit", metal="Zn"),
            "refining": Process(accounting_unit_id="unit"),
        }

    @property
    def plant(self):
        stores = "yard", "shed", "line"
        ids = *self.materials, *self.meters, *self.processes, *self.units, *stores
        return Plant(
            name="works",
            cutoff_day=self.cutoff_day,
            names={name: name for name in ids},
            lines=("line",),
            unit_methods=self.units,
            processes=self.processes,
            materials=self.materials,
            supplies=tuple(self.supplies),
            meters=self.meters,
        )

    def material(self, name, **values):
        self.materials[name] = replace(self.materials.get(name, Material()), **values)

    def supply(self, material="anthracite", store="yard", **values):
        self.supplies.append(Supply(material_id=material, store_id=store, **values))

    def meter(self, name, role="settlement", material="power", store="line", unit="MWh", **values):
        values = {"kind": "power_meter", "material_id": material, "store_id": store} | values
        self.meters[name] = Meter(role=role, unit=unit, **values)

    def add(self, kind, at, net=None, state="approved", **data):
        """`at` is Beijing time, and in 2025 unless it names a year."""
        raw = change(kind, at if at[4] == "-" else f"2025-{at}", net=net, **data)
        month = natural_month(parse(raw), self.plant.calendar)
        self.entries.append((month, entry_from(raw)._replace(state=state)))
        return raw

    def read(self, meter, at, value, **data):
        return self.add("reading", at, instrument_id=meter, value=str(value), **data)

    def advance(self, meter, value, **data):
        """The meter moves by `value` in March."""
        self.read(meter, "02-28 20:00", 0)
        self.read(meter, "03-31 20:00", value, **data)

    def invoice(self, first, last, quantity, material="power", store="line", unit="MWh", **data):
        period = {"period_start": f"2025-{first}", "period_end": f"2025-{last}"}
        data |= {"material_id": material, "store_id": store, "quantity": quantity, "unit": unit}
        return self.add("invoice", f"{last} 12:00", **period, **data)

    def assay(self, at, material="anthracite", source="lab", **data):
        units = {"ncv_unit": "GJ/t"} if "ncv" in data else {}
        return self.add("assay", at, material_id=material, source=source, **units | data)

    def output(self, at, quantity, material="lead", unit="t", **data):
        return self.add("output", at, material_id=material, quantity=quantity, unit=unit, **data)

    def work(self, month, carry=None):
        own = [entry for m, entry in self.entries if m == month]
        ahead = [e for m, e in self.entries if m > month and e.state == "approved"]
        basis = Basis(month=month, plant=self.plant, settings=self.settings, carry=carry or Carry())
        return work_month(basis, Entries.of(own), ahead)

    def books(self, last="2025-03", first="2025-01"):
        books, carry = [], None
        for month in months_between(first, last):
            book, carry = self.work(month, carry)
            books.append(book)
        return books

    def book(self, month="2025-03"):
        return self.books(month)[-1]


def taken(book, flow="in"):
    """Consumption by process, of a book that holds one material."""
    return {row.process_id: row.quantity for row in book.consumption if row.flow == flow}


def found(book, code):
    return [finding for finding in book.findings if finding.code == code]


def check(book, kind):
    (only,) = (row for row in book.cross_checks if row.kind == kind)
    return only
