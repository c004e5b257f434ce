"""Power and heat, bought and exported."""

from dataclasses import replace

from .. import formulas
from ..grid import grid_warning, latest_grid_factor, matching_grid_factors
from ..lines import Apart
from ..numbers import shown
from ..problems import refuse
from ..results import Part
from ..steam import CRITICAL_C, steam_enthalpy
from ..text import Text
from ..totals import Category
from ..working import Input, Origin, Step, Value, given
from .context import Context

MEDIA = {"steam": Text("Steam", "蒸汽"), "hot_water": Text("Hot water", "热水")}
# No dry steam in the tables holds less; water at the same temperatures holds far less.
_LEAST_STEAM_ENTHALPY = 2000
# Steam at 1000 °C holds less.
_MOST_STEAM_ENTHALPY = 5000

_GREEN = Text("Green power", "绿色电力")
_GREEN_ZERO = Text(
    "certified green power counts as zero under this method", "本方法下持有凭证的绿色电力按零计"
)
_GREEN_CHOSEN = Text(
    "certified green power counts as zero, by the enterprise's choice",
    "企业选择将持有凭证的绿色电力按零计",
)
_NO_GRID_FACTOR = Text(
    "no grid factor is set: give electricity_factor, or this line's own factor",
    "未设定电网排放因子：请填写 electricity_factor 或本行的 factor",
)
_LATEST = Text("{text}. The latest is {value}: {source}", "{text}。最新值为 {value}：{source}")
_NOT_HOT_WATER = Text(
    "hot water must be from 20 °C up to 374 °C, not {value}",
    "热水温度应在 20 °C 至 374 °C 之间，而不是 {value}",
)
_WATER_ENTHALPY = Text(
    "{value} is the enthalpy of water, not steam; record it as hot water, or check the unit",
    "{value} 是水的热焓而不是蒸汽的；请按热水填报，或核对单位",
)
_NO_SUCH_STEAM = Text(
    "no plant's steam holds {value}; give the enthalpy in kJ/kg, such as 2768.4",
    "蒸汽的热焓不可能达到 {value}；请以 kJ/kg 填写，如 2768.4",
)
_ODD_HEAT_FACTOR = Text(
    "the heat factor {value} is many times that of any boiler; check its unit",
    "热力排放因子 {value} 远高于任何锅炉的水平，请核对单位",
)


def _green_factor(context: Context) -> Value | None:
    rule = context.method.green_power if context.line.green else "counted"
    if rule == "zero":
        return Value(0, Origin.DEFAULT, _GREEN_ZERO)
    if rule == "optional" and context.settings.green_power_at_zero:
        return Value(0, Origin.OVERRIDDEN, _GREEN_CHOSEN)
    return None


def _grid_factor(context: Context) -> Input:
    if zero := _green_factor(context):
        return given("factor", zero, "tCO2/MWh")
    value = context.line.factor or context.settings.electricity_factor
    if value is None:
        text = _NO_GRID_FACTOR
        if latest := latest_grid_factor(context.method.key):
            text = _LATEST.format(text=text, value=shown(latest.value), source=latest.citation)
        return context.missing("factor", text)
    factor = given("factor", value, "tCO2/MWh")
    if value.origin is not Origin.DEFAULT:
        context.warnings.extend(filter(None, [grid_warning(value.amount)]))
        return factor
    # One figure can stand in two series: take the one that the note cites, else the method's.
    note, series = value.note, context.method.grid_series
    matches = [
        f for f in matching_grid_factors(value.amount) if not note or f.citation.zh in note.zh
    ]
    if not matches:
        return factor
    match = min(matches, key=lambda f: f.series != series)
    doubtful = all(f.key not in context.settings.confirmed for f in matches)
    return replace(factor, note=note or match.citation, key=match.key, second_hand=doubtful)


def electricity(context: Context) -> list[Part]:
    line, quantity = context.line, context.quantity()
    tonnes = context.apply(formulas.ELECTRICITY, "tCO2", quantity, _grid_factor(context))
    context.energy = formulas.POWER_KGCE.apply("kgce", quantity)
    name = _GREEN if line.green else line.source.label
    if line.direction == "in":
        return [context.part(Category.ELECTRICITY_IN, name, tonnes)]
    deducted = context.method.deducts_exported_power or line.internal
    apart = None if deducted else Apart.EXPORTED_POWER
    return [context.part(Category.ELECTRICITY_OUT, name, tonnes, apart=apart)]


def _enthalpy(context: Context) -> Input:
    line = context.line
    if line.enthalpy:
        enthalpy = context.own("enthalpy", "kJ/kg")
        if enthalpy.value < _LEAST_STEAM_ENTHALPY:
            raise refuse(_WATER_ENTHALPY, "enthalpy", value=enthalpy.text)
        if enthalpy.value > _MOST_STEAM_ENTHALPY:
            raise refuse(_NO_SUCH_STEAM, "enthalpy", value=enthalpy.text)
        return enthalpy
    temperature = line.temperature_c.amount if line.temperature_c else None
    found = steam_enthalpy(context.own("pressure_mpa", "MPa").value, temperature)
    context.warnings.extend(filter(None, [found.warning]))
    return given("enthalpy", Value(found.value, Origin.DEFAULT, found.note), "kJ/kg")


def _heat_of_mass(context: Context) -> Step:
    mass = context.quantity("mass")
    if context.line.medium == "steam":
        return context.apply(formulas.STEAM, "GJ", mass, _enthalpy(context))
    temperature = context.own("temperature_c", "°C")
    if not 20 <= temperature.value <= CRITICAL_C:
        raise refuse(_NOT_HOT_WATER, "temperature_c", value=temperature.text)
    return context.apply(formulas.HOT_WATER, "GJ", mass, temperature)


def heat(context: Context) -> list[Part]:
    line = context.line
    steps = [] if context.quantity().unit == "GJ" else [_heat_of_mass(context)]
    quantity = steps[0].result if steps else context.quantity()
    own = line.factor or context.settings.heat_factor
    factor = context.need("factor", own, "tCO2/GJ", "heat", "heat")
    if factor.value > 1:
        context.warnings.append(_ODD_HEAT_FACTOR.format(value=factor.text))
    tonnes = context.apply(formulas.HEAT, "tCO2", quantity, factor)
    context.energy = formulas.HEAT_KGCE.apply("kgce", quantity)
    category = Category.HEAT_IN if line.direction == "in" else Category.HEAT_OUT
    return [context.part(category, MEDIA.get(line.medium, line.source.label), *steps, tonnes)]
