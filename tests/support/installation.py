"""A data folder and its database, put back to the test plant before each test.

With WEIGHBOOK_TEST_POSTGRES set to a server's URL, the database is a PostgreSQL one.
"""

import os
import secrets
import shutil

import sqlalchemy as sa

from tests.support import plant
from weighbook.app import create_app
from weighbook.core.db import database
from weighbook.core.settings import Settings

POSTGRES = os.environ.get("WEIGHBOOK_TEST_POSTGRES")


def postgres(*statements):
    engine = sa.create_engine(POSTGRES, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


class Installation:
    """One application serves all of a process's tests, because making one is slow."""

    def __init__(self, folder):
        self.data, self.pristine = folder / "data", folder / "pristine"
        self.name = f"weighbook_{secrets.token_hex(4)}"
        self.database_url = None
        if POSTGRES:
            postgres(f"CREATE DATABASE {self.name}")
            url = sa.make_url(POSTGRES).set(database=self.name)
            self.database_url = url.render_as_string(hide_password=False)
        self.app = create_app(Settings(self.data, database_url=self.database_url))
        with self.app.app_context():
            plant.build()
        self.disconnect()
        shutil.copytree(self.data, self.pristine)
        if POSTGRES:
            postgres(f"CREATE DATABASE {self.name}_pristine TEMPLATE {self.name}")

    @property
    def environment(self):
        """What points a `weighbook` command at this installation."""
        url = {"WEIGHBOOK_DATABASE_URL": self.database_url} if self.database_url else {}
        return {"WEIGHBOOK_DATA": str(self.data), **url}

    def disconnect(self):
        with self.app.app_context():
            database.engine.dispose()

    def reset(self):
        self.disconnect()
        shutil.rmtree(self.data)
        shutil.copytree(self.pristine, self.data)
        if POSTGRES:
            postgres(
                f"DROP DATABASE {self.name} WITH (FORCE)",
                f"CREATE DATABASE {self.name} TEMPLATE {self.name}_pristine",
            )

    def remove(self):
        self.disconnect()
        if POSTGRES:
            postgres(*(f"DROP DATABASE {self.name}{end} WITH (FORCE)" for end in ("", "_pristine")))
