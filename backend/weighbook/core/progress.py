"""How far a long request has come, for the page that waits on it.

This is a file because the request's own transaction shows nothing until it ends.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from weighbook.core.settings import settings

#: Takes the step's name, how many are done, and of how many (0 if that is not known).
Progress = Callable[[str, int, int], None]


def _file(user_id: str, token: str) -> Path:
    return settings().data / "progress" / f"{user_id}-{re.sub('[^0-9a-f]', '', token)[:32]}"


@contextmanager
def reported(user_id: str, token: str) -> Iterator[Progress]:
    file = _file(user_id, token)
    draft = file.with_suffix(".new")

    def note(step: str, done: int, total: int) -> None:
        with suppress(OSError):
            file.parent.mkdir(exist_ok=True)
            draft.write_text(json.dumps([step, done, total]))
            draft.replace(file)  # or a poll could find it empty, and take the work for over

    try:
        yield note
    finally:
        for path in (file, draft):
            with suppress(OSError):
                path.unlink()


def latest(user_id: str, token: str, steps: Mapping[str, object]) -> dict[str, object]:
    """The reply to a page's poll, given each step's words. Empty before and after the work."""
    try:
        step, done, total = json.loads(_file(user_id, token).read_text())
        return {"text": str(steps[step]), "done": done, "total": total}
    except (OSError, ValueError, KeyError):
        return {}
