"""A billed quantity for a period, or a green-power certificate."""

from weighbook_factors.text import Text
from weighbook_sync.fields import Choice, Day, Flag, Number, Ref, Signed, Words, problem
from weighbook_sync.kinds.base import Amount, Data, Kind, material_field, unit_field

DIRECTIONS = {"in": Text("Bought", "购入"), "out": Text("Sold", "输出")}


class Invoice(Kind):
    name = "invoice"
    label = Text("Invoice", "结算")

    material_id = material_field()
    store_id = Ref("store", "Store or supply line", "仓库或供应管线", required=True)
    supplier_id = Ref("supplier", "Supplier", "供应商")
    ticket = Words("Invoice or certificate number", "发票或证书编号")
    direction = Choice(DIRECTIONS, "Direction", "购入/输出")
    period_start = Day("First day", "起始日", required=True)
    period_end = Day("Last day", "截止日", required=True)
    quantity = Number("Quantity", "数量", required=True)
    unit = unit_field()
    # A certificate says how much of the power bought is green; it buys no more power.
    green_certificate = Flag("This is a green-power certificate", "这是绿电凭证")
    reference_c = Signed("Reference temperature of gas (°C)", "气体参比温度（℃）")
    pressure_mpa = Number("Absolute steam pressure (MPa)", "蒸汽绝对压力（MPa）")
    temperature_c = Signed("Steam or water temperature (°C)", "蒸汽或热水温度（℃）")

    def check(self, data: Data) -> None:
        days = (data["period_end"] - data["period_start"]).days
        if days < 0:
            raise problem("this is before the first day", "早于起始日", "period_end")
        if days > 366:
            raise problem("a period is a year at most", "结算期最长一年", "period_end")

    def amount(self, data: Data) -> Amount:
        return Amount.of(data["quantity"], data["unit"])
