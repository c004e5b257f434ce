from dataclasses import replace

import pytest

from tests.support.ledgers import GRID, F, Works, check, found, taken


def used(books):
    return [sum(row.quantity for row in book.consumption if row.flow == "in") for book in books]


@pytest.mark.parametrize(
    ("reading", "advance"),
    [
        ({"value": 9950}, 50),
        ({"value": 20, "rollover": True}, 120),
        ({"value": 35, "old_meter_final": "9960", "new_meter_start": "5"}, 90),
    ],
)
def test_a_meter_gives_its_advance_times_its_multiplier(works, reading, advance):
    works.meter("main", unit="kWh", multiplier=F(2000), rollover_at=F(10000))
    works.read("main", "02-28 20:00", 9900)
    works.read("main", "03-31 20:00", **reading)

    book = works.book()

    assert (book.meters[0].dial, book.meters[0].quantity) == (advance, advance * 2)
    assert book.result.totals.electricity_in == advance * 2 * GRID


def test_a_meter_that_runs_backwards_blocks_the_month(works):
    works.meter("main")
    works.read("main", "02-28 20:00", 100)
    works.read("main", "03-31 20:00", 90)
    assert "falls from 100 to 90" in found(works.book(), "backwards")[0].text.en
    assert not works.book().complete


def test_a_reading_on_the_first_can_close_the_month_before(works):
    works.meter("main")
    works.read("main", "01-01 08:00", 0)
    works.read("main", "02-01 08:00", 310, closes_month="2025-01")
    works.read("main", "03-01 00:00", 590)

    books = works.books("2025-02")

    assert used(books) == [310, 280]
    assert not any(book.meters[0].shared or found(book, "no_reading") for book in books)


def test_a_reading_that_spans_months_is_shared_by_days_and_marked(works):
    works.meter("main")
    works.read("main", "01-20 08:00", 0)
    works.read("main", "03-10 08:00", 490)

    books = works.books()

    assert used(books) == [110, 280, 100]
    assert all(book.meters[0].shared for book in books)
    assert found(books[0], "late_start")
    assert "after 2025-03-10" in found(books[2], "no_reading")[0].text.en


def test_days_that_a_closed_month_missed_fall_to_the_next(works):
    works.meter("main")
    works.read("main", "01-01 00:00", 0)
    works.read("main", "01-20 08:00", 200)
    january, carry = works.work("2025-01", works.work("2024-12").carry)
    works.read("main", "02-28 20:00", 590)

    assert used([january, works.work("2025-02", carry).book]) == [200, 390]


def test_sub_meters_share_the_main_meter_and_the_rest_is_unallocated(works):
    works.meter("main")
    works.meter("a", "sub", process_id="smelting")
    works.meter("b", "sub", process_id="refining")
    for meter, value in ("main", 1000), ("a", 600), ("b", 300):
        works.advance(meter, value)

    book = works.book()

    assert taken(book) == {"smelting": 600, "refining": 300, "": 100}
    assert (check(book, "sub_meters").difference_pct, check(book, "sub_meters").failed) == (
        -10,
        True,
    )
    assert list(book.result.by_unit) == ["unit"]


def test_sub_meters_above_the_main_meter_never_raise_the_total(works):
    works.meter("main")
    works.meter("a", "sub", process_id="smelting")
    works.advance("main", 100)
    works.advance("a", 104)
    assert taken(works.book()) == {"smelting": 100}


def test_self_generated_power_has_no_co2_and_bought_power_is_shared_in_proportion(works):
    works.meter("main")
    works.meter("turbine", "generation", process_id="smelting")
    works.meter("sold", "export")
    works.meter("a", "sub", process_id="smelting")
    works.meter("b", "sub", process_id="refining")
    for meter, value in ("main", 800), ("turbine", 300), ("sold", 100), ("a", 750), ("b", 250):
        works.advance(meter, value)

    book = works.book()

    assert taken(book) == {"smelting": 600, "refining": 200}
    assert taken(book, "generated") == {"smelting": 300}
    assert book.result.totals.total == (800 - 100) * GRID
    assert check(book, "sub_meters").difference == 0


def test_steam_between_processes_shows_in_each_and_cancels(works):
    ends = {"from_process_id": "smelting", "process_id": "refining"}
    works.meter("pipe", "internal", "steam", unit="t", **ends)
    works.advance("pipe", 1000, pressure_mpa="0.8", temperature_c="170")

    result = works.book().result

    tonnes = (F("2768.4") - F("83.74")) * F("0.11")
    assert {name: t.total for name, t in result.by_process.items()} == {
        "smelting": -tonnes,
        "refining": tonnes,
    }
    assert result.totals.total == 0


