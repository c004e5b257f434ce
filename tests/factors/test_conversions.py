from fractions import Fraction

import pytest

import weighbook_factors as wf


@pytest.mark.parametrize(
    ("convert", "arguments", "expected"),
    [
        (wf.litres_to_tonnes, (2000, "0.84"), "1.68"),
        (wf.gas_to_normal, ("293.15", 20), "273.15"),
        (wf.gas_to_normal, (100, 0, "202.65"), "200"),
        (wf.to_as_received, (80, 10), "72"),
        (wf.to_as_received, (49, 10, 2), "45"),
        (wf.ncv_to_as_received, (30, 10), "26.77"),  # 27, less 0.023 for each 1% of water
        (wf.convert_ncv, (5000, "大卡/kg"), "20.934"),
        (wf.convert_ncv, ("35.5", "MJ/m³"), "355"),
        (wf.gauge_to_absolute, ("0.7",), "0.801325"),
        (wf.off_gas_co2, (50_000, 10), "9.85"),
    ],
)
def test_a_conversion_gives_its_hand_calculation(convert, arguments, expected):
    assert convert(*arguments).value == Fraction(expected)


@pytest.mark.parametrize(
    ("convert", "arguments"),
    [
        (wf.litres_to_tonnes, (1, 0)),
        (wf.to_as_received, (80, 10, 100)),
        (wf.convert_ncv, (1, "BTU/lb")),
        (wf.gauge_to_absolute, ("-0.2",)),
        (wf.stoichiometric_factor, ("H2O",)),
        (wf.stoichiometric_factor, ("Ca(CO3",)),
        (wf.convert, (1, "t", "Nm3")),
        (wf.exact, (0.1,)),
    ],
)
def test_an_impossible_conversion_is_refused(convert, arguments):
    with pytest.raises(wf.InputError):
        convert(*arguments)


def test_stoichiometry_reads_hydrates_and_polymers():
    factors = [wf.stoichiometric_factor(f).value for f in ("H2C2O4·2H2O", "(C2H2F2)n")]
    assert factors == [Fraction("88.018") / Fraction(mass) for mass in ("126.064", "64.034")]


def test_rounding_is_half_to_even():
    values = ("27.565", "27.575", "27.5651", "-0.001")
    assert [str(wf.rounded(v)) for v in values] == ["27.56", "27.58", "27.57", "0.00"]


def test_digits_from_a_chinese_keyboard_are_read():
    assert wf.typed_number("１２。５") == Fraction("12.5")
