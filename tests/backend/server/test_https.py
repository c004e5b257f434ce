import hashlib
import re
import socket
import ssl

import pytest
import requests

from tests.support.plant import PASSWORD
from tests.support.server import Server, with_own_authority


def sign_in(url, headers=(), **options):
    """The cookie that signing in sets."""
    form = requests.get(f"{url}/login", headers=dict(headers), **options)
    token = re.search(r'name="csrf_token"[^>]* value="([^"]+)"', form.text)[1]
    reply = requests.post(
        f"{url}/login",
        {"csrf_token": token, "username": "admin", "password": PASSWORD},
        headers={"Referer": f"{url}/login", **dict(headers)},
        cookies=form.cookies.get_dict(),
        allow_redirects=False,
        **options,
    )
    assert reply.status_code == 302, reply.text
    return reply.headers["Set-Cookie"]


def cipher_agreed(context, port):
    plain = socket.create_connection(("127.0.0.1", port))
    with context.wrap_socket(plain, server_hostname="127.0.0.1") as connection:
        return connection.cipher()


def test_a_new_phone_gets_the_root_over_plain_http_and_then_only_https(installation, tmp_path):
    with with_own_authority(installation.environment) as server:
        secure = f"https://127.0.0.1:{server.port}"
        # A connection that says nothing holds up no other.
        with socket.create_connection(("127.0.0.1", server.port)):
            with pytest.raises(requests.exceptions.SSLError):
                requests.get(f"{secure}/healthz")
            as_phone = {"headers": {"Host": "192.168.1.20"}, "allow_redirects": False}
            root = requests.get(f"{server.url}/phone/weighbook.crt", **as_phone).content
        assert hashlib.sha256(root).hexdigest() in server.output.replace(" ", "").lower()
        assert "█" in server.output
        for_programs = requests.get(f"{server.url}/phone/weighbook.crt?pem=1").text
        assert ssl.create_default_context(cadata=for_programs).get_ca_certs(True) == [root]

        for path in ("/", "/login", "/app/"):
            assert requests.get(server.url + path, **as_phone).headers["Location"] == "/phone"
        assert requests.get(f"{server.url}/phone", **as_phone).status_code == 200
        refused = requests.get(f"{server.url}/api/v1/sync/pull", **as_phone)
        assert (refused.status_code, refused.json()["error"]["code"]) == (422, "invalid")

        (tmp_path / "root.pem").write_text(ssl.DER_cert_to_PEM_cert(root))
        cookie = sign_in(secure, verify=tmp_path / "root.pem")
        assert cookie.startswith("__Host-")
        assert "Secure" in cookie
        assert "Secure" not in sign_in(server.url)  # the server's own computer

        old = ssl.create_default_context(cadata=root)
        old.maximum_version = ssl.TLSVersion.TLSv1_2
        assert "TLSv1.2" in cipher_agreed(old, server.port)
        old.set_ciphers("ECDHE-ECDSA-AES128-SHA256")  # CBC
        with pytest.raises((ssl.SSLError, ConnectionError)):
            cipher_agreed(old, server.port)
        assert "Traceback" not in server.output


@pytest.mark.parametrize(("proxy", "believed"), [("127.0.0.0/8", True), ("10.0.0.9", False)])
def test_forwarded_headers_are_believed_only_from_the_named_proxy(installation, proxy, believed):
    arguments = ("serve", "--proxy", proxy, "--url", "https://plant.example.com")
    headers = {"X-Forwarded-Proto": "https", "Referer": "https://plant.example.com/login"}
    with Server(installation.environment, *arguments) as server:
        assert ("Secure" in sign_in(server.url, headers)) is believed


def test_on_loopback_it_is_plain_http_and_believes_no_proxy(server, installation):
    assert f"Weighbook is at {server.url}/" in server.output
    assert "Secure" not in sign_in(server.url, {"X-Forwarded-Proto": "https"})
    assert not (installation.data / "keys/authority").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--url", "plant.lan"], "Write --url like"),
        (["--url", "https://plant.lan/weighbook"], "Write --url like"),
        (["--url", "https://plant.lan:port"], "Write --url like"),
        (["--proxy", "127.0.0.1"], "--proxy needs --url"),
        (["--proxy", "*", "--url", "https://plant.lan"], "takes an address"),
        (["--cert", __file__], "--cert needs --url"),
        (["--key", __file__], "--key goes with --cert"),
    ],
)
def test_options_that_cannot_work_are_refused_plainly(command, arguments, message):
    ran = command("serve", *arguments)
    assert ran.code
    assert message in ran.err
