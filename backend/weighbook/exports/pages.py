from flask import Blueprint, Response, abort, request

from weighbook.accounts.access import readers, visitor
from weighbook.exports import words
from weighbook.exports.files import LEDGER_FORMATS, download, office_links, write_ledger
from weighbook.ledger.books import month_book
from weighbook.periods.calendar import is_month

blueprint = Blueprint("exports", __name__, url_prefix="/exports")


@blueprint.get("/ledger/<month>.<format_>")
@readers
def ledger(month: str, format_: str) -> Response:
    if not is_month(month) or format_ not in LEDGER_FORMATS:
        abort(404)
    enterprise = visitor().enterprise
    book, links = month_book(enterprise, month), office_links(request.url_root)
    name = f"{book.enterprise}{words.month(month)}碳排放台账" + "（草稿）" * (not book.closed)
    return download(
        name, format_, lambda file: write_ledger(enterprise, book, format_, file, links)
    )
