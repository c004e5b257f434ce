"""A real `weighbook` server process that can be killed, and started again at the same address."""

import os
import socket
import subprocess
import sys
import tempfile
import time

import requests


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    def __init__(self, environment, *arguments, program=(sys.executable, "-m", "weighbook")):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [*program, *map(str, arguments or ["serve"]), "--port", str(self.port)]
        self.environment = {**os.environ, "PYTHONUNBUFFERED": "1", **environment}
        self.log = tempfile.TemporaryFile("a+", encoding="utf-8")  # noqa: SIM115
        self.process = None

    def spawn(self):
        self.process = subprocess.Popen(
            self.command, env=self.environment, stdout=self.log, stderr=subprocess.STDOUT
        )

    def start(self):
        self.spawn()
        deadline = time.monotonic() + 240
        while not self.answers():
            assert self.process.poll() is None, self.output
            assert time.monotonic() < deadline, self.output
            time.sleep(0.05)
        return self

    def answers(self):
        try:
            return requests.get(f"{self.url}/healthz", timeout=30).ok
        except requests.RequestException:
            return False

    def stop(self):
        """With SIGKILL: nothing may depend on a tidy shutdown."""
        if self.process:
            self.process.kill()
            self.process.wait()

    @property
    def output(self):
        self.log.seek(0)
        return self.log.read()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.stop()
            raise

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.stop()
        self.log.close()


def with_own_authority(environment, name="127.0.0.1"):
    """A server that also speaks HTTPS on its port, as it does on a LAN."""
    server = Server(environment)
    server.command += ["--url", f"https://{name}:{server.port}"]
    return server
