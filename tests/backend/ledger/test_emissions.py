from tests.support.ledgers import ANTHRACITE, F, Works, check, found
from weighbook.ledger.engine.records import Process
from weighbook_factors import rounded


def test_the_drafting_notes_year_comes_out_of_the_ledger_as_published(works):
    for process, coal, made, grade in (
        ("smelting", "23047", "226485.01", "91.5"),
        ("zinc", "34134.7", "30338", "66.6"),
    ):
        works.add("issue", "03-02 08:00", coal, process_id=process, use="both")
        works.output("03-31 08:00", made, process_id=process, metal_pct=grade)
    works.assay("03-02 08:00", carbon_pct="55")
    works.add("issue", "03-02 08:00", "2409.003")
    works.add("issue", "03-02 08:00", "713", material_id="coke", use="reductant")
    works.add("issue", "03-02 08:00", "40", material_id="diesel")
    works.material("petrol", category="fuel", substance="汽油")
    works.add("issue", "03-02 08:00", "20", material_id="petrol")
    works.invoice("03-01", "03-31", "2134.705", "gas", unit="万Nm3")

    totals = works.book().result.totals

    assert str(rounded(totals.combustion, 1)) == "100018.5"
    assert str(rounded(totals.reductant, 2)) == "75733.58"


def test_each_month_is_split_by_its_own_output(works):
    works.assay("02-02 08:00", carbon_pct="60")
    for month, made in ("02", "207"), ("03", "414"):
        works.add("issue", f"{month}-02 08:00", "100", process_id="smelting", use="both")
        works.output(f"{month}-28 08:00", made, process_id="smelting", metal_pct="100")

    _, *books = works.books()

    for book, ad1 in zip(books, (10, 20), strict=True):
        reductant = ad1 + F("0.267") * (100 - ad1)
        assert book.result.totals.reductant == reductant * F("1.924")
        assert book.result.totals.combustion == (100 - reductant) * ANTHRACITE
    assert {t.kind for t in books[1].traces[0].tickets} == {"issue", "assay", "output"}


def test_two_reductants_in_one_furnace_share_its_output(works):
    for material, net in ("anthracite", "75"), ("milled", "25"):
        works.assay("03-02 08:00", material, carbon_pct="60")
        works.add(
            "issue", "03-02 08:00", net, material_id=material, process_id="smelting", use="both"
        )
    works.output("03-28 08:00", "207", process_id="smelting", metal_pct="100")
    assert works.book().result.totals.reductant == (10 + F("0.267") * 90) * F("1.924")


def test_a_split_says_what_it_lacks(works):
    works.add("issue", "03-02 08:00", "100", process_id="smelting", use="both")
    book = works.book()
    assert "takes it as zero" in found(book, "no_output")[-1].text.en
    assert any("elemental carbon" in finding.text.en for finding in found(book, "no_assay"))
    assert book.complete

    works.add("issue", "03-02 08:00", "5", process_id="refining", use="both")
    assert "5 t is not in the total" in found(works.book(), "uncomputed")[0].text.en
    assert not works.book().complete


def test_a_source_that_the_method_lacks_blocks_unless_its_unit_has_another():
    works = Works("waste-battery")
    works.add("issue", "03-02 08:00", "10", material_id="coke", use="reductant", process_id="zinc")
    assert "lead-smelting" in found(works.book(), "uncomputed")[0].text.en

    works.units["other"] = "lead-smelting"
    works.processes["zinc"] = Process(accounting_unit_id="other", kind="other")
    assert works.book().result.by_unit["other"].reductant == F("28.62")


def test_an_ancillary_system_is_in_the_total_and_not_among_the_processes(works):
    works.processes["canteen"] = Process(accounting_unit_id="unit", kind="ancillary")
    works.add("issue", "03-02 08:00", "1", process_id="canteen")
    result = works.book().result
    assert (result.totals.total, result.by_process) == (ANTHRACITE, {})


def test_off_gas_cross_checks_organics_and_adds_nothing():
    works = Works("waste-battery")
    works.material("cells", category="organics", factor=F("1.5"))
    works.add("issue", "03-02 08:00", "100", material_id="cells")
    works.assay("03-02 08:00", "cells", content_pct="10")
    works.meter("stack", "", "", "", "万Nm3", kind="offgas_meter")
    works.advance("stack", 10, co2_pct="8")

    book = works.book()

    assert book.result.totals.total == 15
    assert round(check(book, "off_gas").figure, 1) in (F("15.7"), F("15.8"))  # 0.8 万Nm³ at 19.7
    assert not check(book, "off_gas").failed


def test_general_industry_counts_feedstock_n2o_and_recovered_co2():
    works = Works("general-industry")
    works.material("pitch", category="feedstock")
    works.material("acid", category="product", factor=F(10), removal_pct=F(80), uptime_pct=F(50))
    works.material("dry", category="co2", unit="万Nm3")
    works.add("issue", "03-02 08:00", "100", material_id="pitch")
    works.assay("03-02 08:00", "pitch", carbon_pct="90")
    works.output("03-31 08:00", "60")
    works.assay("03-02 08:00", "lead", carbon_pct="50")
    works.output("03-31 08:00", "1000", "acid")
    works.output("03-31 08:00", "20000", "dry", "Nm3")
    works.assay("03-02 08:00", "dry", purity_pct="99")

    totals = works.book().result.totals

    assert totals.feedstock == (90 - 30) * F(44, 12)
    assert totals.n2o == 10 * F("0.6") * 310
    assert totals.recovered == 2 * F("0.99") * F("19.7")
