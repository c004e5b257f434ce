"""Tables C.3 and C.4 of GB/T 32151.46 against IAPWS-IF97. docs/methods.md explains the gaps."""

from fractions import Fraction

import pytest
import seuif97
from hypothesis import given
from hypothesis import strategies as st

from weighbook_factors import InputError, saturation_temperature, steam_enthalpy
from weighbook_factors.steam import SATURATED, SUPERHEATED

# The table fills these rows with a straight line between its rows at 400, 450 and 500 °C.
STRAIGHT = {420: (400, 450), 440: (400, 450), 460: (450, 500), 480: (450, 500)}


def if97(pressure, temperature):
    return seuif97.pt2h(float(pressure), float(temperature))


VAPOUR = {
    (p, t): h
    for (p, t), h in SUPERHEATED.items()
    if t > (seuif97.px2t(float(p), 1) if p < 22 else 374)
}


def test_the_reference_gives_the_check_values_of_if97s_release():
    assert if97(0.0035, 700 - 273.15) == pytest.approx(3335.68375, abs=1e-4)
    assert if97(30, 700 - 273.15) == pytest.approx(2631.49474, abs=1e-4)


def test_every_saturated_row_agrees_with_if97_until_the_critical_point_is_near():
    assert len(SATURATED) == 72
    for p, (t, h) in SATURATED.items():
        allowed = 1.5 if p <= 15 else 5 if p <= 21 else 30
        assert float(h) == pytest.approx(seuif97.px2h(float(p), 1), abs=allowed), p
        assert float(t) == pytest.approx(seuif97.px2t(float(p), 1), abs=0.06), p
        assert steam_enthalpy(p).value == h


def test_every_vapour_cell_agrees_with_if97_or_lies_on_the_tables_own_straight_line():
    assert (len(SUPERHEATED), len(VAPOUR)) == (372, 211)
    for (p, t), h in VAPOUR.items():
        assert steam_enthalpy(p, t).value == h
        if t in STRAIGHT and p >= 14:
            low, high = STRAIGHT[t]
            assert h == VAPOUR[p, low] + (VAPOUR[p, high] - VAPOUR[p, low]) * (t - low) / 50
        elif (p, t) != (Fraction("0.01"), 550):
            allowed = 7 if t == 400 and p >= 20 else 2.8
            assert float(h) == pytest.approx(if97(p, t), abs=allowed), (p, t)


def test_the_cell_at_550_degrees_and_the_lowest_pressure_is_three_under_its_neighbours_line():
    p = Fraction("0.01")
    assert (VAPOUR[p, 540] - VAPOUR[p, 500]) * 5 / 4 + VAPOUR[p, 500] - VAPOUR[p, 550] == 3


def test_the_cells_more_than_one_percent_off_are_used_with_a_warning():
    warned = {cell for cell in VAPOUR if steam_enthalpy(*cell).warning}
    assert warned == {cell for cell, h in VAPOUR.items() if abs(h / if97(*cell) - 1) > 0.01}
    assert warned == {(25, 420), (30, 420), (30, 440)}


@pytest.mark.parametrize(
    ("pressure", "temperature", "expected"),
    [
        ("1.4", None, "2788.4"),
        ("1.7", None, "2793.8"),
        ("1.8", None, "2795.1"),
        ("0.5", 400, "3271.8"),
        (25, 540, "3304.7"),
        ("0.85", None, "2770.7"),  # halfway from 2768.4 to 2773.0
        ("0.8", "165.42", "2768.4"),
        ("0.8", "170.42", "2768.4"),
        ("0.75", 210, "2863.975"),  # the mean of 2855.5, 2827.5, 2898 and 2874.9
    ],
)
def test_the_tables_are_corrected_and_interpolated(pressure, temperature, expected):
    assert steam_enthalpy(pressure, temperature).value == Fraction(expected)


@pytest.mark.parametrize(("pressure", "temperature"), [(2, 225), ("0.8", 175), (1, 650)])
def test_beside_a_liquid_cell_or_off_the_table_if97_answers(pressure, temperature):
    found = steam_enthalpy(pressure, temperature)
    assert float(found.value) == pytest.approx(if97(pressure, temperature), abs=1e-4)
    assert "IF97" in found.note.en


@pytest.mark.parametrize(
    ("pressure", "temperature"), [("0.8", "165.41"), (30, 240), (25, None), (200, 500), (0, None)]
)
def test_water_and_impossible_states_are_refused(pressure, temperature):
    with pytest.raises(InputError):
        steam_enthalpy(pressure, temperature)


@given(st.integers(1, 21_000), st.sampled_from(["-5", "0", "0.001", "0.05", "0.5", "3", "40"]))
def test_steam_near_saturation_never_gets_the_enthalpy_of_water(kilopascals, above):
    pressure = Fraction(kilopascals, 1000)
    found = steam_enthalpy(pressure, saturation_temperature(pressure) + Fraction(above))
    assert found.value > seuif97.px2h(float(pressure), 1) - 10
