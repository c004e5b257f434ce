"""Numbers that know how a spreadsheet derives them from other numbers in the same document."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Protocol

Number = Fraction | Decimal | int


class Cells(Protocol):
    """Where the figures stand, as seen from the sheet that a formula is on."""

    def of(self, figure: "Figure") -> str: ...

    def ranges(self, figures: Sequence["Figure"]) -> list[str]:
        """In the order given, with each run down a column as one range."""

    def column(self, table: object, title: str) -> str:
        """The whole of one column of a streamed table."""


@dataclass(frozen=True, eq=False)
class Figure:
    """`value` is always the server's. With no `places`, it is shown with the digits that it has.

    A figure that stands in a workbook twice is, the second time, a reference to the first.
    """

    value: Number
    places: int | None = None
    formula: Callable[[Cells], str] | None = None
    mark: str = ""  # a footnote's sign, printed after the number

    def again(self, places: int | None = None) -> "Figure":
        """For quoting a figure ahead of the table that works it out."""
        shown = self.places if places is None else places
        return Figure(self.value, shown, lambda cells: cells.of(self))


def _terms(cells: Cells, figures: Sequence[Figure]) -> list[str]:
    return [f"SUM({place})" if ":" in place else place for place in cells.ranges(figures)]


def total(
    added: Sequence[Figure],
    taken: Sequence[Figure] = (),
    places: int | None = 2,
    value: Number | None = None,
) -> Figure:
    """Give `value` where the server has its own sum, so that a recalculation checks it."""

    def formula(cells: Cells) -> str:
        text = "-".join(["+".join(_terms(cells, added)), *_terms(cells, taken)])
        # In floating point 0.72 - 0.66 - 0.06 is not zero.
        return f"ROUND({text},9)" if taken else text

    if value is None:
        value = sum(Fraction(f.value) for f in added) - sum(Fraction(f.value) for f in taken)
    return Figure(value, places, formula if added or taken else None)


def percent(part: Figure, whole: Figure, places: int = 2) -> Figure | None:
    if not whole.value:
        return None
    share = Fraction(part.value) / Fraction(whole.value) * 100
    return Figure(share, places, lambda cells: f"{cells.of(part)}/{cells.of(whole)}*100")


def weighted_mean(values: Sequence[Figure], weights: Sequence[Sequence[Figure]]) -> Figure:
    """Each value weighs the product of the figures that stand beside it in `weights`."""
    products = [Fraction(1)] * len(values)
    for column in weights:
        products = [p * Fraction(f.value) for p, f in zip(products, column, strict=True)]
    if not sum(products):
        return values[0].again()
    weighted = sum(p * Fraction(f.value) for p, f in zip(products, values, strict=True))
    mean = Fraction(weighted) / sum(products)

    def summed(cells: Cells, columns: Sequence[Sequence[Figure]]) -> str:
        ranges = [cells.ranges(column) for column in columns]
        if all(len(found) == 1 for found in ranges):
            return f"SUMPRODUCT({','.join(found[0] for found in ranges)})"
        rows = ("*".join(map(cells.of, row)) for row in zip(*columns, strict=True))
        return f"({'+'.join(rows)})"

    return Figure(
        mean, None, lambda cells: f"{summed(cells, [values, *weights])}/{summed(cells, weights)}"
    )
