"""Each expectation is the method's formula written out by hand, with the printed defaults."""

from fractions import Fraction

import pytest

from tests.factors.helpers import (
    GENERAL,
    RECYCLING,
    SMELTING,
    WASTE,
    line,
    power,
    product,
    split,
    steam,
    work,
)
from weighbook_factors import METHODS

COAL = line("fuel", 100, "t", "无烟煤")
GAS = line("fuel", 2, "万Nm3", "天然气")
LIME = line("process", 100, "t", "石灰石")
BURNT = "26.7 0.0274 0.94 44/12"
ANALYSIS = {"甲烷": 90, "C2H6": 5, "C3H8": 1, "CO2": 2, "N2": 2}
HOT = line("heat", 1000, direction="in", medium="hot_water", temperature_c=80)
NITRIC = line("n2o", 1000, factor=8)


@pytest.mark.parametrize(
    ("method", "given", "key", "by_hand"),
    [
        (SMELTING, COAL, "combustion", f"100 {BURNT}"),
        (WASTE, COAL, "combustion", f"100 {BURNT}"),
        (RECYCLING, COAL, "combustion", "100 20.304 0.02749 0.94 44/12"),
        (GENERAL, COAL, "combustion", "100 24.515 0.02749 0.94 44/12"),
        (WASTE, GAS, "combustion", "2 389.31 0.0153 0.99 44/12"),
        (RECYCLING, line("fuel", 1, "t", "炼厂干气"), "combustion", "45.998 0.0182 0.99 44/12"),
        (WASTE, COAL | {"ncv": 25, "oxidation_pct": 90}, "combustion", "100 25 0.0274 0.9 44/12"),
        (WASTE, COAL | {"carbon_per_gj": "0.03"}, "combustion", "100 26.7 0.03 0.94 44/12"),
        (WASTE, COAL | {"carbon_content": "0.7", "ncv": 25}, "combustion", "100 0.7 0.94 44/12"),
        (WASTE, COAL | {"fossil_pct": 80}, "combustion", f"100 {BURNT} 0.8"),
        (GENERAL, GAS | {"gas_analysis": ANALYSIS}, "combustion", "2 1.05 120 10/224 0.99 44/12"),
        (SMELTING, line("reductant", 10, "t", "焦炭"), "reductant", "10 2.862"),
        (SMELTING, line("reductant", 10, "t", "半焦"), "reductant", "10 2.853"),
        (SMELTING, line("reductant", 5000, "Nm3", "天然气"), "reductant", "0.5 21.622"),
        (RECYCLING, line("reductant", 10, "t", "anthracite"), "reductant", "10 1.924"),
        (RECYCLING, line("reductant", 10, "t", "焦粉", factor=3), "reductant", "30"),
        (SMELTING, split(), "reductant", "340.3 1.924"),  # 100 + 0.267 × 900
        (SMELTING, split(), "combustion", f"659.7 {BURNT}"),
        (SMELTING, split(q="0.2"), "reductant", "280 1.924"),
        (SMELTING, split(metal="Zn", product_t=650), "reductant", "707.5 1.924"),
        (SMELTING, split(ncv=20), "combustion", "659.7 20 0.0274 0.94 44/12"),
        (SMELTING, LIME, "carbonates", "100 0.440"),
        (RECYCLING, LIME, "carbonates", "100 0.43971"),
        (WASTE, LIME | {"purity_pct": 95, "conversion_pct": 90}, "process", "95 0.4397 0.9"),
        (GENERAL, line("process", 100, "t", "Na₂CO₃"), "process", "100 0.4149"),
        (SMELTING, line("process", 100, "t", "纯碱"), "process", "100 0.411"),
        (SMELTING, line("process", 100, "t", "草酸"), "oxalic_acid", "100 0.349"),
        (SMELTING, line("process", 60, "t", "尿素"), "urea", "44"),
        (
            WASTE,
            line("organics", 100, "t", "隔膜", factor=3, content_pct=5, conversion_pct=90),
            "process",
            "100 0.05 3 0.9",
        ),
        # C3H4O3 is 88.062 g/mol.
        (WASTE, line("organics", "88.062", "t", "电解液", formula="EC"), "organics", "3 44.009"),
        (GENERAL, NITRIC, "process", "8 310"),
        (GENERAL, NITRIC | {"removal_pct": 80, "uptime_pct": 90}, "n2o", "8 0.28 310"),
        (GENERAL, line("co2_recovered", 30000, "Nm3", purity_pct=99), "recovered", "3 0.99 19.7"),
        (WASTE, line("electricity", 3, "万kWh", direction="in"), "electricity_in", "30 0.5306"),
        (WASTE, power(10, factor="0.5"), "electricity_in", "5"),
        (RECYCLING, line("heat", 100, "GJ", direction="in"), "heat_in", "11"),
        (WASTE, line("heat", 100, "GJ", direction="in", factor="0.09"), "heat_in", "9"),
        (WASTE, HOT, "heat_in", "60 4.1868 0.11"),
        (WASTE, steam(pressure_mpa=1), "heat_in", "2693.26 0.11"),  # 2777.0 − 83.74
        (WASTE, steam(enthalpy="3083.74"), "heat_in", "3000 0.11"),
    ],
)
def test_a_source_gives_its_hand_calculation(method, given, key, by_hand):
    assert work(method, given).totals[key] == product(by_hand)


