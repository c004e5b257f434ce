"""What runs before and after every view: size limit, access rule and security headers."""

from collections.abc import Callable
from typing import Any, TypeVar

from flask import Flask, Response, current_app, request

from weighbook_sync import errors, limits

View = TypeVar("View", bound=Callable[..., Any])

_OPEN_TO_ALL = {"static", "api-docs.openapi_json"}
POLICY = (
    "default-src 'self'; img-src 'self' blob: data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


class Access:
    """Who may call a view; used as its decorator. A view without one answers nobody."""

    def admit(self) -> None:
        """Raise unless the caller may go on. This base rule admits everyone."""

    def offered(self) -> bool:
        """Whether to show the visitor a link to the view."""
        return True

    def __call__(self, view: View) -> View:
        vars(view)["access"] = self
        return view


public = Access()


def access_of(endpoint: str) -> Access | None:
    if endpoint in _OPEN_TO_ALL:
        return public
    return getattr(current_app.view_functions[endpoint], "access", None)


def can(endpoint: str) -> bool:
    """For templates: whether the page exists and is open to the visitor."""
    access = access_of(endpoint) if endpoint in current_app.view_functions else None
    return access is not None and access.offered()


def accepts(size: int) -> Callable[[View], View]:
    """Let a view take a body larger than the usual 2 MB."""

    def mark(view: View) -> View:
        vars(view)["max_bytes"] = size
        return view

    return mark


def body_limit(app: Flask, endpoint: str | None) -> int:
    return getattr(app.view_functions.get(endpoint or ""), "max_bytes", limits.PUSH_BYTES)


def too_large(size: int) -> errors.Refusal:
    return errors.Refusal(errors.TOO_LARGE, limit=f"{size // limits.MEGABYTE} MB")


def _admit() -> None:
    limit = body_limit(current_app, request.endpoint)
    request.max_content_length = request.max_form_memory_size = limit
    if (request.content_length or 0) > limit:
        raise too_large(limit)
    if request.endpoint:
        access = access_of(request.endpoint)
        if access is None:
            raise errors.Refusal(errors.FORBIDDEN)
        access.admit()


def _secure(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", POLICY)
    response.headers.setdefault("Cache-Control", "no-store")
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    return response


def init_app(app: Flask) -> None:
    app.before_request(_admit)
    app.after_request(_secure)
    app.add_template_global(can)
