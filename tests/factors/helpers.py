from fractions import Fraction
from pathlib import Path

import pytest

from weighbook_factors import InputError, calculate_file

EXAMPLES = Path(__file__).parents[2] / "examples/calc"
SMELTING, RECYCLING = "lead-smelting", "lead-acid-recycling"
WASTE, GENERAL = "waste-battery", "general-industry"


def line(source, quantity, unit="t", material=None, **keys):
    return {"source": source, "quantity": quantity, "unit": unit, "material": material, **keys}


def power(quantity, direction="in", **keys):
    return line("electricity", quantity, "MWh", direction=direction, **keys)


def steam(quantity=1000, direction="in", **keys):
    return line("heat", quantity, direction=direction, medium="steam", **keys)


def split(quantity=1000, **keys):
    """Its reaction takes 2070 × 100% × 12 / 414 / 60% = 100 t."""
    given = {"metal": "Pb", "product_t": 2070, "metal_pct": 100, "carbon_pct": 60} | keys
    return line("fuel_and_reductant", quantity, material="无烟煤") | given


def work(method, *lines, **settings):
    file = {"method": method, "electricity_factor": "0.5306", "lines": list(lines)}
    return calculate_file(file | settings)


def problems(method, *lines, **settings):
    with pytest.raises(InputError) as caught:
        work(method, *lines, **settings)
    return caught.value.problems


def product(figures):
    """ "2 0.5 44/12" multiplied out exactly: a hand calculation, left readable."""
    result = Fraction(1)
    for figure in figures.split():
        result *= Fraction(figure)
    return result
