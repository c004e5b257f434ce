"""Alembic's entry point. It runs inside the Flask application."""

from typing import Any, Literal

from alembic import context

from weighbook.core.db import Exact, Model, Utc, database


def render_type(kind: str, item: Any, _: object) -> str | Literal[False]:
    return f"{type(item).__name__}()" if isinstance(item, Exact | Utc) else False


with database.engine.connect() as connection:
    if connection.dialect.name == "sqlite":
        # Python's driver would commit each statement of a migration on its own.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    context.configure(
        connection, target_metadata=Model.metadata, render_as_batch=True, render_item=render_type
    )
    with context.begin_transaction():
        context.run_migrations()
    connection.commit()
