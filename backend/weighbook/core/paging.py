"""Long lists a page at a time, without counting all their rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from urllib.parse import urlencode

from flask import Flask, request
from sqlalchemy import Select

from weighbook.core.db import session

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    items: Sequence[T]
    number: int
    has_next: bool


def paginate(query: Select[T], size: int = 50) -> Page[T]:
    number = min(max(request.args.get("page", 1, type=int), 1), 10**6)
    rows = session.scalars(query.limit(size + 1).offset((number - 1) * size)).all()
    return Page(rows[:size], number, len(rows) > size)


def url_with(**changes: Any) -> str:
    """This page's address with some of its query changed; None removes a value."""
    query = {k: v for k, v in {**request.args.to_dict(), **changes}.items() if v is not None}
    return f"{request.path}?{urlencode(query)}"


def init_app(app: Flask) -> None:
    app.add_template_global(url_with)
