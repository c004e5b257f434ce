"""A meter's value at a moment. Its unit and multiplier are the instrument's."""

from weighbook_factors.text import Text
from weighbook_sync.fields import Flag, Number, Percent, Ref, Signed, problem
from weighbook_sync.kinds.base import Data, Kind, closes_month_field


class Reading(Kind):
    name = "reading"
    label = Text("Meter reading", "抄表")

    instrument_id = Ref("instrument", "Meter", "计量表", required=True)
    value = Number("Reading", "表读数", required=True)
    rollover = Flag("The dial passed its end", "表已走满回零")
    old_meter_final = Number("Last reading of the replaced meter", "换表：旧表止度")
    new_meter_start = Number("First reading of the new meter", "换表：新表起度")
    pressure_mpa = Signed("Pressure (MPa)", "压力（MPa）")
    pressure_is_gauge = Flag("The pressure is gauge pressure", "压力为表压")
    temperature_c = Signed("Temperature (°C)", "温度（℃）")
    co2_pct = Percent("CO₂ in the off-gas (%)", "尾气 CO₂ 浓度（%）")
    closes_month = closes_month_field()

    def check(self, data: Data) -> None:
        if ("old_meter_final" in data) != ("new_meter_start" in data):
            raise problem(
                "a replacement needs the old meter's last and the new meter's first reading",
                "换表须同时填写旧表止度和新表起度",
                "new_meter_start" if "old_meter_final" in data else "old_meter_final",
            )
