"""Sign-ins and refusals, as lines of JSON in the server's output. Nothing typed goes in."""

import json
import logging

from flask import current_app, g, request

from weighbook.core.db import now


def note(event: str, username: str | None = None) -> None:
    line = {
        "at": now().isoformat(timespec="seconds"),
        "event": event,
        "user": username or (g.visitor.user.username if g.get("visitor") else None),
        "address": request.remote_addr,
        # The route's pattern, not its address, which may hold anything.
        "route": f"{request.method} {request.url_rule}",
    }
    logger = current_app.logger.getChild("security")
    logger.setLevel(logging.INFO)
    logger.info("%s", json.dumps(line))
