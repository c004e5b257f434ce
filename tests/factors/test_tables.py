"""Checks that hold for whatever rows are added to the data files."""

import shutil
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import pytest

import weighbook_factors as wf
from weighbook_factors.tables import DATA, document, folded

DEFAULTS = [default for method in wf.METHODS for default in wf.list_defaults(method)]


def test_no_key_or_spelling_is_used_twice():
    names = [name for m in wf.MATERIALS.values() for name in set(map(folded, m.spellings))]
    keys = [item.key for item in (*DEFAULTS, *wf.grid_factors())]
    assert [name for name, count in Counter(names + keys).items() if count > 1] == []


def test_every_default_is_cited_and_within_its_range():
    for default in DEFAULTS:
        assert default.table or default.document.en == "Stoichiometry", default.key
        assert wf.check_override(default.key, wf.Value(default.value)) == []


def test_every_carbonates_factor_follows_from_its_chemistry():
    # The drafting notes print these two, although they do not.
    printed = {(document("gbt-32151.43-notes"), name) for name in ("oxalic-acid", "soda-ash")}
    for default in DEFAULTS:
        if default.group == "process" and (default.document, default.subject) not in printed:
            chemistry = wf.stoichiometric_factor(wf.MATERIALS[default.subject].formula).value
            assert abs(default.value / chemistry - 1) < 0.001, default.key


@pytest.mark.parametrize(
    ("method", "fuels", "read"),
    [
        ("lead-smelting", 26, {"natural-gas", "anthracite", "diesel", "gasoline"}),
        ("lead-acid-recycling", 22, None),
        ("waste-battery", 26, None),
        ("general-industry", 24, {"natural-gas"}),
    ],
)
def test_each_method_has_its_tables_fuels_and_marks_the_second_hand_ones(method, fuels, read):
    rows = [d for d in wf.list_defaults(method) if d.parameter == "ncv"]
    assert len(rows) >= fuels
    assert {d.subject for d in rows if not d.second_hand} == (read or {d.subject for d in rows})


def test_the_proposal_is_the_latest_of_the_methods_series_that_was_out_by_a_date():
    def latest(method, area=""):
        return wf.latest_grid_factor(method, area, published_by="2025-06-30").value

    assert latest("lead-smelting") == Fraction("0.5366")
    assert latest("waste-battery", "Henan") == latest("general-industry", "河南省")
    assert latest("waste-battery", "河南") == Fraction("0.5395")


def test_every_province_has_a_regional_factor():
    assert all(wf.latest_grid_factor("waste-battery", province) for province in wf.PROVINCES)


def test_a_fuel_a_grid_factor_and_a_method_are_added_with_no_code(tmp_path):
    data = shutil.copytree(DATA.parent, tmp_path / "weighbook_factors") / "data"
    shutil.copytree(data / "methods/waste-battery", data / "methods/made-up")
    for name, row in {
        "materials.csv": "made-up,fuel,solid,t,虚构燃料,Made up,,",
        "methods/made-up/fuels.csv": "made-up,10,30,100,gbt-32151.46,C.1,yes,",
        "grid-factors.csv": "national,全国,2098,0.25,a notice,2099-01-01,1",
    }.items():
        with (data / name).open("a", encoding="utf-8") as file:
            file.write(row + "\n")
    script = (
        "from weighbook_factors import *\n"
        "fuel = Line(source='fuel', material='made-up', quantity=10, unit='t')\n"
        "print(calculate([fuel], Settings('made-up')).totals.total)\n"
        "print(latest_grid_factor('lead-smelting').value)"
    )
    out = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert out.split() == ["11", "1/4"]
