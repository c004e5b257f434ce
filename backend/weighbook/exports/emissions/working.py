"""Each CO2 figure over its inputs, as figures whose formulas come from weighbook_factors."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from weighbook.exports import words
from weighbook.exports.document.figures import Cells, Figure
from weighbook_factors import MATERIALS, Category, Input, LineResult, Part, Result, Step

_ACTIVITY = ("quantity", "consumed", "mass")
# Written out inside the formula for the tonnes, which keeps the tables narrow.
_INLINE = ("energy_gj", "fuel_factor")
_PLACES = {"t": 3, "GJ": 3, "万Nm3": 4}

Activity = Callable[[LineResult, Input], Figure]


@dataclass(frozen=True, eq=False)
class Worked:
    """One part of one line. `figures` has its inputs and results by their names in the formulas."""

    result: LineResult
    part: Part
    figures: dict[str, Figure]

    @property
    def tco2(self) -> Figure:
        return self.figures["tco2"]

    @property
    def name(self) -> str:
        """A component is named after its batch too."""
        line, own = self.result.line, self.part.name.zh
        if not line.components:
            return own
        formula = words.formula(MATERIALS[self.part.material].formula)
        return f"{line.label or line.material}中的 {formula}"

    @property
    def counted(self) -> bool:
        """Whether it is in the enterprise's total."""
        return not self.part.apart and not self.result.line.internal

    def input(self, name: str) -> Input:
        found = self.part.get(name)
        assert found is not None
        return found


def wholly_fossil(item: Input) -> bool:
    """An assumption that goes without saying."""
    return item.name == "fossil_pct" and item.value == 100


def _unlinked(_: LineResult, item: Input) -> Figure:
    return Figure(item.value)


def work(result: Result, activity: Activity = _unlinked) -> list[Worked]:
    """Ordered so that the months of one material stand together, and sum as one range."""
    rows = [row for line in result.lines for row in _parts(line, activity)]
    units = list(dict.fromkeys(line.line.accounting_unit for line in result.lines))
    kinds = {category: at for at, category in enumerate(Category)}

    def order(row: Worked) -> tuple[object, ...]:
        line = row.result.line
        place = units.index(line.accounting_unit), not row.counted, kinds[row.part.category]
        return *place, row.part.name.zh, line.process, line.month

    return sorted(rows, key=order)


def _parts(line: LineResult, activity: Activity) -> Iterator[Worked]:
    done: dict[Step, dict[str, Figure]] = {}  # the two parts of a split share its first steps
    for part in line.parts:
        figures: dict[str, Figure] = {}
        for step in part.steps:
            if step in done:
                figures |= done[step]
                continue
            for item in step.inputs:
                if item.name not in figures and item.name not in _INLINE:
                    measured = item.name in _ACTIVITY
                    figures[item.name] = activity(line, item) if measured else Figure(item.value)
            if step is part.steps[-1]:
                figures["tco2"] = _computed(step, part.spreadsheet, figures, 2)
            elif step.result.name not in _INLINE:
                places = _PLACES.get(step.unit)
                figures[step.result.name] = _computed(step, step.spreadsheet, figures, places)
                done[step] = dict(figures)
        yield Worked(line, part, figures)


def _computed(
    step: Step,
    write: Callable[[dict[str, str]], str],
    inputs: dict[str, Figure],
    places: int | None = None,
) -> Figure:
    known = dict(inputs)

    def formula(cells: Cells) -> str:
        return write({name: cells.of(figure) for name, figure in known.items()})

    return Figure(step.value, places, formula)


def stepped(step: Step, places: int | None, **inputs: Figure) -> Figure:
    """The result of one step, over the figures that stand for its inputs."""
    return _computed(step, step.spreadsheet, inputs, places)
