"""An entry that the sample plant will make, and the times at which entries fall."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from weighbook.periods.calendar import Calendar


@dataclass
class Planned:
    kind: str
    at: datetime
    data: dict[str, Any]

    @property
    def wire_data(self) -> dict[str, Any]:
        data: dict[str, Any] = json.loads(json.dumps(self.data, default="{:f}".format))
        return data


@dataclass(frozen=True)
class Month:
    name: str
    calendar: Calendar
    rng: Random

    @property
    def start(self) -> datetime:
        return self.calendar.start(self.name)

    @property
    def end(self) -> datetime:
        return self.calendar.end(self.name)

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    def moments(self, count: int, hours: tuple[int, int]) -> list[datetime]:
        """Spread evenly over the days from the first on, and at random between the hours."""
        return sorted(
            self.start
            + timedelta(days=n * self.days // count, hours=hours[0])
            + timedelta(minutes=self.rng.randrange((hours[1] - hours[0]) * 60))
            for n in range(count)
        )

    def closing(self, kind: str, **data: Any) -> Planned:
        """An entry of the month's last minutes."""
        at = self.end - timedelta(minutes=self.rng.randint(5, 25))
        return Planned(kind, at, {**data, "closes_month": self.name})

    def invoice(self, material: str, store: str, quantity: Decimal, **data: Any) -> Planned:
        billed = {
            "material_id": material,
            "store_id": store,
            "quantity": quantity,
            "ticket": f"FP{self.name.replace('-', '')}{self.rng.randrange(10**6):06}",
            "period_start": self.calendar.first_day(self.name).isoformat(),
            "period_end": self.calendar.last_day(self.name).isoformat(),
        }
        return Planned("invoice", self.end - timedelta(hours=7), {"unit": "t", **billed, **data})
