"""What does not count yet."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from weighbook.ledger.book import Pending
from weighbook.ledger.engine.records import Entry, Plant
from weighbook.ledger.engine.sheet import total
from weighbook_factors import convert


def work(plant: Plant, entries: Iterable[Entry]) -> tuple[Pending, ...]:
    rows = []
    for entry in entries:
        quantity, unit = Fraction(entry.quantity or 0), entry.unit or ""
        material = plant.materials.get(entry.material_id or "")
        if material and (unit, material.unit) == ("Nm3", "万Nm3"):
            quantity, unit = convert(quantity, unit, material.unit), material.unit
        rows.append(
            Pending(
                kind=entry.kind,
                state=entry.state,
                material_id=entry.material_id or "",
                store_id=entry.store_id or "",
                entries=1,
                quantity=quantity,
                unit=unit,
            )
        )
    return summed(rows)


def summed(rows: Iterable[Pending]) -> tuple[Pending, ...]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.state, row.kind, row.material_id, row.store_id, row.unit].append(row)
    return tuple(
        replace(
            group[0],
            entries=sum(row.entries for row in group),
            quantity=total(row.quantity for row in group),
        )
        for _, group in sorted(groups.items())
    )
