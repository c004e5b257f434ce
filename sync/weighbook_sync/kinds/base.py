"""What every entry kind has in common."""

from collections.abc import Mapping
from decimal import Context, Decimal
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from weighbook_factors.text import Text
from weighbook_sync.fields import Choice, MonthName, Record, Ref, Words

Data = Mapping[str, Any]

# Wide enough that no product of two wire numbers is rounded.
EXACT = Context(prec=80)


class Unit(NamedTuple):
    label: Text
    base: str
    scale: Decimal


# m3 is gas at its meter's or invoice's reference state; Nm3 is gas at 0 °C.
UNITS = {
    "t": Unit(Text("t", "吨"), "t", Decimal(1)),
    "kg": Unit(Text("kg", "千克"), "t", Decimal("0.001")),
    "L": Unit(Text("L", "升"), "L", Decimal(1)),
    "m3": Unit(Text("m³", "m³"), "m3", Decimal(1)),
    "万m3": Unit(Text("10⁴ m³", "万m³"), "m3", Decimal(10000)),
    "Nm3": Unit(Text("Nm³", "Nm³"), "Nm3", Decimal(1)),
    "万Nm3": Unit(Text("10⁴ Nm³", "万Nm³"), "Nm3", Decimal(10000)),
    "kWh": Unit(Text("kWh", "kWh"), "MWh", Decimal("0.001")),
    "万kWh": Unit(Text("10⁴ kWh", "万kWh"), "MWh", Decimal(10)),
    "MWh": Unit(Text("MWh", "MWh"), "MWh", Decimal(1)),
    "GJ": Unit(Text("GJ", "GJ"), "GJ", Decimal(1)),
    "kVAh": Unit(Text("kVAh", "kVAh"), "kVAh", Decimal(1)),
}


class Amount(NamedTuple):
    """A quantity in a base unit, so that amounts of one unit can be added."""

    quantity: Decimal
    unit: str

    @classmethod
    def of(cls, quantity: Decimal, unit: str) -> "Amount":
        return cls(EXACT.multiply(quantity, UNITS[unit].scale), UNITS[unit].base)


def unit_field(*names: str) -> Choice:
    return Choice(
        {name: UNITS[name].label for name in names or UNITS}, "Unit", "单位", required=True
    )


def material_field() -> Ref:
    return Ref("material", "Material", "物料", required=True)


def closes_month_field() -> MonthName:
    return MonthName("Month that it closes", "所结月份")


class Kind(Record):
    """The schema of one kind's data, and what can be read from that data."""

    name: ClassVar[str]
    label: ClassVar[Text]

    remark = Words("Remark", "备注")
    estimate_method = Words("Method of estimate", "估算方法")

    @cached_property
    def refs(self) -> list[tuple[str, Ref]]:
        return [(name, field) for name, field in self.fields.items() if isinstance(field, Ref)]

    def amount(self, data: Data) -> Amount | None:
        """The quantity that the entry states, if it states one."""
        return None

    def is_open(self, data: Data) -> bool:
        return False

    def named_month(self, data: Data) -> str | None:
        """The month that the entry says it belongs to, whatever its time."""
        return data.get("closes_month")
