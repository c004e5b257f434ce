"""Alembic's entry point. core/schema.py hands it a connection; `flask db` leaves it to open one."""

from contextlib import nullcontext
from typing import Any, Literal

from alembic import context

from weighbook.core.db import Exact, Model, Utc, database
from weighbook.core.schema import alone


def render_type(kind: str, item: Any, _: object) -> str | Literal[False]:
    return f"{type(item).__name__}()" if isinstance(item, Exact | Utc) else False


given = context.config.attributes.get("connection")
with nullcontext(given) if given else alone(database.engine) as connection:
    context.configure(
        connection, target_metadata=Model.metadata, render_as_batch=True, render_item=render_type
    )
    with context.begin_transaction():
        context.run_migrations()
