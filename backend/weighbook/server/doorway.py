"""HTTPS and plain HTTP on one port, told apart by a connection's first byte.

A new phone has to fetch the root certificate before it can trust HTTPS, and one port means one
firewall rule. pages.py limits what plain HTTP may reach.
"""

import asyncio
import socket
import ssl
from collections.abc import Callable

import uvicorn

_TLS_HANDSHAKE = b"\x16"
_PATIENCE_S = 30


class Doorway(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, tls: Callable[[], ssl.SSLContext | None]) -> None:
        super().__init__(config)
        self.tls = tls
        self.tasks: set[asyncio.Task[None]] = set()

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])
        for listener in sockets or []:
            self._keep(asyncio.create_task(self._accept(listener)))

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        closing = asyncio.create_task(super().shutdown(sockets))
        await asyncio.wait([closing], timeout=1)
        if not self.server_state.tasks:  # an idle browser never answers TLS's goodbye
            for connection in list(self.server_state.connections):
                connection.transport.abort()
        await closing

    def _keep(self, task: asyncio.Task[None]) -> None:
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)

    async def _accept(self, listener: socket.socket) -> None:
        listener.setblocking(False)
        while True:
            try:
                connection, _ = await asyncio.get_running_loop().sock_accept(listener)
            except OSError:  # out of descriptors, or the client has already gone
                await asyncio.sleep(0.1)
            else:
                self._keep(asyncio.create_task(self._admit(connection)))

    async def _admit(self, connection: socket.socket) -> None:
        try:
            first = await asyncio.wait_for(_first_byte(connection), _PATIENCE_S)
            tls = self.tls() if first == _TLS_HANDSHAKE else None
            loop = asyncio.get_running_loop()
            await loop.connect_accepted_socket(self._protocol, connection, ssl=tls)
        except OSError:  # most often a phone that does not trust the certificate yet
            connection.close()

    def _protocol(self) -> asyncio.Protocol:
        make: Callable[..., asyncio.Protocol] = self.config.http_protocol_class
        return make(config=self.config, server_state=self.server_state, app_state={})


async def _first_byte(connection: socket.socket) -> bytes:
    loop, readable = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(connection, readable.set)
    try:
        await readable.wait()
    finally:
        loop.remove_reader(connection)
    return connection.recv(1, socket.MSG_PEEK)
