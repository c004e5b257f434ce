import json
from collections import Counter
from datetime import datetime, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.ledgers import ANTHRACITE, GRID, F, Works
from weighbook.ledger import codec
from weighbook.ledger.book import Book
from weighbook.ledger.engine.year import sum_year

KINDS = ("receipt", "issue", "putback", "outbound", "transfer", "count", "reading", "invoice")


def events(days, kinds=KINDS):
    """Coarse times, so that many entries share one."""
    event = st.tuples(st.sampled_from(kinds), st.integers(0, days * 2 - 1), st.integers(1, 9999))
    return st.lists(event, min_size=8, max_size=40)


def built(drawn, basis="issues"):
    works = Works()
    works.supply(basis=basis)
    works.meter("main")
    works.read("main", "2024-12-31 20:00", 0)
    for kind, half_days, n in drawn:
        moment = datetime.fromisoformat("2025-01-01 08:00") + timedelta(hours=12 * half_days)
        at = f"{moment:%m-%d %H:%M}"
        if kind == "reading":
            works.read("main", at, half_days**2)
        elif kind == "invoice":
            works.invoice("01-01", at[:5], str(n), "gas", unit="Nm3")
        elif kind == "assay":
            works.assay(at, batch=f"B{n % 3}", ncv=str(20 + n % 9))
        else:
            more = {"to_store_id": "shed"} if kind == "transfer" else {}
            state = "approved" if n % 7 else "submitted"
            works.add(kind, at, str(n), state, unit="kg", batch=f"B{n % 3}", **more)
    return works


@settings(max_examples=25)
@given(events(59, (*KINDS, "assay")), st.sampled_from(["issues", "balance"]), st.randoms())
def test_any_order_of_arrival_gives_the_same_ledger(drawn, basis, random):
    works = built(drawn, basis)
    books = works.books("2025-02", "2024-12")
    random.shuffle(works.entries)
    assert works.books("2025-02", "2024-12") == books
    assert codec.load(Book, json.loads(json.dumps(codec.dump(books[1])))) == books[1]


@settings(max_examples=20)
@given(events(365, tuple(kind for kind in KINDS if kind != "putback")))
def test_twelve_months_add_up_to_the_year_that_its_entries_state(drawn):
    works = built(drawn)
    months = works.books("2025-12", "2024-12")[1:]

    year = sum_year("2025", months)

    stated, dial = Counter(), 0
    for _, entry in works.entries:
        if entry.state == "approved":
            stated[entry.kind] += F(entry.quantity or 0)
            dial = max(dial, entry.data.get("value", 0))
    gas = F("389.31") * F("0.0153") * F("0.99") * 44 / 12 / 10000
    expected = stated["issue"] * ANTHRACITE + stated["invoice"] * gas + F(dial) * GRID
    assert year.result.totals.total == sum(b.result.totals.total for b in months) == expected
    assert sum(row.receipts for row in year.stock) == stated["receipt"]
    assert sum(r.difference for r in year.stock) == sum(
        r.difference for b in months for r in b.stock
    )
    assert sum(row.closing for row in year.stock) == sum(row.closing for row in months[-1].stock)


def test_a_years_parameter_is_weighted_by_each_months_consumption(works):
    for month, net, ncv in ("01", "30", "20"), ("02", "10", "28"):
        works.add("issue", f"{month}-05 08:00", net)
        works.assay(f"{month}-05 08:00", ncv=ncv)
    (row,) = sum_year("2025", works.books("2025-12")).parameters
    assert (row.value, row.assays) == (22, 2)


def test_a_years_cross_check_holds_the_months_with_no_invoice_too(works):
    works.add("receipt", "01-05 08:00", "60")
    works.add("receipt", "02-05 08:00", "40")
    works.invoice("02-01", "02-28", "100", "anthracite", "yard", "t")
    year = sum_year("2025", works.books("2025-12"))
    assert [c.failed for book in year.months for c in book.cross_checks] == [False, True]
    assert [(c.figure, c.other) for c in year.cross_checks] == [(100, 100)]


@settings(max_examples=20)
@given(events(31), st.sampled_from(["issues", "balance"]))
def test_the_pending_tonnes_are_what_approving_everything_adds(drawn, basis):
    works = built(drawn, basis)
    book = works.books("2025-01", "2024-12")[-1]
    works.entries = [(month, entry._replace(state="approved")) for month, entry in works.entries]
    approved = works.books("2025-01", "2024-12")[-1]
    assert book.result.totals + book.pending_tco2 == approved.result.totals
