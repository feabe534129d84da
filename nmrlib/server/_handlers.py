"""What the server does with a visitor's requests, from the index to the closing of a tab."""

import asyncio
import json
import logging
import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

import nbformat
from joblib import cpu_count
from tornado.ioloop import IOLoop
from tornado.web import RequestHandler, authenticated
from tornado.websocket import WebSocketClosedError, WebSocketHandler
from voila.handler import BaseVoilaHandler
from voila.tornado.execution_request_handler import ExecutionRequestHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler
from voila.utils import get_page_config

from nmrlib.server import notebook_folder
from nmrlib.server._text import TEMPLATES, light_page, title

_GRACE = 10
"""The seconds in which a plain Jupyter client may reconnect before its kernel is ended."""
_PATIENCE = 90
"""The seconds that a kernel may take to start."""
_SILENCE = logging.Logger("silence", logging.CRITICAL + 1)
_REFUSALS = {
    404: '<h1>There is no such page</h1><p>See <a href="/">all chapters and dashboards</a>. '
    "The labs run on your own computer, with <code>nmrlib lab</code>.</p>",
    503: "<h1>The server is full</h1>"
    "<p>Close any tabs of it that you no longer need, then reload this page.</p>",
}


def served(folder: Path) -> list[Path]:
    """The chapters and dashboards. Labs, in a folder below, need an editor."""
    return sorted(set(folder.glob("*.ipynb")) - {folder / "index.ipynb"})


def _neighbours(notebook: Path) -> tuple[tuple[str, str, str], ...]:
    """The relation, file name and title of the chapters before and after a chapter."""
    chapters = [path for path in served(notebook.parent) if path.name[0].isdigit()]
    if notebook not in chapters:
        return ()
    at = chapters.index(notebook)
    return tuple(
        (relation, path.name, title(path.name, json.loads(path.read_bytes())["cells"]))
        for relation, paths in (("prev", chapters[:at][-1:]), ("next", chapters[at + 1 :][:1]))
        for path in paths
    )


class Index(RequestHandler):
    """The index notebook is plain HTML, so it can be sent as it is."""

    def get(self, *path: str) -> None:
        cells = json.loads((notebook_folder() / "index.ipynb").read_text("utf-8"))["cells"]
        body = "\n".join("".join(cell["source"]) for cell in cells)
        self.write(TEMPLATES.get_template("home.html").render(body=body))


class Page(BaseVoilaHandler):  # type: ignore[misc]
    """Sends a light page at once, and then, when it has a kernel, the scripts that make it live."""

    _queue: ClassVar[set["Page"]] = set()
    # When a class arrives at once, taking turns lets the first start work while the last wait,
    # and keeps kernels from timing out as they all start together.
    _turns = asyncio.Semaphore(max(2, cpu_count()))

    @property
    def _present(self) -> bool:
        return not self.request.connection.stream.closed()

    @authenticated
    async def get(self, name: str) -> None:
        notebook = {path.name: path for path in served(self.settings["folder"])}.get(name)
        pages = len(self.kernel_manager) + sum(page._present for page in self._queue)
        if notebook is None or pages >= self.settings["most_pages"]:
            self.set_status(503 if notebook else 404)
            body = f'<div class="nmr-hero">{_REFUSALS[self.get_status()]}</div>'
            self.write(TEMPLATES.get_template("home.html").render(body=body))
            return
        _ = self.xsrf_token  # reading it sets the cookie with which a closing tab ends its kernel
        self.set_header("Cache-Control", "no-store")
        content = notebook.read_bytes()
        stills = self.settings["stills"].get(notebook, content)
        self.write(light_page(name, content, stills, _neighbours(notebook)))
        self.flush()
        self._queue.add(self)
        try:
            async with self._turns:
                if self._present:
                    await self._go_live(content)
        finally:
            self._queue.discard(self)

    async def _go_live(self, content: bytes) -> None:
        manager, waiting = self.kernel_manager, Outputs._execution_data
        key = await manager.start_kernel(path="", env=dict(os.environ))
        self._queue.discard(self)  # it now counts as a kernel
        client, ready = manager.get_kernel(key).client(), False
        try:
            await client.wait_for_ready(_PATIENCE)
            ready = self._present
        finally:
            client.stop_channels()
            if not ready and key in manager:
                await manager.shutdown_kernel(key, now=True)
        if not ready:
            return
        for ended in waiting.keys() - set(manager.list_kernel_ids()):
            del waiting[ended]  # its visitor left before asking for the outputs
        cells = nbformat.v4.to_notebook_json(json.loads(content))
        waiting[key] = {"nb": cells, "config": manager.config, "show_tracebacks": False}
        config: dict[str, Any] = get_page_config(
            self.base_url, self.settings, self.log, self.voila_configuration
        )
        self.write(TEMPLATES.get_template("live.html").render(config=config | {"kernelId": key}))


class Outputs(ExecutionRequestHandler):  # type: ignore[misc]
    """Runs a page's stored cells, once, and sends each one's output as soon as it is ready."""

    _executor = None  # Voilà reads this on closing, even if it never set it
    ping_timeout = math.inf  # the browser's answers lie unread while the cells run

    async def on_message(self, message: str | bytes) -> None:
        with suppress(WebSocketClosedError):  # the visitor left, so the other cells need not run
            await super().on_message(message)

    @property
    def log(self) -> logging.Logger:
        """Leaving a page ends its kernel in mid-cell, which is no error to report."""
        manager, key = self.kernel_manager, getattr(self, "_kernel_id", None)
        ending = key and (key not in manager or manager.get_kernel(key).shutting_down)
        return _SILENCE if ending else super().log


class Connection(VoilaKernelWebsocketHandler):  # type: ignore[misc]
    """Jupyter's own socket, for clients other than our pages. It ends an abandoned kernel."""

    def write_message(self, message: Any, binary: bool = False) -> Any:
        """Voilà reads every picture as if in the newer protocol, and hangs on one in the older."""
        if self.selected_subprotocol:
            return super().write_message(message, binary)
        return WebSocketHandler.write_message(self, message, binary)

    def on_close(self) -> None:
        super().on_close()
        IOLoop.current().call_later(_GRACE, self._end_if_abandoned)

    async def _end_if_abandoned(self) -> None:
        manager, key = self.kernel_manager, self.kernel_id
        if key in manager and not manager.kernel_model(key)["connections"]:
            await manager.shutdown_kernel(key)
