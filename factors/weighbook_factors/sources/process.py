"""Emissions from chemistry other than burning, and the CO2 that is recovered."""

from .. import formulas
from ..conversions import stoichiometric_factor
from ..lines import Component
from ..materials import get_material
from ..results import Part
from ..text import Text
from ..totals import Category
from ..working import Origin, Step, Value
from .context import Context, share

_CATEGORIES = {
    "carbonate": Category.CARBONATES,
    "oxalic_acid": Category.OXALIC_ACID,
    "urea": Category.UREA,
}


def _name(context: Context) -> Text:
    material = context.line.material
    return Text(material, material) if material else context.line.source.label


def _from_formula(context: Context) -> list[Step]:
    line = context.line
    return [stoichiometric_factor(line.formula)] if line.formula and not line.factor else []


def process(context: Context) -> list[Part]:
    line, parts = context.line, []
    whole = Component(line.material, line.purity_pct or Value(100, Origin.ASSUMED), line.factor)
    for component in line.components or [whole]:
        material, steps = get_material(component.material), _from_formula(context)
        tonnes = context.apply(
            formulas.PROCESS,
            "tCO2",
            context.quantity(),
            share("purity_pct", component.purity_pct),
            steps[0].result
            if steps
            else context.need("factor", component.factor, "tCO2/t", "process", material),
            share("conversion_pct", component.conversion_pct or line.conversion_pct),
        )
        parts.append(context.part(_CATEGORIES[material.kind], material, *steps, tonnes))
    return parts


def organics(context: Context) -> list[Part]:
    steps = _from_formula(context)
    tonnes = context.apply(
        formulas.ORGANICS,
        "tCO2",
        context.quantity(),
        share("content_pct", context.line.content_pct),
        steps[0].result if steps else context.own("factor", "tCO2/t"),
        share("conversion_pct", context.line.conversion_pct),
    )
    return [context.part(Category.ORGANICS, _name(context), *steps, tonnes)]


def feedstock(context: Context) -> list[Part]:
    formula = formulas.FEEDSTOCK_IN if context.line.direction == "in" else formulas.FEEDSTOCK_OUT
    quantity = context.quantity()
    carbon = context.own("carbon_content", f"tC/{quantity.unit}")
    tonnes = context.apply(formula, "tCO2", quantity, carbon)
    return [context.part(Category.FEEDSTOCK, _name(context), tonnes)]


def n2o(context: Context) -> list[Part]:
    tonnes = context.apply(
        formulas.N2O,
        "tCO2e",
        context.quantity(),
        context.own("factor", "kgN2O/t"),
        share("removal_pct", context.line.removal_pct, 0),
        share("uptime_pct", context.line.uptime_pct),
        context.need("gwp", None, "tCO2e/tN2O", "n2o", "n2o"),
    )
    return [context.part(Category.N2O, _name(context), tonnes)]


def co2_recovered(context: Context) -> list[Part]:
    density = context.need("density", None, "t/万Nm3", "co2_recovered", "co2")
    inputs = context.quantity(), context.own("purity_pct", "%"), density
    tonnes = context.apply(formulas.RECOVERED, "tCO2", *inputs)
    return [context.part(Category.RECOVERED, _name(context), tonnes)]


def stated(context: Context) -> list[Part]:
    tonnes = context.apply(formulas.STATED, "tCO2", context.quantity())
    name = context.line.apart.label if context.line.apart else _name(context)
    return [context.part(Category.STATED, name, tonnes)]
