import re
from html import unescape

import pytest

from tests.support.clients import counted_queries
from weighbook.accounts.models import Enterprise
from weighbook.core.db import now
from weighbook.ledger import tolerances
from weighbook.ledger.books import month_book
from weighbook.periods.calendar import shift
from weighbook.plant.models import AccountingUnit, Material, Process


def words(response):
    assert response.status_code == 200
    return " ".join(unescape(re.sub("<[^>]+>", " ", response.text)).split())


@pytest.fixture
def march(plant):
    """One of every kind of row. 10 t of coke at 2.862 give 28.62 t, and 27.565 shows as 27.56."""
    plant.approved("count", "2025-02-28 20:00", net="5", material_id="coke")
    plant.approved("receipt", "2025-03-02 08:00", net="30", material_id="coke", batch="7")
    plant.approved("issue", "2025-03-03 08:00", net="10", material_id="coke", ticket="T-77")
    plant.approved("count", "2025-03-31 20:00", net="24", material_id="coke")
    plant.submit("issue", "2025-03-04 08:00", net="1", material_id="coke")
    for at, value in ("2025-02-28 20:00", "0"), ("2025-03-31 20:00", "3"):
        plant.approved("reading", at, instrument_id="meter", value=value)
    at, period = "2025-03-31 08:00", {"period_start": "2025-03-01", "period_end": "2025-03-31"}
    plant.approved(
        "invoice", at, material_id="power", store_id="grid", quantity="3", unit="MWh", **period
    )
    plant.approved("assay", at, material_id="coke", source="lab", ncv="7000", ncv_unit="kcal/kg")
    plant.approved("output", at, material_id="lead", quantity="9", unit="t", metal_pct="27.565")
    return month_book(plant.enterprise, "2025-03")


def addresses(book):
    tabs = [
        f"/ledger/{p}/{tab}" for p in ("2025", "2025-03") for tab in ("details", "cross-checks")
    ]
    lines = [f"/ledger/2025-03/lines/{trace.ref}" for trace in book.traces]
    return ["/ledger/", "/ledger/year/", "/ledger/2025-03", "/ledger/year/2025", *tabs, *lines]


def test_the_month_shows_stock_co2_and_what_is_still_pending(office, march):
    page = words(office("accountant").get("/ledger/2025-03"))
    assert "焦炭 原料场 t 5.000 30.000 10.000 -1.000 24.000 Counted 10.000 Weighed issues" in page
    assert "Reductant 28.62 t +2.86 t pending" in page
    assert "Draft, not closed 2025-03-01 to 2025-03-31" in page


def test_a_line_leads_through_its_working_to_its_ticket(office, march):
    client = office("verifier")
    (line,) = re.findall(r'href="([^"]+)">28.62', client.get("/ledger/2025-03").text)
    working = client.get(line)
    assert "10 t × 2.862 tCO₂/t = 28.62 tCO₂" in words(working)
    assert "§3.6.2.3" in words(working)
    tickets = re.search(r'id="tickets"><a href="([^"]+)"', working.text)[1]
    assert "T-77" in words(client.get(unescape(tickets)))


def test_details_and_cross_checks_show_for_the_month_and_its_year(office, march):
    client = office("supervisor")
    for period in "2025-03", "2025":
        details = words(client.get(f"/ledger/{period}/details"))
        assert "× 1,000 kWh 3.000 MWh" in details
        assert "29.308 GJ/t" in details  # 7000 kcal/kg
        assert "9.000 t 27.56" in details
        checks = words(client.get(f"/ledger/{period}/cross-checks"))
        assert "Outside tolerance t 10.000 Issued 11.000 Stock balance -1.000 -9.09% ±3%" in checks


def test_every_page_is_in_chinese_and_keeps_a_name_as_text(plant, office, march):
    plant.edit(Material, "coke", name="<b>{焦}%s</b>")
    client = office("admin", "zh")
    for address in addresses(march):
        page = client.get(address)
        assert "<b>" not in page.text
        assert "收发存与排放" in words(page)


def test_the_ledger_is_kept_from_operators_strangers_and_other_enterprises(office, march):
    operator, stranger, outsider = office("operator"), office(), office("outsider")
    for address in addresses(march):
        assert operator.get(address).status_code == 403
        assert stranger.get(address).status_code == 302
        assert "焦炭" not in outsider.get(address).text


def test_a_period_that_cannot_be_is_not_found(office):
    client = office("accountant")
    for path in (
        *("2025-13", "2025", "9999-12", "0000-01", "year/9999", "year/0", "x/details"),
        *("2025-03?version=1", "2025-03/lines/none", "2025/lines/none"),
    ):
        assert client.get(f"/ledger/{path}").status_code == 404, path


@pytest.mark.parametrize(("zone", "issued"), [("Asia/Shanghai", (1, 6)), ("UTC", (7,))])
def test_a_month_ends_at_the_enterprises_own_midnight(plant, zone, issued):
    plant.edit(Enterprise, "plant", time_zone=zone)
    for at, net in ("2025-02-28 23:59", "1"), ("2025-03-01 00:01", "2"), ("2025-03-01 07:59", "4"):
        plant.approved("issue", at, net=net)
    books = [month_book(plant.enterprise, month) for month in ("2025-02", "2025-03")]
    assert tuple(row.quantity for book in books for row in book.consumption) == issued


def test_only_the_accountant_sets_tolerances_and_only_sensible_ones(office, march):
    values = dict.fromkeys(tolerances.in_force("plant"), "10")
    assert office("supervisor").submit("/ledger/tolerances", values).status_code == 403
    client = office("accountant")
    for bad in "", "-1", "101", "1,5":
        assert client.submit("/ledger/tolerances", values | {"meter": bad}).status_code == 422
    assert tolerances.in_force("plant")["balance"] == 3

    assert client.submit("/ledger/tolerances", values).status_code == 302
    checks = words(client.get("/ledger/2025-03/cross-checks"))
    assert "Within tolerance t 10.000 Issued 11.000 Stock balance -1.000 -9.09% ±10%" in checks


def test_the_months_page_runs_no_query_per_row(plant, office, march):
    def queries():
        plant.approved("issue", "2025-03-09 08:00", net="1")
        with counted_queries() as statements:
            client.get("/ledger/2025-03")
        return len(statements)

    client = office("accountant")
    before = queries()
    for material in "anthracite", "limestone":
        for store in "yard", "shed":
            plant.approved(
                "issue", "2025-03-09 08:00", net="1", material_id=material, store_id=store
            )
    assert queries() == before


def test_the_menu_opens_the_latest_month_with_emissions(plant, office):
    last = shift(plant.enterprise.calendar.month_of(now()), -1)
    plant.approved("issue", f"{last}-10 08:00", net="10", material_id="coke")
    assert "28.62" in words(office("verifier").get("/ledger/"))


def test_accounting_units_have_a_table_and_what_is_in_none_is_explained(plant, office, march):
    plant.add(AccountingUnit(id="second", name="二厂"))
    plant.edit(Process, "refining", accounting_unit_id="second")
    page = words(office("accountant").get("/ledger/2025-03"))
    assert "No accounting unit" in page.partition("CO₂ by accounting unit")[2]
    assert "give its consumption rule a process" in page