def test_a_reaction_that_needs_more_than_was_used_makes_all_of_it_reductant():
    result = work(SMELTING, split(90))
    assert (result.totals.reductant, result.totals.combustion) == (product("90 1.924"), 0)
    assert "all of it counts as reductant" in result.warnings[0].text.en


def test_a_gas_is_split_by_its_carbon_per_volume():
    gas = split(100, material="天然气", unit="万Nm3", carbon_pct=None, carbon_content=6)
    totals = work(SMELTING, gas).totals  # 60 t of carbon is 10 万Nm3; 10 + 0.267 × 90 = 34.03
    assert totals.reductant == product("34.03 21.622")
    assert totals.combustion == product("65.97 6 0.99 44/12")


def test_a_batch_of_several_carbonates_is_the_sum_of_them():
    parts = [{"material": "CaCO3", "purity_pct": 80}, {"material": "MgCO3", "purity_pct": 10}]
    result = work(WASTE, LIME | {"components": parts})
    assert result.totals.process == product("80 0.4397") + product("10 0.5220")


def test_feedstock_is_carbon_in_less_carbon_out():
    fed = line("feedstock", 100, "t", "甲醇", direction="in", carbon_content="0.375")
    made = line("feedstock", 50, "t", "产品", direction="out", carbon_content="0.15")
    assert work(GENERAL, fed, made).totals.process == 110  # 30 tC
    assert "more carbon leaves" in work(GENERAL, made).warnings[0].text.en


def test_recovered_co2_comes_off_the_direct_total():
    totals = work(GENERAL, NITRIC, line("co2_recovered", 1, "万Nm3", purity_pct=100)).totals
    assert totals.direct == totals.total == Fraction("2460.3")


@pytest.mark.parametrize(
    ("method", "settings", "tonnes"),
    [
        (SMELTING, {}, "530.6"),
        (SMELTING, {"green_power_at_zero": True}, "0"),
        (RECYCLING, {}, "0"),
        (WASTE, {}, "530.6"),
        (GENERAL, {}, "530.6"),
    ],
)
def test_green_power_follows_the_method(method, settings, tonnes):
    result = work(method, power(1000, green=True), power(100), **settings)
    assert result.totals.total == Fraction(tonnes) + Fraction("53.06")
    assert result.green_power == (1000, Fraction(tonnes))


@pytest.mark.parametrize("method", METHODS)
def test_exported_heat_is_always_deducted_and_power_except_for_waste_batteries(method):
    result = work(method, power(1000), power(100, "out"), line("heat", 100, "GJ", direction="out"))
    sold = Fraction("53.06")
    deducted, apart = (0, {"exported_power": sold}) if method == WASTE else (sold, {})
    assert (result.totals.electricity_out, result.apart) == (deducted, apart)
    assert result.totals.total == Fraction("530.6") - deducted - 11


