from datetime import timedelta

import pytest
import sqlalchemy as sa

from tests.support.plant import PASSWORD
from weighbook.accounts.models import Membership, User
from weighbook.accounts.operations import set_password
from weighbook.core.db import now, session


def attempt(client, username, password=PASSWORD, url="/login"):
    return client.submit(url, {"username": username, "password": password})


@pytest.fixture
def photo_url(plant):
    return f"/evidence/{plant.photo()}"


def test_nobody_is_sent_to_sign_in_and_then_back(office, photo_url):
    client = office()
    login = client.get(photo_url).location
    assert login.startswith("/login")
    assert attempt(client, " Ｓupervisor ", url=login).location == photo_url


@pytest.mark.parametrize("target", ["//example.org", "https://example.org", "/%5Cexample.org"])
def test_signing_in_never_leads_to_another_site(office, target):
    assert attempt(office(), "admin", url=f"/login?next={target}").location == "/"


def test_a_form_without_its_csrf_token_is_refused(office):
    response = office().post("/login", data={"username": "admin", "password": PASSWORD})
    assert response.status_code == 400
    assert "This page has expired" in response.text


@pytest.mark.parametrize("username", ["admin", "no such user"])
def test_a_wrong_password_and_an_unknown_user_look_the_same(office, username):
    assert "The username or password is wrong." in attempt(office(), username, "wrong").text


def test_ten_wrong_passwords_stop_even_the_right_one(office):
    client = office()
    for _ in range(10):
        attempt(client, "admin", "wrong")
    assert "Too many failed attempts" in attempt(client, "admin").text
    assert attempt(client, "accountant").status_code == 302


def test_a_new_password_ends_the_sessions(office, photo_url):
    client = office("supervisor")
    assert client.get(photo_url).status_code == 200
    set_password(session.get(User, "supervisor"), "another password")
    assert client.get(photo_url).status_code == 302


def test_a_password_is_hashed_at_the_cost_that_owasp_asks(app):
    user = session.get(User, "supervisor")
    set_password(user, "another password")
    assert user.password_hash.startswith("scrypt:32768:8:3$")


def test_an_expired_verifier_is_out_at_once(office, photo_url):
    client = office("verifier")
    assert client.get(photo_url).status_code == 200
    membership = session.scalar(sa.select(Membership).filter_by(user_id="verifier"))
    membership.expires_at = now() - timedelta(seconds=1)
    assert client.get(photo_url).status_code == 302
    assert "has expired" in attempt(client, "verifier").text


def test_an_outsider_cannot_switch_into_the_enterprise(office, photo_url):
    client = office("outsider")
    client.submit("/enterprise", {"enterprise_id": "plant"})
    assert client.get(photo_url).status_code == 404
