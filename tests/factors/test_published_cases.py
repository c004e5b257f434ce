"""The worked example of GB/T 32151.43's drafting notes, and a battery maker's verified 2022."""

import json
from decimal import Decimal

import pytest

from tests.factors.helpers import EXAMPLES
from weighbook_factors import calculate_file, co2_per_output_value, rounded


def case(name):
    return calculate_file(json.loads((EXAMPLES / f"{name}.json").read_text("utf-8")))


def assert_printed(value, printed):
    assert rounded(value, len(printed.partition(".")[2])) == Decimal(printed)


@pytest.mark.parametrize(
    ("key", "printed"),
    [
        ("combustion", "100018.5"),
        ("reductant", "75733.58"),
        ("process", "14952.4"),
        ("electricity_in", "127034.20"),
        ("heat_out", "9440.55"),
        ("direct", "190704.5"),
        ("total", "308298.2"),
    ],
)
def test_the_smelter_gives_its_published_totals(key, printed):
    assert_printed(case("lead-smelting").totals[key], printed)


@pytest.mark.parametrize(
    ("index", "printed"),
    [
        (4, {"ad1": "10921.41", "ad2": "3237.53", "quantity": "14158.94", "tco2": "27241.81"}),
        (5, {"ad1": "3391.07", "ad2": "20751.95", "quantity": "24143.02", "tco2": "46451.17"}),
    ],
)
def test_the_smelters_splits_give_tables_4_and_5(index, printed):
    reductant = case("lead-smelting").lines[index].parts[0]
    for name, figure in printed.items():
        assert_printed(reductant.get(name).value, figure)


def test_the_smelters_steam_is_read_as_saturated():
    (heat,) = case("lead-smelting").lines[-1].parts
    assert_printed(heat.get("enthalpy").value, "2768.40")
    assert_printed(heat.activity.value, "85823.21")


def test_the_battery_maker_gives_its_published_total_and_intensity():
    totals = case("general-industry").totals
    assert_printed(totals.total, "14607.29")
    assert_printed(co2_per_output_value(totals.total, "43631.22").value, "0.33")
