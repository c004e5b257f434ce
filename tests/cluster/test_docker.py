"""Runs the image's command with each Compose file's settings, outside any container."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest
import requests
import yaml

from tests.support.clients import run_command
from tests.support.places import query
from tests.support.server import Server

pytestmark = pytest.mark.system

DOCKER = Path(__file__).parents[2] / "docker"
STAGE = (DOCKER / "Dockerfile").read_text().rpartition("\nFROM ")[2]


def settings_of(file, given):
    def filled(match):
        assert match[2] == "-" or match[1] in given, f"{match[1]} is required"
        return given.get(match[1], "")

    declared = yaml.safe_load((DOCKER / file).read_text())["services"]["server"]["environment"]
    return {k: re.sub(r"\$\{(\w+):([?-])[^}]*\}", filled, v) for k, v in declared.items()}


@pytest.mark.parametrize("file", ["compose.yaml", "compose.cluster.yaml"])
def test_the_server_starts_is_healthy_and_backs_up(file, cluster, tmp_path):
    given = cluster | {"WEIGHBOOK_URL": "https://192.168.1.20:8000", "POSTGRES_PASSWORD": "unused"}
    settings = dict(re.findall(r"(WEIGHBOOK_\w+)=(\S+)", STAGE)) | settings_of(file, given)
    outside = cluster | {"WEIGHBOOK_HOST": "127.0.0.1", "WEIGHBOOK_BACKUP_FOLDER": str(tmp_path)}
    settings |= {name: value for name, value in outside.items() if name in settings}
    settings |= {"AWS_EC2_METADATA_DISABLED": "true", "WEIGHBOOK_PASSWORD": "a test password"}
    health, command = map(json.loads, re.findall(r"CMD (\[.*\])", STAGE))

    def is_healthy(server):
        environment = os.environ | {"WEIGHBOOK_PORT": str(server.port)}
        check = subprocess.run([sys.executable, *health[1:]], env=environment, capture_output=True)
        return check.returncode == 0

    founding = ("--enterprise", "测试铅厂", "--method", "lead-smelting", "--admin", "admin")
    assert run_command("init", *founding, environment=settings).code == 0
    with Server(settings, *command) as server:
        assert is_healthy(server)
        assert requests.get(f"{server.url}/login").ok
        deadline = time.monotonic() + 120
        while not list(tmp_path.glob("weighbook-backups/daily-*.zip")):
            assert time.monotonic() < deadline, server.output
            time.sleep(0.1)
    assert not is_healthy(server)
    assert query(settings, "SELECT name FROM enterprise") == [("测试铅厂",)]
