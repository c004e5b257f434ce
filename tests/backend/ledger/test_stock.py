from itertools import permutations

import pytest

from tests.support.ledgers import ANTHRACITE, F, Works, check, found, taken


def test_closing_stock_follows_every_kind_of_movement(works):
    works.add("count", "03-01 07:00", "100")
    works.add("receipt", "03-02 08:00", gross="45500", tare="15500", unit="kg")
    works.add("issue", "03-03 08:00", "40")
    works.add("putback", "03-04 08:00", "4")
    works.add("outbound", "03-05 08:00", "2")
    works.add("transfer", "03-06 08:00", "10", to_store_id="shed", to_material_id="milled")
    works.add("count", "03-31 18:00", "81")

    book = works.book()

    yard, shed = book.stock
    assert (yard.opening, yard.receipts, yard.issues, yard.putbacks) == (100, 30, 40, 4)
    assert (yard.outbound, yard.transfers_out, yard.difference, yard.closing) == (2, 10, -1, 81)
    assert (shed.material_id, shed.transfers_in, shed.closing) == ("milled", 10, 10)
    assert yard.consumed == 36
    assert book.result.totals.total == 36 * ANTHRACITE
    assert works.book("2025-04").stock[0].opening == 81


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_backdated_count_flags_a_shortfall_in_any_order_of_arrival(works, order):
    entries = [
        ("receipt", "03-02 08:00", "10"),
        ("issue", "03-02 12:00", "8"),
        ("count", "03-02 10:00", "7"),
    ]
    for n in order:
        works.add(*entries[n])

    book = works.book()

    assert (book.stock[0].difference, book.stock[0].closing) == (-3, -1)
    assert "short by 1 t on 2025-03-02" in found(book, "negative_stock")[0].text.en


def test_a_dip_below_zero_is_flagged_though_the_month_ends_above_it(works):
    works.add("issue", "03-02 08:00", "8")
    works.add("receipt", "03-09 08:00", "10")
    assert "short by 8 t" in found(works.book(), "negative_stock")[0].text.en


def test_decimals_cancel_exactly(works):
    works.add("receipt", "03-02 08:00", "0.72")
    works.add("issue", "03-03 08:00", "0.66")
    works.add("issue", "03-04 08:00", "0.06")
    works.add("receipt", "03-04 08:00", "2.85", unit="kg", material_id="coke")

    book = works.book()

    assert [row.closing for row in book.stock] == [0, F("0.00285")]
    assert not found(book, "negative_stock")


def test_a_count_that_closes_a_month_stands_against_issues_of_the_next_morning(works):
    works.supply(basis="balance")
    works.add("count", "01-01 00:00", "100")
    works.add("issue", "02-01 03:00", "5")
    works.add("count", "02-01 08:00", "60", closes_month="2025-01")
    works.add("count", "02-28 20:00", "50")

    january, february = works.books("2025-02")

    assert (january.stock[0].closing, january.stock[0].consumed) == (60, 40)
    assert (february.stock[0].closing, february.stock[0].consumed) == (50, 10)


def test_tickets_with_the_opening_counts_own_time_come_after_it(works):
    works.add("count", "03-01 00:00", "100")
    works.add("receipt", "03-01 00:00", "10")
    row = works.book().stock[0]
    assert (row.opening, row.difference, row.closing) == (100, 0, 110)


def test_a_stock_balance_is_shared_by_issues_and_keeps_their_uses(works):
    works.supply(basis="balance")
    works.add("count", "03-01 00:00", "100")
    works.add("issue", "03-02 08:00", "30", process_id="smelting")
    works.add("issue", "03-03 08:00", "10", process_id="refining", use="none")
    works.add("count", "03-31 20:00", "52")

    book = works.book()

    assert taken(book) == {"smelting": 36, "refining": 12}
    assert book.result.totals.total == 36 * ANTHRACITE
    assert (check(book, "balance").difference, check(book, "balance").failed) == (-8, True)


def test_a_stock_balance_with_no_issues_follows_the_set_shares(works):
    works.supply(basis="balance", shares={"smelting": "70", "zinc": "20"})
    works.add("count", "03-01 00:00", "100")
    works.add("count", "03-31 20:00", "50")
    assert taken(works.book()) == {"smelting": 35, "zinc": 10, "": 5}


