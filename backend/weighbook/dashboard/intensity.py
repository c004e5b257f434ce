"""The annual report's indicators, beside the year before's."""

from fractions import Fraction
from typing import NamedTuple

from weighbook.ledger.books import Ledger
from weighbook.reports.indicators import indicators
from weighbook.reports.year import Period, report_of


class ProductRow(NamedTuple):
    material_id: str
    name: str
    quantity: Fraction
    unit: str
    per_unit: Fraction
    before: Fraction | None


class Intensity(NamedTuple):
    per_value: Fraction | None
    products: list[ProductRow]


def intensity(ledger: Ledger, year: int) -> Intensity:
    report, earlier = (
        report_of(Period(ledger.enterprise, y), ledger.year(y)) for y in (year, year - 1)
    )
    found = indicators(report)
    before = {made.product.name: made.per_unit.value for made in indicators(earlier).products}
    ids = {report.book.name(row.material_id): row.material_id for row in report.book.outputs}
    products = [
        ProductRow(ids[p.name], p.name, p.quantity, p.unit, made.per_unit.value, before.get(p.name))
        for made in found.products
        for p in [made.product]
    ]
    return Intensity(found.per_value.value if found.per_value else None, products)
