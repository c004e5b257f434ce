import pytest

from tests.support.ledgers import ANTHRACITE, F, Works, found
from weighbook_factors import Origin

PER_GJ = F("0.0274") * F("0.94") * 44 / 12


def mean(book, name="ncv"):
    (row,) = (row for row in book.parameters if row.name == name)
    return row


def two_batches(works, material="anthracite"):
    for batch, net, ncv in ("A-1", "30", "20"), ("A-2", "10", "28"):
        works.add("receipt", "03-02 08:00", net, batch=batch, material_id=material)
        works.assay("03-03 08:00", material, batch=batch.lower(), ncv=ncv)


def test_assays_are_weighted_by_batch_mass_with_the_share_covered(works):
    two_batches(works)
    works.add("receipt", "03-04 08:00", "10", batch="A-3")
    works.add("issue", "03-05 08:00", "10")

    book = works.book()

    assert (mean(book).value, mean(book).coverage_pct) == (22, 80)
    assert book.result.totals.total == 10 * 22 * PER_GJ


def test_oil_is_an_arithmetic_mean_under_general_industry():
    works = Works("general-industry")
    two_batches(works, "diesel")
    assert (mean(works.book()).value, mean(works.book()).arithmetic) == (24, True)


def test_a_batch_weighs_once_and_the_laboratory_outranks_the_supplier(works):
    two_batches(works)
    works.assay("03-04 08:00", batch="A-2", ncv="24")
    works.assay("03-04 08:00", batch="A-1", ncv="30", source="supplier")
    assert mean(works.book()).value == F(30 * 20 + 10 * 26, 40)


def test_a_batch_assayed_after_the_months_end_keeps_its_mass(works):
    works.add("receipt", "02-28 08:00", "90", batch="late")
    works.add("receipt", "03-02 08:00", "10", batch="new")
    works.assay("03-03 08:00", batch="late", ncv="20")
    works.assay("03-03 08:00", batch="new", ncv="30")
    assert mean(works.book()).value == 21


def test_a_months_assay_stands_for_the_mass_that_batches_leave(works):
    two_batches(works)
    works.add("receipt", "03-04 08:00", "60")
    works.assay("04-02 08:00", month="2025-03", ncv="25")
    assert (mean(works.book()).value, mean(works.book()).coverage_pct) == (F("23.8"), 100)


def test_a_measured_month_is_carried_for_twelve_and_then_the_default_is_marked(works):
    works.assay("01-10 08:00", ncv="21")
    works.add("issue", "2026-01-05 08:00", "1")
    works.add("issue", "2026-02-05 08:00", "1")

    *_, twelfth, thirteenth = works.books("2026-02")

    carried = twelfth.result.lines[0].parts[0].get("ncv")
    assert (carried.value, carried.note.en[:15]) == (21, "carried forward")
    assert thirteenth.result.lines[0].parts[0].get("ncv").origin is Origin.DEFAULT
    assert "that of 2025-01 is carried" in found(twelfth, "no_assay")[0].text.en
    assert "default" in found(thirteenth, "no_assay")[0].text.en


def test_dry_results_become_as_received_and_fixed_carbon_is_never_used(works):
    works.material("anthracite", burns_by="carbon")
    works.add("issue", "03-05 08:00", "10")
    works.assay("03-03 08:00", fixed_carbon_pct="90")
    assert works.book().result.totals.total == 10 * ANTHRACITE

    works.assay("03-04 08:00", carbon_pct="80", ncv="30", basis="dry", moisture_pct="10")
    book = works.book()
    assert (mean(book, "carbon_pct").value, mean(book).value) == (72, 27 - F("0.23"))
    assert book.result.totals.total == 10 * F("0.72") * F("0.94") * 44 / 12
    assert all(row.steps for row in book.assays)


def test_a_calorific_value_per_the_wrong_unit_is_left_out_with_a_finding(works):
    works.assay("03-04 08:00", "gas", ncv="30")
    assert not works.book().parameters
    assert found(works.book(), "unusable_assay")


def test_a_gas_analysis_gives_the_carbon(works):
    works.material("gas", burns_by="carbon")
    works.invoice("03-01", "03-31", "1", "gas", unit="万Nm3")
    parts = [{"formula": "CH4", "pct": "95"}, {"formula": "C2H6", "pct": "3"}]
    works.assay("03-04 08:00", "gas", components=parts)
    carbon = F("1.01") * 12 / F("22.4") * 10
    assert works.book().result.totals.total == carbon * F("0.99") * 44 / 12


def test_a_carbonates_components_and_purities_are_weighted_together(works):
    works.add("issue", "03-05 08:00", "100", material_id="limestone")
    shares = {"CaCO3": "80", "MgCO3": "10", "SiO2": "5"}
    parts = [{"formula": formula, "pct": pct} for formula, pct in shares.items()]
    works.assay("03-04 08:00", "limestone", components=parts, mass_t="50")
    works.assay("03-05 08:00", "limestone", purity_pct="90", mass_t="50")
    assert works.book().result.totals.carbonates == 85 * F("0.440") + 5 * F("0.522")


@pytest.mark.parametrize(("source", "origin"), [("lab", "measured"), ("supplier", "supplier")])
def test_a_purity_is_marked_with_who_measured_it(works, source, origin):
    works.add("issue", "03-05 08:00", "100", material_id="limestone")
    works.assay("03-05 08:00", "limestone", source, purity_pct="95")
    (part,) = works.book().result.lines[0].parts
    assert (part.tco2, part.get("purity_pct").origin) == (F("41.8"), origin)
