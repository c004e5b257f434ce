"""A server that restarts quickly: its parent has imported the code, and forks a new process."""

import os
import signal
import subprocess
import sys

from tests.support.server import Server

_PARENT = """
import os, sys
from weighbook import cli, features
list(features.modules("models", "pages", "api", "jobs"))
while sys.stdin.readline():
    if not (pid := os.fork()):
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

    def spawn(self):
        self.process.stdin.write(b"\n")
        self.pid = int(self.process.stdout.readline())

    def stop(self):
        if pid := self.pid:
            self.pid = None
            os.kill(pid, signal.SIGKILL)
            self.process.stdout.readline()

    def __exit__(self, *_):
        super().__exit__()
        self.process.communicate()
