"""Runs the application on uvicorn until it is stopped."""

import asyncio
import contextlib
import socket

import click
import uvicorn
from flask import Flask

from weighbook.core.background import Announcement, Job
from weighbook.core.db import session
from weighbook.server import scheduler
from weighbook.server.spool import Spooled


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        message = f"Cannot listen on {host}:{port} ({error.strerror}). Choose another --port."
        raise click.ClickException(message) from None


def run(app: Flask, listener: socket.socket) -> None:
    config = uvicorn.Config(
        Spooled(app),
        lifespan="off",
        ws="none",
        log_level="warning",
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=5,
    )
    with app.app_context():
        for announcement in scheduler.declared(Announcement):
            if line := announcement.line("http://{}:{}".format(*listener.getsockname())):
                click.echo(line)
        session.commit()
    # Windows' default loop stops accepting after a client resets its connection.
    with (
        contextlib.suppress(KeyboardInterrupt),
        scheduler.running(app, scheduler.declared(Job)),
        asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
    ):
        runner.run(uvicorn.Server(config).serve([listener]))
