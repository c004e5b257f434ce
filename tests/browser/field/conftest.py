import contextlib
import itertools
import threading

import pytest
from werkzeug.serving import make_server

from tests.support.link import Link
from tests.support.phone import Phone


@pytest.fixture
def link(app):
    """The test plant, served from this process, which is quicker to start than `server`."""
    served = make_server("127.0.0.1", 0, app, threaded=True)
    served.daemon_threads = False
    threading.Thread(target=served.serve_forever, args=(0.02,), daemon=True).start()
    with Link(served.port) as made:
        yield made
    served.shutdown()
    served.server_close()


@pytest.fixture
def new_phone(playwright, tmp_path):
    numbers = itertools.count()
    with contextlib.ExitStack() as phones:
        yield lambda url, **options: phones.enter_context(
            Phone(playwright, tmp_path / f"phone{next(numbers)}", url, **options)
        )


@pytest.fixture
def phone(link, plant, new_phone):
    """Enrolled, with the first operator signed in."""
    return new_phone(link.url).enrol(plant.enrolment_code()).sign_in()
