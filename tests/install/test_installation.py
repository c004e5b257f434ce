"""Installs the last commit as a user would: outside the checkout, with no Node on PATH."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from datetime import UTC, datetime

import pytest
import requests

from tests.support.chromium import ROOT
from tests.support.server import Server

pytestmark = [pytest.mark.system, pytest.mark.timeout(600)]


def test_the_demo_runs_from_a_wheel_built_from_a_git_url(tmp_path, monkeypatch):
    tools = tmp_path / "tools"
    tools.mkdir()
    for name in ("git", "git-upload-pack", "sh", "uname"):
        (tools / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PATH", str(tools))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    subprocess.run([sys.executable, "-m", "venv", "home"], check=True)
    pip, weighbook = tmp_path / "home/bin/pip", tmp_path / "home/bin/weighbook"

    subprocess.run([pip, "wheel", "-q", "--no-deps", f"git+{ROOT.as_uri()}"], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    pinned = ["-c", ROOT / "requirements.lock"]
    subprocess.run([pip, "install", "-q", "--no-compile", *pinned, wheel], check=True)

    with Server({}, "demo", program=[weighbook]) as demo:
        logins = dict(re.findall(r"^ +(\w+) +password (\S+)$", demo.output, re.MULTILINE))
        assert set(logins) == {"operator", "supervisor", "accountant", "verifier", "admin"}
        assert demo.url in demo.output
        page = requests.get(f"{demo.url}/app/", timeout=30).text
        script = re.search(r'<script[^>]* src="(?:/app/|\./)?([^"]+)"', page)[1]
        assert "javascript" in requests.get(f"{demo.url}/app/{script}").headers["Content-Type"]
        assert "登录" in requests.get(f"{demo.url}/login", timeout=30).text
        assert requests.get(f"{demo.url}/guide/operator", timeout=30).ok

    month = f"{datetime.now(UTC).year - 1}-06"
    for name in ("ledger.xlsx", "ledger.pdf"):
        arguments = ["export", "ledger", "--month", month, "-o", name]
        subprocess.run([weighbook, *arguments], env={**os.environ, "WEIGHBOOK_DATA": "demo-data"})
    assert "无烟煤" in zipfile.ZipFile("ledger.xlsx").read("xl/worksheets/sheet2.xml").decode()
    assert (tmp_path / "ledger.pdf").read_bytes().startswith(b"%PDF")
