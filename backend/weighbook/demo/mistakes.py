"""An example of each thing that review flags. All stay pending, so no total depends on them."""

from datetime import datetime, timedelta
from decimal import Decimal as D
from typing import Any
from uuid import uuid4

from weighbook.demo.planned import Planned
from weighbook.demo.recorder import Change, Recorder
from weighbook.entries import verdicts
from weighbook_sync.states import Event

_DELIVERY = {
    "material_id": "limestone",
    "store_id": "fluxyard",
    "supplier_id": "quarry",
    "instrument_id": "bridge",
    "unit": "t",
}


def make(recorder: Recorder, now: datetime, closed_at: datetime) -> None:
    """`closed_at` is a moment in a closed month."""
    calendar = recorder.enterprise.calendar
    month_start = calendar.start(calendar.month_of(now))
    moments = (max(month_start, now - timedelta(minutes=7 * n)) for n in range(40, 0, -1))
    trucks = iter(range(24))

    def entry(kind: str, at: datetime | None = None, **data: Any) -> Change:
        kept = {name: value for name, value in data.items() if value is not None}
        return recorder.changes([Planned(kind, at or next(moments), kept)], now)[0]

    def delivery(at: datetime | None = None, **changed: Any) -> Change:
        truck = next(trucks)
        weights = {"gross": D("45.02") + D("0.14") * truck, "tare": D(1300 + truck * 12) / 100}
        usual = {**_DELIVERY, **weights, "vehicle": f"示A{1001 + truck}"}
        return entry("receipt", at, **(usual | changed))

    def edit(base: Change, **data: str) -> Change:
        return base | {"id": str(uuid4()), "base_id": base["id"], "data": base["data"] | data}

    first, twin, disputed, blurred = delivery(), delivery(), delivery(), delivery()
    unreadable, *_ = recorder.send(
        [
            blurred,
            first,
            twin,
            disputed,
            edit(disputed, batch="甲班补录"),
            delivery(ticket=first["data"]["ticket"]),
            delivery() | {"photos": first["photos"]},
            delivery() | {"photos": []},
            delivery(gross=D("455.20")),
            delivery(tare=D("19.80")),
            delivery(tare=None),
            delivery(instrument_id="overdue"),
            delivery(instrument_id="stopped"),
            delivery(instrument_id="coarse"),
            delivery(closed_at, remark="补录：磅单遗漏在磅房"),
            entry("issue", material_id="oxalic", store_id="chemicals", net=D("4.5"), unit="t"),
            entry("reading", instrument_id="poweroffices", value=D("12.5")),
            entry("assay", material_id="coke", source="lab", ncv=D("6.8"), ncv_unit="GJ/t"),
        ],
        now,
    )
    verdicts.decide(unreadable, Event.RETURN, "supervisor", "照片上的皮重看不清，请重拍磅单")

    again = delivery(**{name: D(twin["data"][name]) for name in ("gross", "tare")})
    again["data"] |= {"vehicle": twin["data"]["vehicle"]}
    recorder.send([again, edit(disputed, batch="乙班补录")], now, "shopphone")
    recorder.send([delivery()], now, "shopphone", skew_s=5 * 3600)
