"""Feeds a year's output, and the accountant's baseline and averages, to the indicators."""

from dataclasses import dataclass, replace
from fractions import Fraction

from weighbook.core.i18n import both
from weighbook.plant.models import Material, Process, listed
from weighbook.reports.year import Report
from weighbook_factors import (
    Figures,
    Grade,
    InputError,
    Product,
    ProductIntensity,
    Step,
    Text,
    co2_per_output_value,
    get_method,
    grade,
    product_intensities,
    reduction,
    without_heat_value,
)

CLOSE_PCT = 10


@dataclass(frozen=True)
class Indicators:
    """None where its inputs are missing; `gaps` then says what is needed."""

    reduction: Step | None
    per_value: Step | None
    products: list[ProductIntensity]
    #: The part of the total that no product bears.
    unassigned: Fraction
    graded: ProductIntensity | None
    own: Figures | None
    average: Figures | None
    close_pct: Fraction
    grade: Grade | None
    gaps: list[Text]


def indicators(report: Report) -> Indicators:
    notes, total, gaps = report.notes, report.result.totals.total, list[Text]()
    saved = None
    if notes.baseline_tco2 is None:
        gaps.append(both("The reduction needs a baseline."))
    else:
        saved = reduction(notes.baseline_tco2, total)
    value = notes.output_value_wan or sum(row.value_wan or 0 for row in report.book.outputs)
    per_value = co2_per_output_value(total, value) if value else None
    if per_value is None:
        gaps.append(both("CO₂ per output value needs the year's output value."))

    products = _intensities(report, gaps)
    weighed = [found for found in products if found.energy_per_tonne]
    chosen = [f for f in weighed if f.product.name == report.book.name(notes.graded_product_id)]
    graded = max(chosen or weighed, key=lambda found: found.product.quantity, default=None)
    own = average = verdict = None
    if graded and per_value:
        own = Figures(total, graded.per_unit.value, per_value.value)
    if notes.average_total and notes.average_per_tonne and notes.average_per_value:
        given = notes.average_total, notes.average_per_tonne, notes.average_per_value
        average = Figures(*map(Fraction, given))
    close = Fraction(CLOSE_PCT if notes.close_pct is None else notes.close_pct)
    if own and average and graded and graded.energy_per_tonne:
        verdict = grade(own, average, graded.energy_per_tonne.value, close)
    else:
        gaps.append(both("The grade needs output in tonnes, the output value and three averages."))
    if products and (lines := without_heat_value(report.result)):
        names = "、".join(dict.fromkeys(line.parts[0].name.zh for line in lines))
        gaps.append(both("Energy per tonne leaves out %(names)s: no heat value.", names=names))
    unassigned = total - sum(found.tco2 for found in products)
    return Indicators(
        saved, per_value, products, unassigned, graded, own, average, close, verdict, gaps
    )


def _intensities(report: Report, gaps: list[Text]) -> list[ProductIntensity]:
    book, result = report.book, report.result
    made: dict[str, Product] = {}
    makers: dict[str, set[str]] = {}
    materials = listed(Material, report.enterprise.id)
    by_products = {row.id for row in materials if row.category in ("co2", "feedstock")}
    for row in book.outputs:
        if row.quantity > 0 and row.material_id not in by_products:
            name = book.name(row.material_id)
            so_far = made.get(name, Product(name, Fraction(0), row.unit))
            made[name] = replace(so_far, quantity=so_far.quantity + row.quantity)
            if row.process_id:
                makers.setdefault(book.name(row.process_id), set()).add(name)
    if not made:
        gaps.append(both("CO₂ per unit of product needs approved output entries."))
        return []

    shares, other_activities = {}, set()
    for process in listed(Process, report.enterprise.id):
        name = book.name(process.id)
        if process.kind == "other":
            other_activities.add(name)
        chosen = {book.name(id_): pct for id_, pct in process.product_shares.items()}
        chosen = {product: pct for product, pct in chosen.items() if product in made}
        if name and any(map(Fraction, chosen.values())):
            shares[name], makers[name] = chosen, set(chosen)
    rules = get_method(result.method).report
    by_mass = rules.shares_by_mass and all(p.tonnes for p in made.values())
    if len(made) == 1 or by_mass:
        for name in result.by_process.keys() - other_activities:
            makers.setdefault(name, set(made))

    products = [
        replace(product, processes=tuple(sorted(p for p in makers if name in makers[p])))
        for name, product in made.items()
    ]
    if alone := "、".join(product.name for product in products if not product.processes):
        gaps.append(both("No process is on record as making %(names)s.", names=alone))
    try:
        return product_intensities(result, [p for p in products if p.processes], shares)
    except InputError as error:
        gaps.extend(problem.text for problem in error.problems)
        return []
