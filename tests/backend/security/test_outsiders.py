"""Another enterprise's members, devices and tokens, armed with the test plant's real ids."""

import pytest

from tests.support.forms import filled_in
from tests.support.furnished import MARK, SCOPES, rows_of
from tests.support.plant import Plant, change
from tests.support.review import form_on
from tests.support.routes import ROUTES
from weighbook.plant import models as m

IDS = {
    "material_id": "anthracite",
    "store_id": "yard",
    "process_id": "smelting",
    "instrument_id": "scale",
    "operator_id": "operator",
    "actor_id": "accountant",
    "subject": "anthracite",
    "colleague": "accountant",
    "material": "anthracite",
    "id": "scale",
    "enterprise_id": "plant",
}


def test_no_route_shows_or_changes_another_enterprises_rows(world):
    clients = {c: world.client(c, enterprise="other") for c in ("A", "D", *SCOPES)}
    revision = world.values["revision_id"]
    ids = IDS | dict.fromkeys(["revision", "revision_id", "after"], revision)
    ids |= {"entry_id": world.values["entry_id"], "file": world.values["sha256"]}
    before = rows_of("plant")
    surprises = []
    for route in (route for route in ROUTES if route.callers not in "*-"):
        client = clients[route.callers if route.is_api else "A"]
        asked = [{}, ids]
        if route.method == "GET":
            asked[1:] = [{name: ids[name]} for name in world.queried(client, route) if name in ids]
        for values in asked:
            response = world.call(client, route, "A", query=values, form=values)
            status, is_shown = response.status_code, MARK in world.words(response)
            if is_shown or status >= 500 or (route.is_private and status != 404):
                surprises.append((str(route), status, is_shown, len(values)))
    assert surprises == []
    assert rows_of("plant") == before
    theirs = rows_of("other") | {"membership": []}  # its roles are spelt like the users' ids
    assert [id for id in IDS.values() if repr(id) in str(theirs)] == []


ENTRY = {"net": "5", "unit": "t", "material_id": "othercoal", "store_id": "otherstore"}
TYPED = {f"values-{name}": value for name, value in ENTRY.items()}
USER = {"name": "新人", "roles": "supervisor", "username": "new", "password": "a long phrase"}
METER = {"name": "新秤", "code": "N-1", "kind": "scale"}


@pytest.mark.parametrize(
    ("url", "form", "field", "own", "foreign"),
    [
        ("/plant/facilities/new", {"name": "新炉"}, "process_id", "otherprocess", "smelting"),
        ("/plant/processes/new", {"name": "新工序"}, "accounting_unit_id", "otherunit", "unit"),
        ("/plant/materials/othercoal", {}, "store_id", "otherstore", "yard"),
        ("/instruments/new", METER, "process_id", "otherprocess", "smelting"),
        ("/users/new", USER, "process_ids", "otherprocess", "smelting"),
        ("/entries/new/receipt", TYPED, "values-material_id", "othercoal", "anthracite"),
    ],
)
def test_a_form_takes_its_own_enterprises_row_and_no_others(office, url, form, field, own, foreign):
    Plant("other").add(
        m.AccountingUnit(id="otherunit", name="外部单元"),
        m.Process(id="otherprocess", name="外部工序", accounting_unit_id="otherunit"),
    )
    client = office("outsider")
    held = form_on(client.get(url), "entry-form")[1] if form is TYPED else filled_in(client, url)
    form, before = held | form, rows_of("other")
    assert client.submit(url, form | {field: foreign}).status_code in (404, 422)
    assert rows_of("other") == before
    assert client.submit(url, form | {field: own}).status_code == 302


def test_a_device_cannot_use_or_edit_another_enterprises_rows(world):
    theirs = world.plant.submit(net="3")
    own, before = {"operator": "outsider", **ENTRY}, rows_of("plant")
    tries = [{"material_id": "coke"}, {"store_id": "yard"}, {"operator": "operator"}, {}]
    client = world.client("D", enterprise="other")
    changes = [change(**own | fields) for fields in tries]
    receipts = client.post("/api/v1/sync/push", json={"changes": changes}).json["receipts"]
    assert [receipt["outcome"] for receipt in receipts] == [*["refused"] * 3, "stored"]
    borrowed = [change(edits=theirs, **own), change(photos=[world.values["sha256"]], **own)]
    assert client.post("/api/v1/sync/push", json={"changes": borrowed}).status_code == 200
    assert client.get(f"/api/v1/photos/{world.values['sha256']}").status_code == 404
    assert MARK not in client.get("/api/v1/sync/pull").text
    assert len(rows_of("plant")["revision"]) == len(before["revision"])
    assert rows_of("plant")["log"] == before["log"]
