"""A page's line to its kernel, which outlasts a cut in the network and loses no message.

Jupyter's own reconnection drops whatever was in flight, and a widget that misses one answer never
speaks again. So each end counts the kernel's messages, which are binary, and keeps those it has
sent until the other's count, which is text, covers them. The other end is templates/line.js.
"""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar

from jupyter_server.base.websocket import WebSocketMixin
from tornado.ioloop import IOLoop
from tornado.websocket import WebSocketClosedError, WebSocketHandler
from voila.tornado.kernel_websocket_handler import (
    VoilaKernelWebsocketHandler,
    read_header_from_binary_message,
)

_AFTER_A_CUT = 90
"""The seconds for which a kernel waits for a page whose socket broke."""
_AFTER_LEAVING = 2
"""The same when the browser said goodbye. Its own request to end the kernel usually comes first."""
_PROTOCOL = "v1.kernel.websocket.jupyter.org"
_GONE = 4404


@dataclass
class _Line:
    connection: Any
    socket: "LineSocket | None" = None
    unconfirmed: deque[bytes] = field(default_factory=deque)
    confirmed: int = 0
    received: int = 0
    last: "LineSocket | None" = None
    """The newest socket, open or not. Only its closing can end the kernel."""

    def send(self, message: bytes | str) -> None:
        if self.socket:
            with suppress(WebSocketClosedError):
                WebSocketHandler.write_message(self.socket, message, isinstance(message, bytes))

    def confirm(self, count: int) -> None:
        while self.unconfirmed and self.confirmed < count:
            self.unconfirmed.popleft()
            self.confirmed += 1


class LineSocket(VoilaKernelWebsocketHandler):  # type: ignore[misc]
    """One of a line's sockets. The first connects to the kernel, and later ones take over."""

    _lines: ClassVar[dict[str, _Line]] = {}
    _line: _Line | None = None
    connection: Any = None
    selected_subprotocol = _PROTOCOL  # the kernel's connection asks, even once this is closed

    def select_subprotocol(self, subprotocols: list[str]) -> str | None:
        return _PROTOCOL if _PROTOCOL in subprotocols else None

    async def pre_get(self) -> None:
        if self.kernel_id not in self._lines and await self._alive():
            await super().pre_get()

    async def open(self, kernel_id: str) -> None:
        WebSocketMixin.open(self)
        self.set_nodelay(True)  # or a small message waits until the last one is acknowledged
        if first := kernel_id not in self._lines:
            if not self.connection:
                self.close(_GONE)
                return
            self._lines[kernel_id] = _Line(self.connection)
        line = self._line = self._lines[kernel_id]
        line.last = self
        if first:
            await self.connection.connect()
        if line.last is not self:
            return
        if line.socket:
            line.socket.close()
        line.socket = self
        count = self.get_argument("received", "")
        line.confirm(int(count) if count.isdecimal() else 0)
        line.send(str(line.received))
        for message in line.unconfirmed:
            line.send(message)

    def write_message(self, message: Any, binary: bool = False) -> None:
        """Take a message from the kernel. As in Voilà, the code that it runs is not passed on."""
        header = read_header_from_binary_message(message) or {}
        if self._line and header.get("msg_type") != "execute_input":
            self._line.unconfirmed.append(message)
            self._line.send(message)

    async def on_message(self, message: str | bytes) -> None:
        if not (line := self._line) or line.socket is not self:
            return
        if isinstance(message, bytes):
            line.received += 1
            line.connection.handle_incoming_message(message)
        elif not await self._alive():
            self.close(_GONE)
            self._end_after(0)
        elif message.isdecimal():
            line.confirm(int(message))
            line.send(str(line.received))

    def on_close(self) -> None:
        if self._line and self._line.socket is self:
            self._line.socket = None
        self._end_after(_AFTER_LEAVING if self.close_code in (1000, 1001) else _AFTER_A_CUT)

    async def _alive(self) -> bool:
        manager, key = self.kernel_manager, self.kernel_id
        return key in manager and bool(await manager.get_kernel(key).is_alive())

    def _end_after(self, seconds: float) -> None:
        IOLoop.current().call_later(seconds, self._end)

    async def _end(self) -> None:
        manager, key = self.kernel_manager, self.kernel_id
        if key in self._lines and self._lines[key].last is self:
            self._lines.pop(key).connection.disconnect()
            if key in manager and not manager.get_kernel(key).shutting_down:
                await manager.shutdown_kernel(key)
