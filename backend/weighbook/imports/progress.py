"""How far an import has come, for the page that waits on it.

This is a file because the import's own transaction shows nothing until it ends.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from weighbook.core.settings import settings
from weighbook.imports.reading import Progress


def _file(user_id: str, token: str) -> Path:
    return settings().data / "progress" / f"{user_id}-{re.sub('[^0-9a-f]', '', token)[:32]}"


@contextmanager
def reported(user_id: str, token: str) -> Iterator[Progress]:
    file = _file(user_id, token)
    file.parent.mkdir(exist_ok=True)

    def note(step: str, done: int, total: int) -> None:
        with suppress(OSError):
            file.write_text(json.dumps([step, done, total]))

    try:
        yield note
    finally:
        with suppress(OSError):
            file.unlink()


def latest(user_id: str, token: str) -> tuple[str, int, int] | None:
    try:
        step, done, total = json.loads(_file(user_id, token).read_text())
    except (OSError, ValueError):  # not begun, over, or being written
        return None
    return step, done, total
