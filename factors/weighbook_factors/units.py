"""Units of quantity, their usual spellings, and exact conversion between them."""

from dataclasses import dataclass
from fractions import Fraction

from .numbers import Number, exact
from .problems import refuse
from .tables import folded
from .text import Text

TONNE, GAS, MWH, GJ = "t", "万Nm3", "MWh", "GJ"


@dataclass(frozen=True)
class Unit:
    """One of these is `scale` of `base`, the unit that the formulas take."""

    key: str
    base: str
    scale: Fraction
    spellings: str

    @property
    def name(self) -> Text:
        return unit_text(self.key)


UNITS = (
    Unit("t", TONNE, Fraction(1), "吨 公吨 ton tons tonne tonnes"),
    Unit("kg", TONNE, Fraction(1, 1000), "千克 公斤 kgs kilogram kilograms"),
    Unit("万t", TONNE, Fraction(10_000), "万吨 104t"),
    Unit("万Nm3", GAS, Fraction(1), "104Nm3 1e4Nm3 10000Nm3 10kNm3 万标立方米 万标方 万标准立方米"),
    Unit("Nm3", GAS, Fraction(1, 10_000), "标立方米 标方 标准立方米"),
    Unit("万m3", GAS, Fraction(1), "104m3 万立方米 万立方 万方"),
    Unit("m3", GAS, Fraction(1, 10_000), "立方米 立方 方"),
    Unit("MWh", MWH, Fraction(1), "兆瓦时 千度"),
    Unit("kWh", MWH, Fraction(1, 1000), "千瓦时 度"),
    Unit("万kWh", MWH, Fraction(10), "104kWh 万千瓦时 万度"),
    Unit("GWh", MWH, Fraction(1000), "吉瓦时"),
    Unit("GJ", GJ, Fraction(1), "吉焦 百万千焦"),
    Unit("MJ", GJ, Fraction(1, 1000), "兆焦"),
    Unit("TJ", GJ, Fraction(1000), "太焦"),
    Unit("L", "L", Fraction(1), "升 公升 litre litres liter liters"),
)
_BY_SPELLING = {folded(s): unit for unit in UNITS for s in (unit.key, *unit.spellings.split())}

_UNKNOWN = Text("unknown unit “{unit}”; use one of {known}", "未知单位“{unit}”；可用单位：{known}")
_MISMATCH = Text("{source} cannot be converted to {target}", "{source} 不能换算为 {target}")


def parse_unit(spelling: str) -> Unit:
    if unit := _BY_SPELLING.get(folded(spelling)):
        return unit
    known = ", ".join(unit.key for unit in UNITS if unit.key != "L")
    raise refuse(_UNKNOWN, "unit", unit=spelling, known=known)


def convert(quantity: Number, source: str, target: str) -> Fraction:
    old, new = parse_unit(source), parse_unit(target)
    if old.base != new.base:
        raise refuse(_MISMATCH, "unit", source=old.name, target=new.name)
    return exact(quantity) * old.scale / new.scale


def unit_text(unit: str) -> Text:
    """Any unit of the working, such as "GJ/万Nm3", as it is printed."""
    chinese = unit.replace("m3", "m³").replace("CO2", "CO₂").replace("N2O", "N₂O")
    return Text(chinese.replace("万元", "10⁴ CNY").replace("万", "10⁴ "), chinese)
