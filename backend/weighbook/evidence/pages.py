"""Serves evidence, never as a page."""

from flask import Blueprint, Response

from weighbook.accounts.access import readers, visitor
from weighbook.evidence import content, operations
from weighbook.evidence.models import JPEG, Evidence
from weighbook.evidence.store import store
from weighbook_sync import errors

blueprint = Blueprint("evidence", __name__, url_prefix="/evidence")


def file_response(file: Evidence, *, small: bool = False) -> Response:
    try:
        body = store().get(file.enterprise_id, file.sha256)
    except FileNotFoundError:
        raise errors.Refusal(errors.NOT_FOUND) from None
    response = Response(content.thumbnail(body) if small else body, mimetype=file.media_type)
    shown = "inline" if file.media_type == JPEG else "attachment"
    response.headers.set("Content-Disposition", shown, filename=file.sha256[:16] + file.extension)
    response.headers["Content-Security-Policy"] = (
        "default-src 'none'; frame-ancestors 'none'; sandbox"
    )
    response.headers["Cache-Control"] = "private, max-age=3600"
    return response


@blueprint.get("/<sha256>")
@readers
def file(sha256: str) -> Response:
    return file_response(operations.find(visitor().enterprise.id, sha256))


@blueprint.get("/<sha256>/small")
@readers
def thumbnail(sha256: str) -> Response:
    return file_response(operations.find(visitor().enterprise.id, sha256), small=True)
