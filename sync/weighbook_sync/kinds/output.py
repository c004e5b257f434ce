"""What a process made. The reductant split and the indicators need it."""

from weighbook_factors.text import Text
from weighbook_sync.fields import Number, Percent, Ref
from weighbook_sync.kinds.base import Amount, Data, Kind, closes_month_field, unit_field


class Output(Kind):
    name = "output"
    label = Text("Output", "产量")

    material_id = Ref("material", "Product", "产品", required=True)
    process_id = Ref("process", "Process", "工序")
    quantity = Number("Quantity", "数量", required=True)
    unit = unit_field("t", "kg", "kVAh", "Nm3", "万Nm3")
    metal_pct = Percent("Metal grade (%)", "金属品位（%）")
    value_wan = Number("Output value (10⁴ yuan)", "产值（万元）")
    closes_month = closes_month_field()

    def amount(self, data: Data) -> Amount:
        return Amount.of(data["quantity"], data["unit"])
