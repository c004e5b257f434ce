import json
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from tests.factors.helpers import GENERAL, SMELTING, WASTE, line, power, split, steam, work
from weighbook_factors import (
    calc_input,
    calculate_file,
    combine,
    result_from_dict,
    result_to_dict,
)

# How many of each spelling make one of the unit that the formulas take.
SPELLINGS = {
    "t": {"吨": 1, "kg": 1000, "公斤": 1000, "万吨": Fraction(1, 10_000)},
    "万Nm3": {"10⁴ Nm³": 1, "Nm3": 10_000, "标方": 10_000},
    "MWh": {"MW·h": 1, "kWh": 1000, "度": 1000, "万kWh": Fraction(1, 10)},
    "GJ": {"吉焦": 1, "MJ": 1000, "TJ": Fraction(1, 1000)},
}
PLAIN = [
    line("fuel", 0, "t", "烟煤", fossil_pct=90),
    line("fuel", 0, "万Nm3", "天然气", gas_analysis={"CH4": 97, "N2": 3}),
    line("reductant", 0, "t", "焦炭"),
    line("process", 0, "t", "尿素", purity_pct="46.3"),
    line("organics", 0, "t", "隔膜", formula="PP", method=WASTE),
    line("feedstock", 0, "t", "渣", direction="out", carbon_content="0.1", method=GENERAL),
    line("n2o", 0, factor=8, method=GENERAL),
    line("co2_recovered", 0, "万Nm3", purity_pct=99, method=GENERAL),
    power(0),
    power(0, "out"),
    line("heat", 0, "GJ", direction="in"),
    steam(0, "out", pressure_mpa="0.73", temperature_c=233),
]
quantities = st.integers(0, 10**10).map(lambda n: Fraction(n, 1000))


def lines_of(kinds):
    one = st.builds(lambda kind, n: kind | {"quantity": n}, st.sampled_from(kinds), quantities)
    return st.lists(one, min_size=1, max_size=8)


any_lines = lines_of([*PLAIN, split()])


@given(any_lines, st.data())
def test_the_order_of_lines_never_changes_a_total(lines, data):
    shuffled = data.draw(st.permutations(lines))
    assert work(SMELTING, *shuffled).totals == work(SMELTING, *lines).totals


@given(any_lines, st.data())
def test_the_choice_of_units_never_changes_a_total(lines, data):
    def restated(item):
        unit, per_base = data.draw(st.sampled_from(list(SPELLINGS[item["unit"]].items())))
        return item | {"unit": unit, "quantity": item["quantity"] * per_base}

    assert work(SMELTING, *map(restated, lines)).totals == work(SMELTING, *lines).totals


@given(lines_of(PLAIN), st.integers(0, 1000))
def test_splitting_a_plain_quantity_between_months_never_changes_a_total(lines, thousandths):
    months = [
        work(SMELTING, *(item | {"quantity": item["quantity"] * share / 1000} for item in lines))
        for share in (thousandths, 1000 - thousandths)
    ]
    assert combine(SMELTING, months).totals == work(SMELTING, *lines).totals


@given(quantities)
def test_fuel_and_reductant_add_up_to_what_was_consumed(quantity):
    reductant, fuel = (p.activity.value for p in work(SMELTING, split(quantity)).lines[0].parts)
    assert reductant + fuel == quantity
    assert min(reductant, fuel) >= 0


@given(any_lines)
def test_a_frozen_result_and_its_calc_file_come_back_exactly(lines):
    year = combine(
        SMELTING, [work(SMELTING, *lines), work(SMELTING, power(1), electricity_factor="0.5568")]
    )
    assert result_from_dict(json.loads(json.dumps(result_to_dict(year)))) == year
    assert calculate_file(json.loads(json.dumps(calc_input(year)))) == year


@given(any_lines)
def test_the_spreadsheet_formula_of_a_part_gives_its_figure(lines):
    for part in (part for worked in work(SMELTING, *lines).lines for part in worked.parts):
        formula = part.spreadsheet({item.name: f"({float(item.value)})" for item in part.inputs})
        assert abs(eval(formula[1:], {"MIN": min}) - part.tco2) < 1e-4