@pytest.mark.parametrize("unit", ["t", "GJ"])
def test_steam_in_several_states_is_the_sum_of_each(works, unit):
    works.material("steam", unit=unit)
    works.meter("sold", "export", "steam", unit="t")
    works.read("sold", "02-28 20:00", 0)
    works.read("sold", "03-15 20:00", 100, pressure_mpa="0.698675", pressure_is_gauge=True)
    works.read("sold", "03-31 20:00", 400, pressure_mpa="1.0")

    # Table C.3: 2768.4 kJ/kg at 0.8 MPa, and 2777.0 at 1.0.
    gj = (100 * F("2768.4") + 300 * F("2777.0") - 400 * F("83.74")) / 1000
    assert works.book().result.totals.heat_out == gj * F("0.11")


def test_steam_with_no_pressure_blocks_the_month(works):
    works.meter("main", material="steam", unit="t")
    works.advance("main", 100)
    assert "record the steam's pressure" in found(works.book(), "uncomputed")[0].text.en


def test_hot_water_is_heat_above_twenty_degrees(works):
    works.material("water", category="hot_water")
    works.invoice("03-01", "03-31", "1000", "water", unit="t", temperature_c="80")
    assert works.book().result.totals.heat_in == 60 * F("4.1868") * F("0.11")


def test_gas_is_brought_from_its_meters_state_to_zero_degrees(works):
    works.meter("main", material="gas", unit="m3", reference_c=F(20))
    works.advance("main", 293150)
    works.invoice("03-01", "03-31", "29.315", "gas", unit="万m3")

    book = works.book()

    assert taken(book) == {"": F("27.315")}
    assert check(book, "invoices").difference == 0


def test_gas_with_no_reference_state_is_flagged(works):
    works.invoice("03-01", "03-31", "10000", "gas", unit="m3")
    assert taken(works.book()) == {"": 1}
    assert found(works.book(), "no_reference")


def test_an_invoice_is_shared_by_days_and_its_gaps_are_flagged(works):
    works.supply("power", "line", basis="invoices")
    works.invoice("01-26", "02-25", "310")

    books = works.books()

    assert used(books) == [60, 250, 0]
    assert books[0].invoices[0].shared
    assert [bool(found(book, "no_invoice")) for book in books] == [False, True, True]


@pytest.mark.parametrize(("corrected", "february"), [("400", 340), (None, -60)])
def test_an_invoice_changed_after_its_first_month_still_adds_up(works, corrected, february):
    first = works.invoice("01-26", "02-25", "310")
    carry = works.work("2025-01").carry
    works.entries.clear()
    if corrected:
        works.invoice("01-26", "02-25", corrected, edits=first)

    assert [row.quantity for row in works.work("2025-02", carry).book.invoices] == [february]


@pytest.mark.parametrize(
    ("method", "at_zero", "counted"),
    [
        ("lead-acid-recycling", False, 70),
        ("lead-smelting", False, 100),
        ("lead-smelting", True, 70),
    ],
)
def test_a_certificate_marks_bought_power_green_and_buys_none(method, at_zero, counted):
    works = Works(method)
    works.settings = replace(works.settings, green_power_at_zero=at_zero)
    works.invoice("03-01", "03-31", "100")
    works.invoice("03-01", "03-31", "30", green_certificate=True)

    result = works.book().result

    assert (result.totals.total, result.green_power.mwh) == (counted * GRID, 30)


def test_certificates_beyond_the_power_bought_are_not_used():
    works = Works("lead-acid-recycling")
    works.invoice("03-01", "03-31", "100")
    works.invoice("03-01", "03-31", "130", green_certificate=True)
    assert works.book().result.green_power.mwh == 100
    assert "30 MWh more" in found(works.book(), "too_green")[0].text.en


@pytest.mark.parametrize("basis", ["issues", "balance", "meter"])
def test_an_invoice_that_the_basis_ignores_is_not_a_silent_zero(works, basis):
    works.supply("gas", "yard", basis=basis)
    works.invoice("03-01", "03-31", "5", "gas", "yard", "万Nm3")
    assert found(works.book(), "other_basis")
    assert not works.book().consumption
