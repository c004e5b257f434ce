import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import sqlalchemy as sa

from tests.support.clients import Client
from tests.support.plant import PASSWORD
from weighbook.accounts.models import Membership
from weighbook.core import db
from weighbook.core.db import session


def copy_of(client):
    copy = Client(client.application)
    copy.set_cookie("weighbook", client.get_cookie("weighbook").value)
    assert copy.get("/account").status_code == 200
    return copy


def test_signing_out_also_ends_a_copy_of_the_cookie(office):
    client, bystander = office("admin"), office("accountant")
    copy = copy_of(client)
    client.submit("/logout")
    assert copy.get("/account").status_code == 302
    assert bystander.get("/account").status_code == 200
    assert office("admin").get("/account").status_code == 200


def test_restoring_a_retired_user_does_not_revive_their_session(office):
    client, admin = office("accountant"), office("admin")
    member = session.scalar(sa.select(Membership.id).filter_by(user_id="accountant"))
    for retired in ("yes", "no"):
        admin.submit(f"/users/{member}/retire", {"retired": retired})
    assert client.get("/account").status_code == 302
    assert office("accountant").get("/account").status_code == 200


@pytest.mark.parametrize(("days", "status"), [(6.9, 200), (7.1, 302)])
def test_even_a_busy_session_ends_after_a_week(office, monkeypatch, days, status):
    client, later = office("admin"), db.now() + timedelta(days=days)
    monkeypatch.setattr(db, "now", lambda: later)
    assert client.get("/account").status_code == status


def test_the_cookie_is_hidden_from_scripts_and_other_sites_and_keeps_to_https(office):
    cookie = office().get("/login", base_url="https://localhost").headers["Set-Cookie"]
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(cookie.split("; "))


def in_parallel(count, work):
    session.commit()
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, range(count)))


def test_parallel_guesses_at_a_password_get_no_more_than_ten_answers(office):
    def guess(number):
        return office().submit("/login", {"username": "nobody", "password": str(number)}).text

    pages = in_parallel(16, guess)
    judged = sum("password is wrong" in page for page in pages)
    assert judged <= 10
    assert judged + sum("Too many failed" in page for page in pages) == 16


def test_parallel_guesses_at_an_enrolment_code_share_one_allowance(office, plant):
    def enrol(code):
        return office().post("/api/v1/enrol", json={"code": f"{code:>08}"})

    code = plant.enrolment_code()
    answers = [enrol(number) for number in range(18)] + in_parallel(12, enrol)
    judged = sum(answer.status_code != 429 for answer in answers)
    assert 18 <= judged <= 20
    for number in range(20 - judged):
        assert enrol(number).status_code != 429
    assert enrol(code).status_code == 429


def test_right_passwords_use_up_no_allowance(office):
    for _ in range(11):
        client = office("admin")
    assert client.get("/users").status_code == 200


@pytest.mark.parametrize(
    "password", ["12345678", "Password", "qwertyuiop", "哈" * 8, "Verifier2026", "weighbook1!"]
)
def test_an_obvious_password_is_refused(office, password):
    form = {"current": PASSWORD, "password": password, "again": password}
    assert "too easy to guess" in office("verifier").submit("/account", form).text


def test_a_long_password_counts_to_its_last_character(office):
    password = "铅 锭 and spaces " * 10 + "A"
    form = {"current": PASSWORD, "password": password, "again": password}
    assert office("admin").submit("/account", form).status_code == 302
    for typed, status in ((password[:-1] + "a", 422), (password, 302)):
        form = {"username": "admin", "password": typed}
        assert office().submit("/login", form).status_code == status


def test_sign_ins_and_refusals_are_recorded_without_what_was_typed(office, caplog):
    office().submit("/login", {"username": "a mistyped secret", "password": "x"})
    office().submit("/login", {"username": "verifier", "password": "a mistyped secret"})
    client = office("verifier")
    client.get("/users")
    client.submit("/logout")
    lines = [json.loads(r.message) for r in caplog.records if r.name == "weighbook.security"]
    assert [(line["event"], line["user"]) for line in lines] == [
        ("wrong_password", None),
        *(
            (event, "verifier")
            for event in ("wrong_password", "signed_in", "refused", "signed_out")
        ),
    ]
    assert "mistyped" not in caplog.text
