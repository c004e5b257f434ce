"""The instrument register (计量器具一览表) as it stood on a day, for screens and exports."""

import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum

from weighbook.core.i18n import _l, both, local
from weighbook.plant import terms
from weighbook.plant.models import Instrument, InstrumentEvent, listed
from weighbook_factors import Text

# A scale's plate counts its divisions with these. They are no error in percent, as a class is.
SCALE_GRADES = ("I", "II", "III", "IIII")
DUE_SOON = timedelta(days=30)


class Status(StrEnum):
    VALID = "valid"
    RESTRICTED = "restricted"
    OVERDUE = "overdue"
    UNCALIBRATED = "uncalibrated"
    STOPPED = "stopped"
    RETIRED = "retired"

    @property
    def label(self) -> Text:
        return {
            Status.VALID: both("Certificate valid"),
            Status.RESTRICTED: both("Limited use"),
            Status.OVERDUE: both("Calibration overdue"),
            Status.UNCALIBRATED: both("No certificate"),
            Status.STOPPED: both("Out of service"),
            Status.RETIRED: both("Scrapped"),
        }[self]


# The columns that GB/T 32151.46 and the T/ATCRR draft ask for, and the latest certificate.
HEADINGS = (
    _l("Plant's number"),
    _l("Name"),
    _l("Kind of instrument"),
    _l("Model"),
    _l("Accuracy class"),
    _l("Manufacturer"),
    _l("Serial number"),
    _l("Place of use"),
    _l("Status"),
    _l("Last calibrated"),
    _l("Valid until"),
    _l("Certificate number"),
    _l("Calibrated by"),
)


@dataclass(frozen=True)
class RegisterRow:
    instrument: Instrument
    status: Status
    due_soon: bool
    calibration: InstrumentEvent | None  # the latest that it passed
    events: list[InstrumentEvent]  # its file up to the day; `file_sha256` names the evidence

    def cells(self) -> tuple[str | Decimal | date | None, ...]:
        """The values under HEADINGS. Both follow the current language."""
        it, last = self.instrument, self.calibration
        kind = terms.INSTRUMENT_KINDS[it.kind]
        return (
            *(it.code, it.name, str(kind), it.model, it.accuracy_class, it.manufacturer),
            *(it.serial_number, it.location, local(self.status.label)),
            *(
                (last.day, last.due_on, last.certificate_number, last.agency)
                if last
                else [None] * 4
            ),
        )


def register_row(instrument: Instrument, day: date) -> RegisterRow:
    events = [event for event in instrument.events if not event.retired and event.day <= day]
    last = next((event for event in reversed(events) if event.kind == "calibration"), None)
    due_on = instrument.due_on(day)
    if instrument.retired:
        status = Status.RETIRED
    elif not instrument.in_service(day):
        status = Status.STOPPED
    elif last is None or due_on is None:
        status = Status.UNCALIBRATED
    elif due_on < day:
        status = Status.OVERDUE
    else:
        status = Status.RESTRICTED if last.restricted else Status.VALID
    usable = status in (Status.VALID, Status.RESTRICTED)
    due_soon = usable and due_on is not None and due_on - DUE_SOON <= day
    return RegisterRow(instrument, status, due_soon, last, events)


def register_rows(enterprise_id: str, day: date) -> list[RegisterRow]:
    """Every instrument by its number. Retired ones are there too, since old tickets name them."""
    instruments = sorted(listed(Instrument, enterprise_id), key=lambda it: it.code)
    return [register_row(instrument, day) for instrument in instruments]


def bare_class(written: str) -> str:
    """An accuracy class without the marks around it: 0.5S级 gives 0.5, and Ⅲ级 gives III."""
    return unicodedata.normalize("NFKC", written).upper().strip("级S%± ")
