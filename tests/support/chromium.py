"""Finding and driving Chromium. `python -m tests.support.chromium` installs one if need be."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}


def on_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch_options(whole=False):
    """For `launch` or `launch_persistent_context`. With no path, Playwright uses its own build.

    The headless shell is far quicker, but a camera or a notification needs the `whole` browser.
    """
    shell = None if whole else shutil.which("chromium-headless-shell")
    path = shell or on_path()
    # Playwright's own build is its headless shell, unless the channel is named.
    build = {"channel": "chromium"} if whole and not path else {"executable_path": path}
    return {**build, "args": ["--disable-gpu", "--disable-quic"]}


def sign_in(page, url, username, password="a test password"):
    page.goto(f"{url}/login")
    page.fill("#username", username)
    page.fill("#password", password)
    with page.expect_navigation():
        page.press("#password", "Enter")
    return page


def serious_findings(page):
    """The serious and critical findings of axe-core on the page as it stands."""
    page.evaluate((ROOT / "frontend/node_modules/axe-core/axe.min.js").read_text("utf-8"))
    found = page.evaluate("axe.run().then((result) => result.violations)")
    return [
        (finding["id"], [node["html"] for node in finding["nodes"]])
        for finding in found
        if finding["impact"] in ("serious", "critical")
    ]


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]


def install():
    if on_path():
        return
    if shutil.which("apt-get") and os.geteuid() == 0:
        packages = "chromium fonts-noto-cjk"
        apt = f"apt-get update -qq && apt-get install -y -qq --no-install-recommends {packages}"
        subprocess.run(apt, shell=True, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
    if not on_path():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    install()
