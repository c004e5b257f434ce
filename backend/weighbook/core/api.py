"""The JSON API's blueprint class and its OpenAPI description."""

import flask_smorest
from flask import Flask

from weighbook_sync.kinds import KINDS
from weighbook_sync.messages import ErrorReplySchema

PREFIX = "/api/v1"


class ApiBlueprint(flask_smorest.Blueprint):  # type: ignore[misc]
    def __init__(self, name: str, import_name: str, description: str) -> None:
        super().__init__(name, import_name, url_prefix=PREFIX, description=description)


class Api(flask_smorest.Api):  # type: ignore[misc]
    ERROR_SCHEMA = ErrorReplySchema

    def __init__(self, app: Flask) -> None:
        app.config.update(
            API_TITLE="Weighbook",
            API_VERSION="1",
            OPENAPI_VERSION="3.0.3",
            OPENAPI_URL_PREFIX=PREFIX,
            API_SPEC_OPTIONS={"security": [{"token": []}]},
        )
        super().__init__(app)
        self.spec.components.security_scheme("token", {"type": "http", "scheme": "bearer"})
        for kind in KINDS.values():
            self.spec.components.schema(f"{type(kind).__name__}Data", schema=kind)

    def _register_error_handlers(self) -> None:
        """failures.py answers for the whole application."""
