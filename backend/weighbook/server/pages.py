import sqlalchemy as sa
from flask import Blueprint

from weighbook.core.db import session
from weighbook.core.guards import public

blueprint = Blueprint("server", __name__)


@blueprint.get("/healthz")
@public
def health() -> dict[str, str]:
    session.execute(sa.text("SELECT version_num FROM alembic_version")).all()
    return {"status": "ok"}
