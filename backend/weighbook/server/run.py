"""Runs the application on uvicorn until it is stopped."""

import asyncio
import contextlib
import socket

import click
import uvicorn
from flask import Flask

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
    # Windows' default loop stops accepting after a client resets its connection.
    with (
        contextlib.suppress(KeyboardInterrupt),
        asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
    ):
        runner.run(uvicorn.Server(config).serve([listener]))
