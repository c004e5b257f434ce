"""`weighbook verify` for those with no command line, and the steps to check a pack elsewhere."""

from threading import Lock
from typing import Any

from flask import Blueprint, render_template, request

from weighbook.accounts.access import readers, visitor
from weighbook.core.i18n import _, _l
from weighbook.core.menu import Group, in_menu
from weighbook.integrity import installation
from weighbook.integrity.findings import Findings
from weighbook.pack.heads import read_head, report_heads
from weighbook.pack.layout import weighbook_version
from weighbook_factors import Text
from weighbook_sync.digests import Cursor

blueprint = Blueprint("checkup", __name__, template_folder="templates")

_MOST_HEADS = 60
_MOST_SHOWN = 200
# A check reads every photo, so several at once would take the threads that phones need.
_running = Lock()


@blueprint.get("/audit/check")
@in_menu(Group.RECORDS, 90, _l("Check the records"))
@readers
def records() -> tuple[str, int]:
    """A GET, since it changes nothing. `?heads=` starts the check, even when it is empty."""
    typed = request.args.get("heads")
    lines = [line for line in (typed or "").splitlines() if line.strip()]
    heads = [head for line in lines if (head := read_head(line))]
    outcome: dict[str, Any] = {}
    problem, status = None, 200
    if len(heads) < len(lines) or len(heads) > _MOST_HEADS:
        status = 422
        problem = _(
            "Write up to %(most)s heads, one a line: the number, a dot, "
            "and at least the first 16 characters of the hash.",
            most=_MOST_HEADS,
        )
    elif typed is not None:
        if _running.acquire(blocking=False):
            try:
                outcome = _check(heads)
            finally:
                _running.release()
        else:
            problem, status = _("Another check is under way. Try again when it has finished."), 409
    values = {"typed": typed or "", "problem": problem, "version": weighbook_version()}
    return render_template("pack/checkup.html", **values, **outcome), status


def _check(heads: list[Cursor]) -> dict[str, Any]:
    said: list[Text] = []

    def say(text: Text) -> None:
        if len(said) < _MOST_SHOWN:
            said.append(text)

    findings = Findings(say, lambda *_: None)
    checked = installation.check(visitor().enterprise.id, findings, heads)
    findings.say = said.append  # what became of a head is shown however much else was found
    report_heads(heads, checked.passed, findings)
    return {"checked": checked, "said": said, "count": findings.count, "most": _MOST_SHOWN}
