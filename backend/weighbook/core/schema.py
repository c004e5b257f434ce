"""Brings the database to the schema that this version expects."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from flask import Flask, current_app
from flask_migrate import Migrate

from weighbook.core.db import database

MIGRATIONS = Path(__file__).parents[1] / "migrations"


def init_app(app: Flask) -> None:
    Migrate(app, database, directory=str(MIGRATIONS), render_as_batch=True)


def alembic_config() -> Config:
    config: Config = current_app.extensions["migrate"].migrate.get_config()
    return config


def upgrade() -> None:
    command.upgrade(alembic_config(), "head")
