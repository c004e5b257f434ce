"""A dry or gross figure that passed for an as-received one would overstate CO2."""

from decimal import Decimal

import pytest

from tests.support.spreadsheets import bring, causes, revisions


def assay(headings, figures, **options):
    text = f"化验日期\t样品名称\t{headings}\n2026/3/5\t无烟煤\t{figures}"
    return bring(text.replace("|", "\t"), "assay", **options)


@pytest.mark.parametrize(
    ("heading", "basis"),
    [
        ("低位发热量(MJ/kg)", None),
        ("Qnet,v,ar(MJ/kg)", None),
        ("干基低位发热量(MJ/kg)", "dry"),
        ("低位发热量（干燥基）(MJ/kg)", "dry"),
        ("发热量Qnet,d(MJ/kg)", "dry"),
        ("Net calorific value, dry basis (MJ/kg)", "dry"),
        ("Qnet,ad(MJ/kg)", "air_dried"),
        ("空气干燥基低位发热量(MJ/kg)", "air_dried"),
    ],
)
def test_a_heading_gives_its_result_s_basis(plant, heading, basis):
    assert causes(assay(f"水分(空干基)|全水分|{heading}", "2|8|27")) == {}
    data = revisions()[0].data
    read = [data.get(name) for name in ("ncv", "basis", "moisture_pct", "air_dried_moisture_pct")]
    assert read == [27, basis, 8, 2]


def test_of_several_calorific_values_the_as_received_net_one_is_read(plant):
    headings = "发热量(高位)(MJ/kg)|低位发热量(干基)(MJ/kg)|热值(收到基)(MJ/kg)|固定碳(干基)"
    assay(headings, "29|28|25|80")
    data = revisions()[0].data
    assert (data["ncv"], data.get("basis"), data["fixed_carbon_pct"]) == (25, None, 80)


@pytest.mark.parametrize(
    ("heading", "carbon"),
    [("元素碳Cd(%)", "73.6"), ("空干基含碳量(%)", "75.102041")],  # 80 × 92 ÷ 100, and ÷ 98
)
def test_dry_carbon_beside_an_as_received_calorific_value_is_converted(plant, heading, carbon):
    for _ in range(2):
        assay(f"Qnet,ar(MJ/kg)|{heading}|Mt(%)|Mad(%)", "25|80|8|2")
    (revision,) = revisions()
    data = revision.data
    assert (data["ncv"], data["carbon_pct"], data["basis"]) == (25, Decimal(carbon), "as_received")
    assert data["remark"].endswith("干燥基 80")


@pytest.mark.parametrize(
    ("headings", "figures", "cause"),
    [
        ("干基低位发热量(MJ/kg)", "27", "Total moisture"),
        ("Qnet,ar(MJ/kg)|元素碳(干基)", "25|80", "Total moisture"),
        ("Qnet,ar(MJ/kg)|元素碳(空干基)|全水", "25|80|8", "Air-dried moisture"),
        ("Qnet,ar(MJ/kg)|元素碳(干基)|全水", "25|80|108", "100"),
        ("Qnet,d(MJ/kg)|收到基元素碳|全水", "27|74|8", "different bases"),
    ],
)
def test_a_result_that_cannot_be_converted_is_rejected(plant, headings, figures, cause):
    assert cause in causes(assay(headings, figures))[2]


def test_a_gross_calorific_value_is_pointed_out_and_cannot_be_chosen(plant):
    table = "发热量Qgr,d(MJ/kg)|固定碳(%)", "29|80"
    chosen = {"date": 0, "material_id": 1, "ncv": 2}
    assert "Qgr,d" in assay(*table).warnings[0].en
    assert "ncv" not in revisions()[0].data
    assert "gross" in causes(assay(*table, columns=chosen))[2]
