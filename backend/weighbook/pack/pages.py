from collections.abc import Iterator
from urllib.parse import quote

from flask import Blueprint, Response, abort, current_app, request

from weighbook.accounts.access import readers, visitor
from weighbook.exports.files import saveable
from weighbook.pack.writing import Pack
from weighbook.reports.year import YEARS, annual_report

blueprint = Blueprint("pack", __name__, url_prefix="/reports", template_folder="templates")


@blueprint.get("/<int:year>/pack.zip")
@readers
def download(year: int) -> Response:
    """Sent as it is written. A failure on the way breaks the connection, which browsers report."""
    if year not in YEARS:
        abort(404)
    enterprise, fiscal = visitor().enterprise, request.args.get("fiscal") == "1"
    # Worked out here too, so that a year with no ledger gets an error page.
    report = annual_report(enterprise, year, fiscal=fiscal)
    pack, context = Pack(enterprise.id, year, fiscal, lambda *_: None), current_app.app_context()

    def chunks() -> Iterator[bytes]:
        with context:  # a session of its own, since the request's ends with the view
            yield from pack

    name = report.titled("核查包")
    name += "（草稿）" * (not report.book.closed)
    names = {"filename": f"pack-{year}.zip", "filename*": f"UTF-8''{quote(saveable(name))}.zip"}
    response = Response(chunks(), mimetype="application/zip")
    response.headers.set("Content-Disposition", "attachment", **names)
    response.headers["X-Accel-Buffering"] = "no"  # or nginx would spool it all to its own disk
    return response
