"""The server under two conditions of Windows, which are imitated here."""

import signal
import subprocess
import sys
from urllib.request import urlopen

import pytest
from support.browser.hosts import serve_altered

QUIET = "_forker.POSSIBLE = False\n_app.Stills.start = lambda _: None\n"


def test_scripts_and_styles_are_served_as_such_whatever_the_registry_says():
    registry = "import mimetypes\nfor e in '.js', '.css': mimetypes.add_type('text/plain', e)"
    with serve_altered(QUIET + registry) as server:
        for file, kind in (
            ("static/voila.js", "javascript"),
            ("templates/lab/static/index.css", "css"),
        ):
            with urlopen(f"{server.url}/voila/{file}") as reply:
                assert reply.headers.get_content_type() == f"text/{kind}"


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a mask of signals")
def test_ctrl_c_stops_a_loop_that_it_cannot_wake():
    # The signal goes to another thread, as on Windows, so the loop's own wait goes on.
    deaf = (
        "import signal, threading\n"
        "threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
        "signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])\n"
        "signal.set_wakeup_fd = lambda *_, **__: -1"
    )
    with serve_altered(QUIET + deaf) as server:
        urlopen(server.url).close()
        with pytest.raises(subprocess.TimeoutExpired):
            server.wait(0.5)  # until it is idle
        server.send_signal(signal.SIGINT)
        assert server.wait(15) == 0
