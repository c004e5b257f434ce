"""Where an installation keeps its data, and what its environment variables say."""

import os
import secrets
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from flask import current_app


@dataclass(frozen=True)
class Settings:
    data: Path
    database_url: str | None = None

    @classmethod
    def from_environment(cls, data: Path) -> "Settings":
        return cls(data.resolve(), database_url=os.environ.get("WEIGHBOOK_DATABASE_URL"))

    @property
    def sqlite_file(self) -> Path:
        return self.data / "weighbook.db"

    @property
    def keys(self) -> Path:
        return self.data / "keys"

    def has_database(self) -> bool:
        return bool(self.database_url) or self.sqlite_file.exists()

    def secret(self, name: str) -> str:
        """A random key of this installation, made on first use."""
        file = self.keys / name
        if not file.exists():
            self.keys.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft = file.with_suffix(f".{secrets.token_hex(4)}")
            draft.write_text(secrets.token_hex(32))
            draft.replace(file)
        return file.read_text()

    def flask_config(self) -> dict[str, Any]:
        self.data.mkdir(mode=0o700, parents=True, exist_ok=True)
        return {
            "WEIGHBOOK": self,
            "SECRET_KEY": self.secret("session"),
            "SQLALCHEMY_DATABASE_URI": self.database_url or f"sqlite:///{self.sqlite_file}",
            "SQLALCHEMY_ENGINE_OPTIONS": {"pool_size": 20, "hide_parameters": True},
            "SESSION_COOKIE_NAME": "weighbook",
            "SESSION_COOKIE_SAMESITE": "Lax",
            "PERMANENT_SESSION_LIFETIME": timedelta(hours=12),
            "WTF_CSRF_TIME_LIMIT": None,  # a token lasts as long as its session
        }


def settings() -> Settings:
    current: Settings = current_app.config["WEIGHBOOK"]
    return current
