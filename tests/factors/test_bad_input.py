import pytest

from tests.factors.helpers import (
    GENERAL,
    RECYCLING,
    SMELTING,
    WASTE,
    line,
    power,
    problems,
    split,
    steam,
    work,
)

COAL = line("fuel", 100, "t", "无烟煤")
LIME = line("process", 100, "t", "石灰石")
TWO_THIRDS = {"material": "CaCO3", "purity_pct": 67}
BAD_LINES = [
    (line("fuel", 1, "t", "无烟媒"), "material", "did you mean 无烟煤"),
    (line("fuel", 1, "t", "石灰石"), "material", "cannot be used as a fuel"),
    (line("fuel", 1, "t"), "material", "is missing"),
    (line("fule", 1, "t"), "source", "is not one of"),
    (COAL | {"nvc": 25}, "nvc", "unknown key; did you mean ncv"),
    (COAL | {"purity_pct": 95}, "purity_pct", "does not apply"),
    (line("fuel", 1, "t", "天然气"), "unit", "is measured in 万Nm3"),
    (line("fuel", 1, "L", "柴油"), "unit", "by the density"),
    (line("fuel", 1, "barrel", "柴油"), "unit", "unknown unit"),
    (power(1) | {"unit": "GJ"}, "unit", "is measured in MWh"),
    (COAL | {"quantity": -1}, "quantity", "is negative"),
    *((COAL | {"quantity": q}, "quantity", "not a finite") for q in ("NaN", "inf", "1,250", True)),
    (COAL | {"quantity": "1e15"}, "quantity", "15 digits"),
    (COAL | {"quantity": "1e-10"}, "quantity", "9 after"),
    (COAL | {"month": "2025-13"}, "month", "like 2025-06"),
    (COAL | {"carbon_per_gj": "27.4"}, "carbon_per_gj", "0.0274"),
    (COAL | {"carbon_content": 55}, "carbon_content", "0.55"),
    (COAL | {"gas_analysis": {"CH4": 100}}, "gas_analysis", "only to a gas"),
    (line("fuel", 1, "Nm3", "NG", gas_analysis={"CH4": 99, "CO": 9}), "gas_analysis", "108%"),
    (line("fuel", 1, "Nm3", "NG", gas_analysis={"fog": 99}), "gas_analysis", "chemical formula"),
    (line("reductant", 1, "t", "柴油"), "factor", "has no default"),
    (LIME | {"purity_pct": "100.1"}, "purity_pct", "over 100%"),
    (LIME | {"components": [TWO_THIRDS] * 2}, "components", "134%"),
    (split(carbon_pct=0), "carbon_pct", "above zero"),
    (split(metal="Cu"), "metal", "Pb, Zn"),
    (power(1, green="yes"), "green", "true or false"),
    (power(1, "out", green=True), "green", "only to bought"),
    (power(1, None), "direction", "is missing"),
    (steam(pressure_mpa="0.8", temperature_c=160), "temperature_c", "water, not steam"),
    (steam(enthalpy=719), "enthalpy", "water, not steam"),
    (steam(enthalpy=2768400), "enthalpy", "kJ/kg"),
    (steam(pressure_mpa=800), "pressure_mpa", "no saturated steam"),
    (steam(), "pressure_mpa", "is missing"),
    (steam(temperature_c=15) | {"medium": "hot_water"}, "temperature_c", "from 20 °C"),
    (line("heat", 1, direction="in"), "medium", "is missing"),
    (line("n2o", 1, factor=8), "source", "counted by general-industry"),
]


@pytest.mark.parametrize(("bad", "key", "cause"), BAD_LINES)
def test_a_bad_line_is_named_with_its_key_and_cause(bad, key, cause):
    (problem,) = problems(SMELTING, COAL, bad)
    assert (problem.line, problem.key) == (2, key)
    assert cause in problem.text.en
    assert problem.message.zh.startswith("第 2 行")


def test_one_run_reports_every_line():
    found = problems(SMELTING, *(bad for bad, _, _ in BAD_LINES))
    assert [p.line for p in found] == list(range(1, len(BAD_LINES) + 1))


def test_one_run_reports_every_fault_of_a_line_even_under_an_unknown_method():
    found = problems("lead", line("fuel", -1, "t", "天然气", oxidation_pct=101, colour=1), year=1)
    assert {p.key for p in found} == {
        "method",
        "year",
        "quantity",
        "unit",
        "oxidation_pct",
        "colour",
    }


def test_a_steam_line_with_a_bad_factor_is_still_found_to_be_water():
    found = problems(WASTE, steam(-1, pressure_mpa=1, temperature_c=100, factor=-1))
    assert {p.key for p in found} == {"quantity", "factor", "temperature_c"}


@pytest.mark.parametrize(
    ("method", "bad", "others"),
    [
        (RECYCLING, split(), "lead-smelting"),
        (WASTE, line("reductant", 1, "t", "焦炭"), "lead-smelting, lead-acid-recycling"),
        (WASTE, line("process", 1, "t", "尿素"), "lead-smelting"),
        (GENERAL, line("organics", 1, "t", "隔膜", factor=3), "waste-battery"),
        (WASTE, line("co2_recovered", 1, "Nm3", purity_pct=99), "general-industry"),
    ],
)
def test_a_source_that_the_method_lacks_names_the_methods_that_have_it(method, bad, others):
    (problem,) = problems(method, bad)
    assert problem.text.en.endswith(f"it is counted by {others}")


def test_power_with_no_grid_factor_is_refused_with_the_latest_one():
    (problem,) = problems(SMELTING, power(1), electricity_factor=None)
    assert "The latest is 0.5306" in problem.text.en


def test_organics_have_no_default_factor():
    (problem,) = problems(WASTE, line("organics", 1, "t", "隔膜"))
    assert problem.key == "factor"


@pytest.mark.parametrize(
    ("odd", "warning"),
    [
        (LIME | {"purity_pct": "0.95"}, "written 95, not 0.95"),
        (LIME | {"conversion_pct": 1}, "written 95, not 0.95"),
        (COAL | {"oxidation_pct": "0.94"}, "written 95, not 0.95"),
        (split(metal_pct="0.915"), "written 95, not 0.95"),
        (COAL | {"ncv": 6000}, "check its unit"),
        (line("fuel", 1, "m3", "天然气"), "7.3%"),
        (power(1, factor="0.6101"), "in no published series"),
        (line("heat", 1, "GJ", direction="in", factor=110), "check its unit"),
    ],
)
def test_a_likely_slip_is_computed_with_a_warning(odd, warning):
    (found,) = work(SMELTING, odd).warnings
    assert warning in found.text.en
