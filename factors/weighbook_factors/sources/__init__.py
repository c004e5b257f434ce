"""Each source of emission: the keys its lines take, and the function that works one out."""

from collections.abc import Callable
from dataclasses import dataclass

from ..methods import Source
from ..results import Part
from ..units import GAS, GJ, MWH, TONNE
from . import energy, fuel, process
from .context import Context

COMMON_KEYS = (
    "source",
    "quantity",
    "unit",
    "label",
    "ref",
    "month",
    "accounting_unit",
    "process",
    "standard_process",
    "ancillary",
    "method",
    "apart",
)


@dataclass(frozen=True)
class Rule:
    """With no `units`, the material decides the unit."""

    work: Callable[[Context], list[Part]]
    units: tuple[str, ...]
    required: str
    optional: str = ""

    @property
    def keys(self) -> tuple[str, ...]:
        return (*self.required.split(), *self.optional.split(), *COMMON_KEYS)


_BURNING = "ncv carbon_per_gj carbon_content gas_analysis oxidation_pct fossil_pct"
RULES = {
    Source.FUEL: Rule(fuel.fuel, (), "material", _BURNING),
    Source.REDUCTANT: Rule(fuel.reductant, (), "material", "factor ncv"),
    Source.FUEL_AND_REDUCTANT: Rule(
        fuel.fuel_and_reductant,
        (),
        "material metal product_t metal_pct",
        f"carbon_pct q factor {_BURNING}",
    ),
    Source.PROCESS: Rule(
        process.process, (TONNE,), "material", "purity_pct conversion_pct factor formula components"
    ),
    Source.ORGANICS: Rule(
        process.organics, (TONNE,), "material", "factor formula content_pct conversion_pct"
    ),
    Source.FEEDSTOCK: Rule(process.feedstock, (TONNE, GAS), "material direction carbon_content"),
    Source.N2O: Rule(process.n2o, (TONNE,), "factor", "removal_pct uptime_pct"),
    Source.CO2_RECOVERED: Rule(process.co2_recovered, (GAS,), "purity_pct"),
    Source.ELECTRICITY: Rule(energy.electricity, (MWH,), "direction", "factor green internal"),
    Source.HEAT: Rule(
        energy.heat,
        (GJ, TONNE),
        "direction",
        "factor medium pressure_mpa temperature_c enthalpy internal",
    ),
    Source.STATED: Rule(process.stated, (TONNE,), "apart"),
}
