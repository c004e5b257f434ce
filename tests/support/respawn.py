"""A server that restarts quickly: its parent has imported the code, and forks a new process."""

import os
import signal
import subprocess
import sys

from tests.support.server import Server, free_port

_PARENT = """
import os, sys
from weighbook import cli, features
list(features.modules("models", "pages", "api", "jobs"))
while port := sys.stdin.readline().strip():
    if not (pid := os.fork()):
        sys.argv[-1] = port
        os.dup2(2, 1)
        cli.main()
    print(pid, flush=True)
    os.waitpid(pid, 0)
    print("ended", flush=True)
"""


class Respawning(Server):
    def __init__(self, environment):
        super().__init__(environment, program=(sys.executable, "-c", _PARENT))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self.log}
        self.process = subprocess.Popen(self.command, env=self.environment, bufsize=0, **pipes)
        self.pid = None

    def anew(self):
        """For the next test: at another address, and with nothing printed yet."""
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log.truncate(0)
        return self.start()

    def spawn(self):
        self.process.stdin.write(b"%d\n" % self.port)
        self.pid = int(self.process.stdout.readline())

    def stop(self):
        if pid := self.pid:
            self.pid = None
            os.kill(pid, signal.SIGKILL)
            self.process.stdout.readline()

    def close(self):
        super().close()
        self.process.communicate()
