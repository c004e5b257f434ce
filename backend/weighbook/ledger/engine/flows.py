"""Movements, summed in groups that the other rules can treat alike."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import attrgetter

from weighbook.ledger.engine.records import MOVEMENTS, Entry, Place
from weighbook.ledger.engine.sheet import Sheet
from weighbook.ledger.engine.units import to_material_unit
from weighbook_sync.kinds.base import EXACT

# The column of the stock row that each kind fills, and which way it moves the stock.
_COLUMNS = {
    "receipt": ("receipts", 1),
    "putback": ("putbacks", 1),
    "issue": ("issues", -1),
    "outbound": ("outbound", -1),
    "transfer": ("transfers_out", -1),
}
_ALIKE = attrgetter(
    "material_id", "store_id", "to_material_id", "to_store_id", "process_id", "use", "unit"
)
_AT, _QUANTITY = attrgetter("at"), attrgetter("quantity")
_BATCH, _ESTIMATED = attrgetter("batch", "quantity"), attrgetter("estimated")


@dataclass(frozen=True)
class Flow:
    """Entries of one kind, place, process, use and unit, in order of time."""

    column: str
    sign: int
    process_id: str
    use: str
    entries: list[Entry]
    running: list[Decimal]  # the sum of the first n entries, in their own unit
    scale: Fraction  # to the material's unit

    @cached_property
    def quantity(self) -> Fraction:
        return Fraction(self.running[-1]) * self.scale

    @cached_property
    def batches(self) -> dict[str | None, Decimal]:
        """In the entries' own unit."""
        sums: dict[str | None, Decimal] = defaultdict(Decimal)
        with localcontext(EXACT):
            for batch, quantity in map(_BATCH, self.entries):
                sums[batch] += quantity
        return sums

    @cached_property
    def estimated(self) -> bool:
        return any(map(_ESTIMATED, self.entries))

    @cached_property
    def settled(self) -> Fraction:
        with localcontext(EXACT):
            weights = (e.quantity if e.settled is None else e.settled for e in self.entries)
            return Fraction(sum(filter(None, weights))) * self.scale

    def moved_by(self, moment: datetime) -> Decimal:
        return self.running[bisect_right(self.entries, moment, key=_AT)]


Flows = dict[Place, list[Flow]]


def merged(one: Flows, other: Flows) -> Flows:
    return {place: one.get(place, []) + other.get(place, []) for place in (*one, *other)}


def gather(sheet: Sheet) -> Flows:
    flows: Flows = defaultdict(list)
    for kind in MOVEMENTS:
        groups = defaultdict(list)
        for entry in sheet.entries[kind]:
            groups[_ALIKE(entry)].append(entry)
        for key in sorted(groups, key=str):
            material, store, to_material, to_store, process, use, unit = (p or "" for p in key)
            entries = sorted(groups[key], key=_AT)
            with localcontext(EXACT):
                running = list(accumulate(map(_QUANTITY, entries), initial=Decimal(0)))
            ends = [((material, store), *_COLUMNS[kind])]
            if kind == "transfer":
                ends.append(((to_material or material, to_store), "transfers_in", 1))
            weighed, tickets = Fraction(running[-1]), sheet.tickets(kind, (material, store))
            for place, name, sign in ends:
                scale = to_material_unit(sheet, place, weighed, unit, tickets) / (weighed or 1)
                flows[place].append(Flow(name, sign, process, use, entries, running, scale))
    return flows
