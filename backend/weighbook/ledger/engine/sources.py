"""The four ways of knowing what a store or line gave, side by side."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from weighbook.ledger.book import ZERO, InvoiceRow, MeterRow, StockRow, Tickets
from weighbook.ledger.engine.flows import Flow, Flows
from weighbook.ledger.engine.invoices import Invoices, tickets_of
from weighbook.ledger.engine.meters import Meters
from weighbook.ledger.engine.records import Supply
from weighbook.ledger.engine.sheet import Sheet
from weighbook.ledger.engine.stock import Stock
from weighbook.ledger.engine.units import Heated
from weighbook_factors.numbers import total


@dataclass(frozen=True)
class Figure:
    """A quantity with its evidence. One with no tickets has no source at all."""

    quantity: Fraction = ZERO
    tickets: tuple[Tickets, ...] = ()
    states: tuple[Heated, ...] = ()
    shared: bool = False
    estimated: bool = False


def joined(figures: Iterable[Figure]) -> Figure:
    parts = list(figures)
    return Figure(
        total(part.quantity for part in parts),
        tuple(dict.fromkeys(tickets for part in parts for tickets in part.tickets)),
        tuple(state for part in parts for state in part.states),
        any(part.shared for part in parts),
        any(part.estimated for part in parts),
    )


@dataclass
class Sources:
    supply: Supply
    flows: list[Flow]
    stock: StockRow | None
    unopened: bool
    invoices: list[InvoiceRow]
    billed_in: Figure
    billed_out: Figure
    certified: Figure
    # Issues less putbacks, by process and use.
    issued: dict[tuple[str, str], Figure] = field(default_factory=dict)
    meters: list[tuple[MeterRow, Figure]] = field(default_factory=list)

    def metered(self, role: str) -> Figure:
        return joined(figure for row, figure in self.meters if row.role == role)


def gather(
    sheet: Sheet, flows: Flows, stock: Stock, meters: Meters, invoices: Invoices
) -> list[Sources]:
    def billed(rows: list[InvoiceRow]) -> Figure:
        return joined(
            Figure(
                row.quantity,
                (tickets_of(sheet, row),),
                (state._replace(mass=row.quantity),)
                if (state := invoices.states.get(row.entry_id))
                else (),
                row.shared,
                row.estimated,
            )
            for row in rows
        )

    metered = defaultdict(list)
    for row in meters.rows:
        if row.role != "offgas":
            key = row.instrument_id
            evidence = meters.tickets[key], tuple(meters.states[key])
            figure = Figure(row.quantity, *evidence, row.shared, row.estimated)
            metered[row.material_id, row.store_id].append((row, figure))
    invoiced = {(row.material_id, row.store_id) for row in invoices.rows}
    expected = {place for place in sheet.supplies if sheet.in_use(*place)}
    found = []
    for place in sorted({*flows, *stock.rows, *metered, *invoiced, *expected}):
        supply, bought = sheet.supply(place), invoices.of(place, "in")
        found.append(
            Sources(
                supply,
                flows.get(place, []),
                stock.rows.get(place),
                place in stock.unopened,
                bought,
                billed(bought),
                billed(invoices.of(place, "out")),
                billed(invoices.of(place, "in", green=True)),
                _issued(sheet, supply, flows.get(place, [])),
                metered[place],
            )
        )
    return found


def _issued(sheet: Sheet, supply: Supply, flows: list[Flow]) -> dict[tuple[str, str], Figure]:
    groups = defaultdict(list)
    for flow in flows:
        if flow.column in ("issues", "putbacks"):
            tickets = sheet.tickets(flow.run.first.kind, supply.place, process_id=flow.process_id)
            figure = Figure(-flow.sign * flow.quantity, (tickets,), estimated=flow.run.estimated)
            use = (flow.use or supply.use) if supply.use else ""
            groups[flow.process_id or supply.process_id, use].append(figure)
    return {key: joined(figures) for key, figures in sorted(groups.items())}
