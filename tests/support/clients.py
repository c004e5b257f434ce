"""Requests and commands that run in this process, yet share no context with the test."""

import contextvars
import io
import os
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

import sqlalchemy as sa
from flask import has_app_context
from flask.testing import FlaskClient
from itsdangerous import URLSafeTimedSerializer

from tests.support.plant import PASSWORD
from weighbook import cli
from weighbook.core.db import database, session


def apart(work, *args, **options):
    """Commit the test's work, and run with a `g` and a database session of its own."""
    if has_app_context():
        session.commit()
    return contextvars.Context().run(work, *args, **options)


class Client(FlaskClient):
    """Asks for English unless told otherwise."""

    def __init__(self, app, language="en", token=None):
        super().__init__(app, app.response_class, use_cookies=True)
        self.environ_base["HTTP_ACCEPT_LANGUAGE"] = language
        if token:
            self.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"

    def open(self, *args, **options):
        return apart(super().open, *args, **{**options, "buffered": True})

    def submit(self, url, data=None, **options):
        """Post a form with a valid CSRF token. Plain `post` sends none."""
        raw = apart(self._csrf_secret)
        token = URLSafeTimedSerializer(self.application.secret_key, "wtf-csrf-token").dumps(raw)
        return self.post(url, data={"csrf_token": token, **(data or {})}, **options)

    def _csrf_secret(self):
        with self.session_transaction() as cookie:
            return cookie.setdefault("csrf_token", "a test secret")

    def sign_in(self, username, password=PASSWORD):
        response = self.submit("/login", {"username": username, "password": password})
        assert response.status_code == 302, response.text
        return self


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def run_command(*arguments, environment=()):
    """Run `weighbook ARGUMENTS`. A message passed to `sys.exit` lands in `err`."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["weighbook", *map(str, arguments)]),
        mock.patch.dict(os.environ, environment),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            apart(cli.main)
        except SystemExit as end:
            code = end.code or 0
    if isinstance(code, str):
        return Ran(1, out.getvalue(), err.getvalue() + code)
    return Ran(code, out.getvalue(), err.getvalue())


@contextmanager
def counted_queries():
    """Collects the SQL statements that run inside the block."""
    statements = []

    def note(connection, cursor, statement, *_):
        statements.append(statement)

    sa.event.listen(database.engine, "before_cursor_execute", note)
    try:
        yield statements
    finally:
        sa.event.remove(database.engine, "before_cursor_execute", note)