def test_what_is_reported_apart_stays_out_of_the_total():
    result = work(
        SMELTING,
        COAL | {"fossil_pct": 75},
        power(100, apart="bought_gases"),
        line("stated", 40, apart="sink"),
    )
    assert result.totals.total == product(f"75 {BURNT}")
    assert result.apart == {
        "biomass": product(f"25 {BURNT}"),
        "bought_gases": Fraction("53.06"),
        "sink": 40,
    }


def test_process_totals_leave_out_ancillary_systems_and_add_up_to_their_route():
    lines = [("粗铅工序", 1), ("铅电解精炼工序", 2), ("氧化锌回收工序", 4), ("附属生产系统", 8)]
    result = work(SMELTING, *(power(n, factor=1, process=name) for name, n in lines))
    assert {name: sums.total for name, sums in result.by_process.items()} == dict(lines[:3])
    assert result.by_route["primary"].total == 3
    assert (result.ancillary.total, result.totals.total) == (8, 15)


def test_the_secondary_route_is_the_sum_of_its_five_processes():
    names = ["废铅蓄电池预处理", "铅膏冶炼", "铅栅冶炼", "火法精炼", "再生铅电解精炼", "粗铅"]
    result = work(SMELTING, *(power(2**n, factor=1, process=p) for n, p in enumerate(names)))
    assert result.by_route["secondary"].total == 31


def test_heat_passed_between_processes_shows_in_each_and_cancels():
    heat = line("heat", 100, "GJ", internal=True)
    result = work(
        SMELTING,
        heat | {"direction": "out", "process": "a"},
        heat | {"direction": "in", "process": "b"},
    )
    assert [sums.total for sums in result.by_process.values()] == [-11, 11]
    assert (result.totals.heat_in, result.totals.heat_out) == (0, 0)


def test_an_other_activity_takes_its_own_methods_defaults():
    result = work(SMELTING, COAL, COAL | {"method": GENERAL, "accounting_unit": "制酸"})
    assert result.by_unit["制酸"].total == product("100 24.515 0.02749 0.94 44/12")
    assert result.by_unit[""].total == product(f"100 {BURNT}")


def test_a_lines_own_value_comes_before_an_override_and_that_before_the_default():
    overrides = {f"{WASTE}/fuel/anthracite/{key}": 20 for key in ("ncv", "oxidation_pct")}
    (part,) = work(WASTE, COAL | {"ncv": 25}, overrides=overrides).lines[0].parts
    assert {item.name: item.origin for item in part.inputs} == {
        "quantity": None,
        "ncv": "measured",
        "oxidation_pct": "overridden",
        "carbon_per_gj": "default",
        "fossil_pct": "assumed",
    }
    assert part.tco2 == product("100 25 0.0274 0.2 44/12")
    assert part.get("carbon_per_gj").note.en == "GB/T 32151.46-2024, Table C.1"
    assert part.clause.en == "GB/T 32151.46-2024, §6.2.2.1, formula (2)"


def test_a_suppliers_heat_factor_is_marked_as_the_suppliers():
    (part,) = work(WASTE, HOT, heat_factor="0.09").lines[0].parts
    assert (part.get("factor").value, part.get("factor").origin) == (Fraction("0.09"), "supplier")


def test_a_published_grid_factor_is_second_hand_until_confirmed():
    (factor,) = work(SMELTING, power(1), COAL).second_hand
    assert factor.key == "grid/national/全国/2023"
    assert not work(SMELTING, power(1), confirmed=[factor.key]).second_hand


def test_a_confirmation_holds_for_a_grid_figure_that_two_grids_share():
    file = {"electricity_factor": "0.5271", "confirmed": ["grid/regional/南方/2012"]}
    assert not work(WASTE, power(1), **file).second_hand
