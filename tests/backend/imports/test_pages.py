import io

import pytest
from lxml import html

from tests.support.spreadsheets import last_import, revisions
from weighbook.core import progress
from weighbook.plant.models import Supplier, listed

TEXT = "日期,货名,磅上的数\n2026-03-05,<b>黑煤</b>,1500\n"


def upload(client, text=TEXT, kind="receipt"):
    data = {"kind": kind, "file": (io.BytesIO(text.encode()), "台账.csv")}
    return client.submit("/imports", data, follow_redirects=True)


def send(client, page, **changes):
    """Post the preview's form as a browser would."""
    form = html.fromstring(page.text).forms[-1]
    return client.submit(form.action, dict(form.form_values()) | changes, follow_redirects=True)


def test_a_preview_asks_and_its_answers_are_remembered_except_the_unit(plant, office):
    client = office("accountant")
    page = upload(client)
    assert "No column was found for: Net" in page.text
    page = send(client, page, **{"column-2": "net"})
    assert "Nothing says what unit" in page.text
    page = send(client, page, unit="kg")
    assert "“&lt;b&gt;黑煤&lt;/b&gt;” is unknown" in page.text
    page = send(client, page, **{"name-0": "anthracite", "import": ""})
    assert ("Check the preview" in page.text, revisions()) == (True, [])
    send(client, page, **{"import": ""})
    send(client, page, **{"import": ""})
    assert [(r.material_id, str(r.quantity)) for r in revisions()] == [("anthracite", "1.500")]

    page = upload(client, TEXT.replace("03-05", "04-05"))
    assert ("As chosen last time" in page.text, "Nothing says what unit" in page.text) == (
        True,
        True,
    )
    send(client, send(client, page, unit="t"), **{"import": ""})
    assert (revisions()[1].material_id, revisions()[1].quantity) == ("anthracite", 1500)


def test_an_unknown_name_is_one_line_and_a_new_material_is_offered_for_classifying(plant, office):
    client = office("accountant")
    page = upload(client, "日期,货名,净重(t)\n2026-03-05,铁屑,2\n2026-03-06,铁屑,3")
    assert (page.text.count("“铁屑” is unknown"), "<td>2, 3</td>" in page.text) == (1, True)
    assert ("need not change" in page.text, "nothing new" in page.text) == (True, False)
    page = send(client, send(client, page, create_missing="on"), **{"import": ""})
    (link,) = html.fromstring(page.text).xpath("//p/a[text()='铁屑']/@href")
    assert client.get(link).status_code == 200


def test_tonnes_under_a_heading_of_kilograms_are_doubted(plant, office):
    client, text = office("accountant"), "日期,货名,车号,净重(kg)\n2026-03-05,焦炭,豫U12345,32.2"
    assert "under 100 kg" in upload(client, text).text
    assert "under 100 kg" not in upload(client, text.replace("kg", "t")).text


def test_the_preview_of_a_list_stores_none_of_it(plant, office):
    client = office("accountant")
    page = upload(client, "名称\n供应商乙", "supplier")
    assert len(listed(Supplier, "plant")) == 1
    send(client, page, **{"import": ""})
    assert len(listed(Supplier, "plant")) == 2


def test_an_import_is_withdrawn_and_brought_back_from_its_page(plant, office):
    client = office("accountant")
    url = send(
        client, upload(client, "日期,货名,净重(t)\n2026-03-05,焦炭,2"), **{"import": ""}
    ).request.path
    assert "is withdrawn" in client.submit(f"{url}/withdraw", follow_redirects=True).text
    send(client, client.submit(f"{url}/again", follow_redirects=True), **{"import": ""})
    assert [r.state for r in revisions()] == ["void", "submitted"]
    assert client.get("/imports").text.count("台账.csv") == 2


def test_an_unreadable_file_or_a_discarded_preview_leaves_nothing(plant, office):
    client = office("accountant")
    refused = upload(client, "")
    assert (refused.status_code, "This file is empty" in refused.text) == (422, True)
    client.submit(f"{upload(client).request.path}/discard")
    assert last_import() is None


def test_two_headings_cannot_be_one_column(plant, office):
    client = office("accountant")
    assert "Leave one out" in send(client, upload(client), **{"column-2": "date"}).text


@pytest.mark.parametrize(
    ("user", "status"),
    [("operator", 403), ("supervisor", 403), ("verifier", 403), ("outsider", 404)],
)
def test_others_cannot_reach_an_import(plant, office, user, status):
    url, other = upload(office("accountant")).request.path, office(user)
    posts = [other.submit(url + end) for end in ("", "/discard", "/again", "/withdraw")]
    assert {response.status_code for response in (other.get(url), *posts)} == {status}


def test_only_an_admin_imports_users(plant, office):
    text, accountant = "姓名\n司磅员丙", office("accountant")
    assert upload(accountant, text, "user").status_code == 422
    url = upload(office("admin"), text, "user").request.path
    assert accountant.submit(url, {"import": ""}).status_code == 403


def test_progress_is_shown_only_to_the_user_who_waits(office):
    with progress.reported("accountant", "abc") as note:
        note("saving", 500, 2000)
        seen = [office(user).get("/imports/progress/abc").json for user in ("accountant", "admin")]
    assert seen == [{"text": "Saving the rows…", "done": 500, "total": 2000}, {}]
