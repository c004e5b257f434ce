from decimal import Decimal

import pytest


def ids(page):
    return [item["change"]["id"] for item in page["items"]]


def test_set_up_data_comes_in_pages_and_from_one_enterprise(api):
    program = api("setup:read")
    first = program.get("/api/v1/materials?limit=3").json
    second = program.get(f"/api/v1/materials?limit=3&after={first['next']}").json
    assert (first["more"], second["more"]) == (True, False)
    found = sorted(item["id"] for item in first["items"] + second["items"])
    assert found == ["anthracite", "coke", "lead", "limestone", "power"]
    scale = program.get("/api/v1/instruments").json["items"][0]
    assert (scale["code"], scale["due_on"], scale["in_service"]) == ("S-01", "2099-01-01", True)


def test_a_kept_cursor_brings_what_has_changed_since(plant, api):
    program = api("entries:read")
    one = plant.approved(at="2026-03-05 08:00", net="1")
    two = plant.submit(at="2026-04-05 08:00", net="2500", unit="kg")
    page = program.get("/api/v1/entries").json
    assert (ids(page), page["items"][1]["quantity"]) == ([one.id, two.id], "2.500")
    assert ids(program.get("/api/v1/entries?month=2026-04&state=submitted").json) == [two.id]

    fix = plant.approved(at="2026-03-05 08:00", net="3", edits=one)
    later = []
    for _ in range(3):  # the two revisions changed in one step, and a page ends between them
        page = program.get(f"/api/v1/entries?limit=1&after={page['next']}").json
        later += [(item["change"]["id"], item["state"]) for item in page["items"]]
    assert later == [(one.id, "superseded"), (fix.id, "approved")]


def test_another_enterprises_token_sees_no_entry_or_photo(plant, api):
    photo = plant.photo()
    plant.approved(at="2026-03-05 08:00", net="1", photos=[photo])
    ours, theirs = api("entries:read"), api("entries:read", enterprise="other")
    assert theirs.get("/api/v1/entries").json["items"] == []
    assert [who.get(f"/api/v1/files/{photo}").status_code for who in (ours, theirs)] == [200, 404]


@pytest.mark.parametrize("period", ["2026-03", "2026"])
def test_ledgers_and_results_count_approved_entries_and_say_what_is_pending(plant, api, period):
    plant.approved(at="2026-03-05 08:00", material_id="coke", net="30")
    plant.approved("issue", "2026-03-06 08:00", material_id="coke", net="10")
    plant.submit("issue", "2026-03-07 08:00", material_id="coke", net="1")
    program = api("ledgers:read")
    stock = program.get(f"/api/v1/ledgers/{period}/stock").json
    (row,) = (row for row in stock["items"] if row["material_id"] == "coke")
    assert (row["receipts"], row["issues"], row["closing"]) == ("30", "10", "20")
    assert (stock["names"]["coke"], stock["pending_entries"], stock["closed"]) == ("焦炭", 1, False)
    result = program.get(f"/api/v1/results/{period}").json
    # Coke as a reductant is 2.862 tCO2 a tonne in the drafting notes of GB/T 32151.43.
    assert Decimal(result["totals"]["total"]) == Decimal("28.62")
    assert Decimal(result["pending_totals"]["total"]) == Decimal("2.862")
    assert [line["tco2"] for line in result["items"]] == ["28.620000"]


def test_every_table_of_the_ledger_is_served(plant, api):
    plant.approved("count", "2026-03-01 00:00", net="5")
    plant.approved("issue", "2026-03-02 00:00", net="1")
    plant.submit("issue", "2026-03-03 00:00", net="1")
    for day, value in (("03-01", "10"), ("03-31", "12")):
        plant.approved("reading", f"2026-{day} 08:00", instrument_id="meter", value=value)
    at, power = "2026-03-09 08:00", {"material_id": "power", "store_id": "grid", "unit": "MWh"}
    plant.approved("assay", at, material_id="anthracite", source="lab", ncv="25", ncv_unit="GJ/t")
    plant.approved("output", at, material_id="lead", quantity="9", unit="t")
    period = {"period_start": "2026-03-01", "period_end": "2026-03-31"}
    plant.approved("invoice", at, quantity="2", **power, **period)
    program = api("ledgers:read")
    expected = {
        "consumption": ("quantity", "1"),
        "counts": ("found", "5"),
        "meters": ("metered", "2000"),
        "assays": ("value", "25"),
        "parameters": ("value", "25"),
        "invoices": ("billed", "2"),
        "outputs": ("quantity", "9"),
        "pending": ("entries", 1),
    }
    for table, (name, value) in expected.items():
        rows = program.get(f"/api/v1/ledgers/2026-03/{table}").json["items"]
        assert value in [row[name] for row in rows], table


@pytest.mark.parametrize(
    ("url", "status"),
    [
        ("entries?limit=501", 422),
        ("entries?after=x", 422),
        ("entries?month=2026-13", 422),
        ("results/March", 404),
        ("results/2999", 422),
    ],
)
def test_a_faulty_query_gets_a_coded_error(api, url, status):
    response = api("entries:read", "ledgers:read").get(f"/api/v1/{url}")
    assert (response.status_code, response.json["error"]["retryable"]) == (status, False)
