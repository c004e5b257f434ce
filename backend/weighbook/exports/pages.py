from flask import Blueprint, Response, abort, request

from weighbook.accounts.access import readers, visitor
from weighbook.exports import words
from weighbook.exports.files import LEDGER_FORMATS, download, office_links, write_ledger
from weighbook.ledger.pages import shown
from weighbook.periods.calendar import is_month

blueprint = Blueprint("exports", __name__, url_prefix="/exports")


@blueprint.get("/ledger/<month>.<format_>")
@readers
def ledger(month: str, format_: str) -> Response:
    """`?version=1` gives that close, even if the month was reopened since."""
    if not is_month(month) or format_ not in LEDGER_FORMATS:
        abort(404)
    enterprise, page, links = visitor().enterprise, shown(month), office_links(request.url_root)
    book, replaced = page["book"], page["replaced"]
    name = words.titled(book.enterprise, f"{words.month(month)}碳排放台账")
    name += f"（第{replaced.version}版，已反结账）" if replaced else "（草稿）" * (not book.closed)
    return download(
        name, format_, lambda file: write_ledger(enterprise, book, format_, file, links, replaced)
    )
