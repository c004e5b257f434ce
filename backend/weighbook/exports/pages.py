from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue

from weighbook.accounts.access import readers, visitor
from weighbook.core import progress
from weighbook.core.i18n import _l
from weighbook.exports import words
from weighbook.exports.files import LEDGER_FORMATS, counting, download, office_links, write_ledger
from weighbook.exports.ledger.entries import count_entries
from weighbook.ledger.pages import shown
from weighbook.periods.calendar import is_month

blueprint = Blueprint("exports", __name__, url_prefix="/exports")
_STEPS = {"preparing": _l("Preparing the file…"), "writing": _l("Writing the entries…")}


@blueprint.get("/ledger/<month>.<format_>")
@readers
def ledger(month: str, format_: str) -> Response:
    """`?version=1` gives that close, even if the month was reopened since."""
    if not is_month(month) or format_ not in LEDGER_FORMATS:
        abort(404)
    with progress.reported(visitor().user.id, month) as note:
        note("preparing", 0, 0)
        enterprise, page = visitor().enterprise, shown(month)
        book, replaced = page["book"], page["replaced"]
        total = count_entries(enterprise, month, replaced)
        links = counting(office_links(request.url_root), lambda done: note("writing", done, total))
        name = words.titled(book.enterprise, f"{words.month(month)}碳排放台账")
        if replaced:
            name += f"（第{replaced.version}版，已反结账）"
        elif not book.closed:
            name += "（草稿）"
        return download(
            name, format_, lambda to: write_ledger(enterprise, book, format_, to, links, replaced)
        )


@blueprint.get("/progress/<month>")
@readers
def how_far(month: str) -> ResponseReturnValue:
    return progress.latest(visitor().user.id, month, _STEPS)
