"""A network between the browser and a server on this computer, which a test can break."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Network:
    """Passes connections on from its own `url` to a server's."""

    def __init__(self, url):
        self._target = ("127.0.0.1", urlsplit(url).port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets, self._deaf, self._down = [], set(), False
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.lost = 0
        """The bytes that have vanished."""
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                try:
                    if self._down:
                        raise ConnectionError
                    far = socket.create_connection(self._target)
                except OSError:
                    near.close()
                    continue
                self._sockets.append((near, far))
                for pair in (near, far), (far, near):
                    threading.Thread(target=self._pass, args=pair, daemon=True).start()

    def _pass(self, source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                if source in self._deaf:
                    self.lost += len(data)
                else:
                    sink.sendall(data)
        if source not in self._deaf:
            with suppress(OSError):
                sink.shutdown(socket.SHUT_RDWR)

    def swallow(self, requests=True):
        """Lose the server's answers, and the requests too if asked, and tell neither end."""
        self._down = True
        for near, far in self._sockets:
            self._deaf |= {near, far} if requests else {far}

    def cut(self):
        """Break every connection, and refuse new ones."""
        self._down = True
        while self._sockets:
            for end in self._sockets.pop():
                with suppress(OSError):
                    end.shutdown(socket.SHUT_RDWR)
                end.close()

    def mend(self):
        self._down = False

    def close(self):
        self.cut()
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