def test_a_stock_balance_without_its_counts_is_not_a_silent_zero(works):
    works.supply(basis="balance")
    works.add("receipt", "02-02 08:00", "10")
    works.add("count", "03-31 20:00", "500")
    works.add("count", "04-30 20:00", "400")

    _, february, march, april = works.books("2025-04")

    assert "incomplete" in found(february, "no_count")[0].text.en
    assert found(march, "no_opening")
    assert taken(april) == {"": 100}


def test_stores_add_up_but_a_cross_check_is_never_added(works):
    works.supply(store="yard", basis="meter")
    works.meter("belt", material="anthracite", store="yard", unit="t", process_id="smelting")
    works.advance("belt", 50)
    works.add("issue", "03-02 08:00", "49", process_id="smelting")
    works.add("issue", "03-02 08:00", "7", store_id="shed", process_id="smelting")

    book = works.book()

    assert book.result.totals.total == 57 * ANTHRACITE
    assert (check(book, "meter").difference, check(book, "meter").failed) == (-1, False)


def test_a_putback_that_outweighs_the_months_issues_comes_off_the_next(works):
    works.add("issue", "01-30 08:00", "10")
    works.add("putback", "02-02 08:00", "3")
    works.add("issue", "03-02 08:00", "5")

    books = works.books()

    assert [book.stock[0].consumed for book in books] == [10, 0, 2]
    assert found(books[1], "below_zero")
    assert found(books[2], "credited")


def test_litres_are_converted_visibly_and_never_dropped_in_silence(works):
    works.add("issue", "03-02 08:00", "1000", unit="L", material_id="diesel")
    book = works.book()
    assert book.stock[0].issues == F("0.84")
    assert "1000 L × 0.84 kg/L" in book.conversions[0].step.text.en

    works.material("diesel", density=None)
    assert "set the material's density" in found(works.book(), "unconverted")[0].text.en
    assert not works.book().complete


def test_only_the_settled_weight_meets_the_invoice(works):
    wet = [{"reason": "moisture", "amount": "5", "unit": "percent"}]
    works.add("receipt", "03-02 08:00", "100", deductions=wet)
    works.invoice("03-01", "03-31", "95", "anthracite", "yard", "t")

    book = works.book()

    assert book.stock[0].receipts == 100
    assert (check(book, "invoices").figure, check(book, "invoices").difference) == (95, 0)


def test_the_cut_off_day_moves_the_months_dates():
    works = Works(cutoff_day=25)
    works.add("issue", "02-25 23:59", "1")
    works.add("issue", "02-26 00:01", "2")

    book = works.book()

    assert (str(book.first_day), str(book.last_day)) == ("2025-02-26", "2025-03-25")
    assert book.stock[0].issues == 2


def test_pending_entries_stand_beside_the_total_and_not_in_it(works):
    first = works.add("issue", "03-02 08:00", "10", estimate_method="by the shovel")
    works.add("issue", "03-02 08:00", "12", state="submitted", edits=first)
    works.add("issue", "03-03 08:00", "5", state="submitted")
    works.add("issue", "03-04 08:00", "9", state="returned")

    book = works.book()

    assert book.result.totals.total == 10 * ANTHRACITE
    assert book.pending_tco2.total == 7 * ANTHRACITE
    assert {p.state: p.quantity for p in book.pending} == {"submitted": 17, "returned": 9}
    assert book.stock[0].estimated
    assert book.traces[0].estimated


def test_an_unclassified_material_leaves_the_total_incomplete(works):
    works.material("mystery")
    works.add("receipt", "03-02 08:00", "1", material_id="mystery")
    assert found(works.book(), "unclassified")[0].blocks


def test_organics_that_are_only_ever_fed_hold_no_stock():
    works = Works("waste-battery")
    works.material("residue", category="organics", factor=F("1.5"))
    works.add("assay", "03-01 08:00", material_id="residue", source="lab", content_pct="100")
    works.add("issue", "03-03 08:00", "4", material_id="residue")
    book = works.book()
    assert (book.stock, book.result.totals.total) == ((), 6)
    assert [finding.code for finding in book.findings] == ["no_output"]

    works.add("receipt", "03-02 08:00", "1", material_id="residue")
    assert works.book().stock[0].closing == -3
