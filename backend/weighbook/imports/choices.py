"""What the user says about a file. Whatever is left out is read from the file itself."""

from dataclasses import dataclass, field

CREATE, BLANK = "create", "blank"


@dataclass
class Choices:
    sheet: str | None = None
    header_row: int | None = None
    columns: dict[str, int] | None = None  # a column's place, from 0
    fixed: dict[str, str] = field(default_factory=dict)  # for rows that leave a column empty
    unit: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    create_missing: bool = False
    # By table and then by the name in the file: an id, CREATE or BLANK.
    names: dict[str, dict[str, str]] = field(default_factory=dict)
