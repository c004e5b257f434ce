from fractions import Fraction

import pytest

import weighbook_factors as wf
from tests.factors.helpers import RECYCLING, SMELTING, line, power, work

AVERAGE = wf.Figures(100, 100, 100)
LEAD = wf.Product("lead", 300, "t", ("breaking", "smelting"))
PLASTIC = wf.Product("plastic", 100_000, "kg", ("breaking",))
PLANT = work(
    RECYCLING,
    power(400, factor=1, process="breaking"),
    power(600, factor=1, process="smelting"),
    power(50, factor=1, process="附属生产系统"),
)


def test_a_reduction_is_the_baseline_less_the_project():
    assert [wf.reduction(1000, project).value for project in (900, 1100)] == [100, -100]


def test_an_intensity_of_no_output_is_refused():
    with pytest.raises(wf.InputError, match="above zero"):
        wf.co2_per_unit(1, 0)


def test_a_shared_process_is_divided_by_mass():
    lead, plastic = wf.product_intensities(PLANT, [LEAD, PLASTIC])
    assert (lead.tco2, lead.per_unit.value, plastic.tco2) == (900, 3, 100)
    assert lead.energy_per_tonne.value == Fraction("368.7")  # 3000 kWh × 0.1229


def test_set_shares_come_before_mass():
    shares = {"breaking": {"lead": 90, "plastic": 10}}
    assert [p.tco2 for p in wf.product_intensities(PLANT, [LEAD, PLASTIC], shares)] == [960, 40]


def test_a_product_that_is_not_weighed_needs_set_shares():
    batteries = wf.Product("batteries", 10, "kVAh", ("breaking",))
    with pytest.raises(wf.InputError, match="set their shares"):
        wf.product_intensities(PLANT, [LEAD, batteries])


def test_standard_coal_counts_fuel_reductant_and_net_power_and_heat():
    result = work(
        SMELTING,
        line("fuel", 2, "t", "无烟煤", ncv="29.3076"),
        line("reductant", 1, "t", "焦炭", ncv="29.3076"),
        line("reductant", 1, "t", "兰炭"),
        power(11),
        power(1, "out"),
        line("heat", 100, "GJ", direction="in"),
    )
    assert wf.standard_coal(result) == 3000 + 1229 + 3412
    assert [worked.line.material for worked in wf.without_heat_value(result)] == ["兰炭"]


def test_an_energy_class_includes_its_limit():
    values = (100, "100.01", 120, 130, "130.01")
    assert [wf.energy_class(v) for v in values] == ["I", "II", "II", "III", None]


@pytest.mark.parametrize(
    ("own", "kgce", "close", "expected"),
    [
        ((89, 80, 70), 100, 10, "low"),
        ((89, 80, 70), 101, 10, None),
        ((90, 100, 110), 120, 10, "medium"),
        ((90, 100, 110), 121, 10, None),
        ((111, 120, 130), 130, 10, "high"),
        ((111, 120, 130), 131, 10, None),
        ((80, 100, 120), 90, 10, None),
        ((80, 100, 120), 90, 20, "medium"),
    ],
)
def test_a_grade_needs_all_three_figures_and_its_class(own, kgce, close, expected):
    assert wf.grade(wf.Figures(*own), AVERAGE, kgce, close).grade == expected
