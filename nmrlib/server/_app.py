"""Voilà, with nmrlib's pages and an index that needs no kernel."""

import errno
import logging
import mimetypes
from contextlib import closing
from typing import Any

from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.websocket import WebSocketClosedError
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.execution_request_handler import ExecutionRequestHandler
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from nmrlib.server import notebook_folder
from nmrlib.server._forker import Forker
from nmrlib.server._handlers import Connection, Index, Outputs, Page, served
from nmrlib.server._kernels import configure_kernels
from nmrlib.server._stills import Stills

_WIDGET_MANAGERS = ("@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8")
_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".svg": "image/svg+xml",
}
_WAKE_MILLISECONDS = 500
_CHATTER = (
    *("connection files", "static files", "Adapting from", "buffering for"),
    *("Connecting to kernel", "Culling kernels with", "websocket_ping", "closed stream"),
    *("Progressive rendering", "buffered messages"),
)


class _Server(Voila):  # type: ignore[misc]
    def _handle_signal_stop(self, *signal: Any) -> None:
        """Voilà's own loses a signal that comes before its loop runs, or while it is logging."""
        loop: Any = IOLoop.current()
        loop.asyncio_loop.call_soon_threadsafe(loop.stop)

    def init_handlers(self) -> list[Any]:
        ours = {
            TornadoVoilaHandler: Page,
            ExecutionRequestHandler: Outputs,
            VoilaKernelWebsocketHandler: Connection,
        }
        handlers = [
            (route, ours.get(handler, handler), *rest)
            for route, handler, *rest in super().init_handlers()
        ]
        return [(r"/(voila/tree.*|voila/render/index\.ipynb)?", Index), *handlers]


def _worth_saying(record: logging.LogRecord) -> bool:
    error = record.exc_info and record.exc_info[1]
    # A visitor has just left, or the search for idle kernels has met one that is still starting.
    if isinstance(error, WebSocketClosedError) or "'last_activity' trait" in str(error):
        return False
    return not any(words in str(record.msg) for words in _CHATTER)


def run(host: str, port: int, open_browser: bool, most_pages: int, forker: Forker | None) -> None:
    """Serve until interrupted."""
    # Python takes these from Windows's registry, where other programs put such as text/plain.
    # A browser refuses a script or a style that is served so.
    for ending, kind in _TYPES.items():
        mimetypes.add_type(kind, ending)
    config, folder = Config(), notebook_folder()
    stills = Stills(served(folder))
    config.Voila.ip, config.Voila.port, config.Voila.open_browser = host, port, open_browser
    config.Voila.root_dir = str(folder)
    config.Voila.log_format = "%(message)s"
    config.VoilaConfiguration.progressive_rendering = True
    # Or every visitor would fetch and start whichever JupyterLab extensions happen to be installed.
    config.VoilaConfiguration.extension_allowlist = ["anywidget", *_WIDGET_MANAGERS]
    # Outputs left unread for this long are dropped, and a class can hold the server up for more
    # than the default of 4 s.
    config.VoilaExecutor.iopub_timeout = 120
    # A visitor who leaves before the page has loaded never connects, and so never disconnects.
    config.MappingKernelManager.cull_idle_timeout = 120
    config.MappingKernelManager.cull_interval = 30
    configure_kernels(config, forker)
    settings = {"folder": folder, "most_pages": most_pages, "stills": stills}
    server = _Server(config=config, tornado_settings=settings)
    server.initialize([])
    for log in (server.log, *map(logging.getLogger, ("tornado.general", "asyncio"))):
        log.addFilter(_worth_saying)
    IOLoop.current().add_callback(stills.start)  # once the server listens
    # On Windows Ctrl-C does not end the loop's wait, and is handled only when something else does.
    PeriodicCallback(lambda: None, _WAKE_MILLISECONDS).start()
    try:
        with closing(stills):
            server.start()
    except OSError as error:
        # Voilà has already tried other ports if this one was merely busy.
        reason = (
            "this computer has no such address" if error.errno == errno.EADDRNOTAVAIL else error
        )
        raise ValueError(f"Cannot listen on {host}: {reason}.") from None
