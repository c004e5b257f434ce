"""A stand-in on 127.0.0.1 for a push service or a chat app, and a browser's push keys."""

import base64
import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import http_ece
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat


class Received(NamedTuple):
    path: str
    query: dict
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Service:
    """Answers with `reply`: a status, headers and a body. It stalls while `awake` is clear."""

    def __init__(self):
        self.received, self.awake = [], threading.Event()
        self.reply = (200, {}, '{"errcode": 0, "code": 0}')
        self.awake.set()
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                url, size = urlsplit(self.path), int(self.headers.get("Content-Length", 0))
                query, body = dict(parse_qsl(url.query)), self.rfile.read(size)
                service.received.append(Received(url.path, query, self.headers, body))
                service.awake.wait()
                status, headers, content = service.reply
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content.encode())

            do_GET = do_POST

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.handle_error = lambda *_: None  # a sender that gave up waiting
        self.url = f"http://127.0.0.1:{self.server.server_port}"

    def __enter__(self):
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.awake.set()
        self.server.shutdown()
        self.server.server_close()


class Subscriber:
    def __init__(self, endpoint):
        self.key, self.auth = ec.generate_private_key(ec.SECP256R1()), os.urandom(16)
        point = self.key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        self.form = {"endpoint": endpoint, "p256dh": _base64(point), "auth": _base64(self.auth)}

    def read(self, received):
        plain = http_ece.decrypt(received.body, private_key=self.key, auth_secret=self.auth)
        return json.loads(plain)


def _base64(raw):
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")
