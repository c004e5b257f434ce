"""The network between a phone and the test's server, with a place to make it fail."""

import contextlib
import http.client
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

_OWN_HEADERS = {"connection", "content-length", "date", "server", "transfer-encoding"}


class Reply(NamedTuple):
    status: int
    body: bytes = b""
    headers: tuple = (("Content-Type", "text/html"),)


class Request(NamedTuple):
    method: str
    path: str
    headers: dict
    body: bytes


class Link:
    """Passes requests on. `fault(request)` may answer instead: with a Reply, or None to hang up."""

    def __init__(self, port):
        self.target_port = port
        self.requests = []
        self.fault = None
        self.faulty_path = ""
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.link = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def fail(self, path="/", fault=lambda request: None):
        self.faulty_path, self.fault = path, fault

    def mend(self):
        self.fault = None

    def forward(self, request):
        connection = http.client.HTTPConnection("127.0.0.1", self.target_port, timeout=120)
        with contextlib.closing(connection):
            try:
                connection.request(request.method, request.path, request.body, request.headers)
                response = connection.getresponse()
                return Reply(response.status, response.read(), tuple(response.getheaders()))
            except (OSError, http.client.HTTPException):
                return None

    def answer(self, request):
        self.requests.append(request)
        fault = self.fault
        if fault and request.path.startswith(self.faulty_path):
            return fault(request)
        return self.forward(request)


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        with contextlib.suppress(ConnectionError):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            request = Request(self.command, self.path, dict(self.headers), body)
            if reply := self.server.link.answer(request):
                self.send_response(reply.status)
                for name, value in reply.headers:
                    if name.lower() not in _OWN_HEADERS:
                        self.send_header(name, value)
                self.send_header("Content-Length", str(len(reply.body)))
                self.end_headers()
                self.wfile.write(reply.body)

    do_GET = do_POST = do_PUT = relay

    def log_message(self, *_):
        pass
