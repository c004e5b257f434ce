"""The office's menu, collected from the views that ask to be in it."""

from collections.abc import Callable
from enum import IntEnum
from itertools import groupby
from typing import NamedTuple

from flask import Flask, current_app, request, url_for

from weighbook.core.guards import View, can
from weighbook.core.i18n import _l


class Group(IntEnum):
    TOP = 0
    RECORDS = 1
    ACCOUNTING = 2
    SETUP = 3


_TITLES = {
    Group.RECORDS: _l("Records"),
    Group.ACCOUNTING: _l("Accounting"),
    Group.SETUP: _l("Set-up"),
}


class Link(NamedTuple):
    label: str
    url: str
    current: bool


def in_menu(group: Group, order: int, label: str) -> Callable[[View], View]:
    def mark(view: View) -> View:
        vars(view)["menu"] = (group, order, label)
        return view

    return mark


def menu() -> list[tuple[str | None, list[Link]]]:
    """The visitor's links by group. The current one has the longest URL that leads here."""
    items = [
        (*vars(view)["menu"], url_for(endpoint))
        for endpoint, view in current_app.view_functions.items()
        if hasattr(view, "menu") and can(endpoint)
    ]
    items.sort(key=lambda item: item[:2])
    here = max((url for *_, url in items if request.path.startswith(url)), key=len, default=None)
    return [
        (_TITLES.get(group), [Link(label, url, url == here) for *_, label, url in members])
        for group, members in groupby(items, key=lambda item: item[0])
    ]


def init_app(app: Flask) -> None:
    app.add_template_global(menu)
