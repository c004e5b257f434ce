"""How fast the field app starts offline and saves."""

import io
import random
import tempfile
from pathlib import Path

from PIL import Image

from tests.support.installation import Installation
from tests.support.phone import Phone
from tests.support.plant import Plant
from tests.support.server import Server

# By the page's own clock, up to the frame that shows the result.
STOPWATCH = """
    window.marks = {};
    const mark = (name, selector, from) => {
        if (name in marks || !document.querySelector(selector)) return;
        marks[name] = null;
        requestAnimationFrame(() => setTimeout(() => { marks[name] = performance.now() - from }));
    };
    addEventListener("click", (event) => {
        if (event.target.id === "save") window.tapped = event.timeStamp;
    }, true);
    new MutationObserver(() => {
        mark("start", "#sync", 0);
        mark("save", "#saved", window.tapped);
    }).observe(document, { childList: true, subtree: true });
"""


def photo(seed):
    """Grainy enough to take about 300 KB on the phone."""
    grain = Image.frombytes("L", (400, 300), random.Random(seed).randbytes(120_000))
    output = io.BytesIO()
    Image.blend(Image.new("L", grain.size, 200), grain, 0.2).resize((2000, 1500)).save(
        output, "JPEG"
    )
    return output.getvalue()


def measure(playwright, entries=5000, photos=500, slowdown=4, runs=5):
    """Milliseconds for each run, under `start`, `reopen` and `save`.

    Each run restarts the browser with the server stopped. `start` is from navigation to the home
    screen with its queue, and `reopen` the same once the browser itself has started. `save` is from
    the tap to "Saved", for a weighing with a photo.
    """
    times = {"start": [], "reopen": [], "save": []}
    with tempfile.TemporaryDirectory() as folder:
        installation = Installation(Path(folder))
        with installation.app.app_context():
            code = Plant().enrolment_code()
        with (
            Server(installation.environment) as server,
            Phone(playwright, Path(folder) / "phone", server.url, whole=True) as phone,
        ):
            phone.enrol(code).sign_in()
            server.stop()
            phone.record(material_id="coke", gross="45.3", tare="13.1", photos=[photo(0)])
            # A hundred a day, and all of them unsent: the most that the home screen has to count.
            phone.copy_last_entry(entries - 1, photos=photos, minutes_apart=14.4)
            phone.scripts.append(STOPWATCH)
            phone.slow_down(slowdown)
            phone.undisturbed_ms = 2000
            for run in range(1, runs + 1):
                phone.restart().page.wait_for_function("() => marks.start")
                times["start"].append(phone.page.evaluate("marks.start"))
                phone.new().fill(photos=[photo(run)], gross="46", tare="13", ticket=f"T{run}")
                box = phone["save"].bounding_box()
                phone.page.wait_for_timeout(500)  # the thumb's way to the button
                # A locator's tap would run Playwright's own checks in the slowed page.
                phone.page.touchscreen.tap(box["x"] + 20, box["y"] + 20)
                phone.page.wait_for_timeout(500)  # so that no polling competes with the save
                phone.page.wait_for_function("() => marks.save")
                times["save"].append(phone.page.evaluate("marks.save"))
                phone.page.goto("about:blank")
                phone.page.goto(f"{phone.url}/app/")
                phone.page.wait_for_timeout(phone.undisturbed_ms)
                phone.page.wait_for_function("() => marks.start")
                times["reopen"].append(phone.page.evaluate("marks.start"))
        installation.remove()
    return times
