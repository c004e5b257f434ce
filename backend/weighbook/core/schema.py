"""Brings the database to the schema that this version expects."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from flask import Flask, current_app
from flask_migrate import Migrate

from weighbook.core.db import database
from weighbook.core.planner import fix_statistics

MIGRATIONS = Path(__file__).parents[1] / "migrations"


def init_app(app: Flask) -> None:
    Migrate(app, database, directory=str(MIGRATIONS), render_as_batch=True)


def alembic_config() -> Config:
    config: Config = current_app.extensions["migrate"].migrate.get_config()
    return config


def upgrade() -> None:
    command.upgrade(alembic_config(), "head")
    if database.engine.dialect.name == "sqlite":
        with database.engine.begin() as connection:
            fix_statistics(connection)
