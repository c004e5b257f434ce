"""Energy that is burnt, used as a reductant, or both at once."""

from .. import formulas
from ..conversions import gas_carbon_content
from ..defaults import default_key, find_default
from ..lines import Apart
from ..materials import Material, get_material
from ..numbers import shown
from ..results import Part
from ..text import Text
from ..totals import Category
from ..units import GAS
from ..working import Input, Step, plain
from .context import Context, share

ATOMIC_MASSES = {"Pb": 207, "Zn": 65}

_ALL_REDUCTANT = Text(
    "the reaction alone needs all of the {quantity} consumed, or more, so all of it counts as "
    "reductant; check the product, its grade and the carbon share",
    "仅还原反应的理论用量（AD1）已不低于消耗量 {quantity}，故全部计为还原剂；"
    "请核对产量、品位和含碳量",
)
_ODD_NCV = Text(
    "the net calorific value {value} of {fuel} is far from the default {default}; check its unit",
    "{fuel}的低位发热量 {value} 与缺省值 {default} 相差很大，请核对单位",
)


def _ncv(context: Context, material: Material) -> Input:
    return context.need("ncv", context.line.ncv, f"GJ/{material.unit}", "fuel", material)


def _carbon_per_gj(context: Context, material: Material) -> Input:
    return context.need("carbon_per_gj", context.line.carbon_per_gj, "tC/GJ", "fuel", material)


def _measured_carbon(context: Context, material: Material) -> tuple[Input | None, list[Step]]:
    if context.line.gas_analysis:
        step = gas_carbon_content(context.line.gas_analysis)
        return step.result, [step]
    if context.line.carbon_content:
        return context.own("carbon_content", f"tC/{material.unit}"), []
    return None, []


def _note_energy(context: Context, material: Material, quantity: Input) -> None:
    ncv = context.find("ncv", context.line.ncv, f"GJ/{material.unit}", "fuel", material.key)
    if ncv is None:
        return
    context.energy = formulas.FUEL_KGCE.apply("kgce", quantity, ncv)
    usual = find_default(default_key(context.method.key, "fuel", material.key, "ncv"))
    if usual and not usual.value / 3 <= ncv.value <= usual.value * 3:
        text = _ODD_NCV.format(value=ncv.text, fuel=material.name, default=shown(usual.value))
        context.warnings.append(text)


def _burn(context: Context, material: Material, quantity: Input, *before: Step) -> list[Part]:
    line = context.line
    carbon, steps = _measured_carbon(context, material)
    oxidation = context.need("oxidation_pct", line.oxidation_pct, "%", "fuel", material)
    if carbon:
        burnt, inputs = formulas.BY_CARBON, [quantity, carbon, oxidation]
    else:
        per_gj = _carbon_per_gj(context, material)
        steps = [
            context.apply(formulas.FUEL_ENERGY, "GJ", quantity, _ncv(context, material)),
            context.apply(formulas.FUEL_FACTOR, "tCO2/GJ", per_gj, oxidation),
        ]
        burnt, inputs = formulas.BY_ENERGY, [step.result for step in steps]
    fossil = share("fossil_pct", line.fossil_pct, 0 if material.kind == "biomass" else 100)
    steps = [*before, *(step for step in steps if step not in before)]
    tonnes = context.apply(formulas.combustion(burnt), "tCO2", *inputs, fossil)
    parts = [context.part(Category.COMBUSTION, material, *steps, tonnes)]
    if fossil.value < 100:
        rest = context.apply(formulas.biomass(burnt), "tCO2", *inputs, fossil)
        parts.append(context.part(Category.COMBUSTION, material, *steps, rest, apart=Apart.BIOMASS))
    return parts


def _reduce(context: Context, material: Material, quantity: Input, *before: Step) -> Part:
    unit = f"tCO2/{material.unit}"
    factor = context.need("factor", context.line.factor, unit, "reductant", material)
    tonnes = context.apply(formulas.REDUCTANT, "tCO2", quantity, factor)
    return context.part(Category.REDUCTANT, material, *before, tonnes)


def fuel(context: Context) -> list[Part]:
    material, quantity = get_material(context.line.material), context.quantity()
    _note_energy(context, material, quantity)
    return _burn(context, material, quantity)


def reductant(context: Context) -> list[Part]:
    material, quantity = get_material(context.line.material), context.quantity()
    _note_energy(context, material, quantity)
    return [_reduce(context, material, quantity)]


def _split_carbon(context: Context, material: Material) -> tuple[Input, list[Step]]:
    """A mass share cannot turn carbon into a volume, so a gas uses its carbon per 万Nm3."""
    if material.unit != GAS:
        return context.own("carbon_pct", "%"), []
    carbon, steps = _measured_carbon(context, material)
    if carbon:
        return carbon, steps
    inputs = _ncv(context, material), _carbon_per_gj(context, material)
    step = context.apply(formulas.FUEL_CARBON, f"tC/{GAS}", *inputs)
    return step.result, [step]


def fuel_and_reductant(context: Context) -> list[Part]:
    line, material = context.line, get_material(context.line.material)
    consumed, unit = context.quantity("consumed"), material.unit
    _note_energy(context, material, context.quantity())
    carbon, steps = _split_carbon(context, material)
    if not carbon.value:
        carbon = context.missing(carbon.name, Text("must be above zero", "必须大于零"))
    reaction = context.apply(
        formulas.split_reaction(carbon.name),
        unit,
        context.own("product_t", "t"),
        context.own("metal_pct", "%"),
        plain("atomic_mass", ATOMIC_MASSES[line.metal], ""),
        carbon,
        consumed,
    )
    if reaction.value == consumed.value and context.own("product_t", "t").value:
        context.warnings.append(_ALL_REDUCTANT.format(quantity=consumed.text))
    q = context.need("q", line.q, "", "split", line.metal)
    atmosphere = context.apply(formulas.SPLIT_ATMOSPHERE, unit, q, consumed, reaction.result)
    steps += [reaction, atmosphere]
    reducing = context.apply(formulas.SPLIT_REDUCTANT, unit, reaction.result, atmosphere.result)
    burning = context.apply(formulas.SPLIT_FUEL, unit, consumed, *reducing.inputs)
    return [
        _reduce(context, material, reducing.result, *steps, reducing),
        *_burn(context, material, burning.result, *steps, burning),
    ]
