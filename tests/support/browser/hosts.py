"""Starting the servers that the browser tests and benchmarks visit, and finding things on pages."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[3]
CHAPTERS = sorted(path.stem for path in (ROOT / "notebooks").glob("[0-9]*.ipynb"))
LAYERS = [
    *("display", "decisions", "options"),
    *("hypercomplex", "sampling", "coherence", "recovery", "relaxometry", "precision"),
    *("io", "studies", "plots", "explorers", "dashboards", "server", "labs", "cli"),
]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("NMRLIB_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.1)


def ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serve(command, **options):
    port = free_port()
    server = subprocess.Popen([*command, "--no-browser", "--port", str(port)], **options)
    server.url = f"http://127.0.0.1:{port}"
    try:
        wait_until(lambda: server.poll() is not None or listening(port), "the server listens")
        assert server.poll() is None, "the server did not start"
        yield server
    finally:
        server.send_signal(signal.SIGTERM)
        server.wait(60)


def serve_dashboards(*words, **options):
    return serve([sys.executable, "-m", "nmrlib", "dashboards", *words], **options)


def serve_altered(statement, **options):
    """The dashboards, after a statement that may change the modules `_forker` and `_app`."""
    imports = "from nmrlib.cli import main\nfrom nmrlib.server import _app, _forker"
    program = f"{imports}\n{statement}\nexit(main())"
    return serve([sys.executable, "-c", program, "dashboards"], **options)


def kernels(server):
    """A server's kernels: the forker's children on Linux, and otherwise its own."""
    found = []
    for process in psutil.Process(server.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            command = " ".join(process.cmdline())
            if "ipykernel" in command or ("_forker.py" in command and process.ppid() != server.pid):
                found.append(process)
    return found


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def end_headers(self):
        self.send_header("Access-Control-Allow-Origin", "*")  # as Pyodide's distribution does
        super().end_headers()


@contextmanager
def serve_folder(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def expect_every_output(page, chapter):
    """Under Voilà, outputs arrive one by one. Wait for all that the chapter's code should give."""
    from playwright.sync_api import expect  # absent where only the library is under test

    cells = json.loads((ROOT / f"notebooks/{chapter}.ipynb").read_text("utf-8"))["cells"]
    for number, cell in enumerate(cells, 1):
        code = "".join(cell["source"]) if cell["cell_type"] == "code" else ""
        shown = page.locator(f'[cell-index="{number}"]')
        if "show(" in code:
            expect(shown.locator(".nmr-figure")).to_have_js_property("naturalWidth", 1440)
        if "print(" in code:
            expect(shown.locator("[data-mime-type$=stdout]").first).to_be_visible()
    expect(page.locator(".nmr-still, #nmr-starting")).to_have_count(0)


def type_into(page, label, text):
    box = page.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def take_pyodide_from(page, url):
    page.context.route("**/live/settings.json", lambda route: route.fulfill(json={"pyodide": url}))


def upload(page, files, button="Upload"):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(files)


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).first.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def serve_lab(folder):
    """JupyterLab on a folder, set up to ask nothing of the internet."""
    (folder / "jupyter_server_config.py").write_text(
        "c.ServerApp.allow_root = True\nc.ServerApp.ip = '127.0.0.1'\n"
        "c.LabApp.news_url = None\nc.LabApp.extension_manager = 'readonly'\n"
        "c.LabApp.check_for_updates_class = 'jupyterlab.NeverCheckForUpdate'\n"
    )
    settings = os.environ | {"JUPYTER_CONFIG_DIR": str(folder), "JUPYTER_TOKEN": "test"}
    command = [sys.executable, "-m", "nmrlib", "lab", str(folder / "mine")]
    return serve(command, stderr=subprocess.DEVNULL, env=settings)


def run_in_lab(page, lab, notebook, beforehand=lambda: None):
    page.goto(f"{lab.url}/lab/tree/{notebook}?token=test")
    page.get_by_text("| Idle").wait_for()
    beforehand()
    page.get_by_role("menuitem", name="Run").click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()


def table_row(page, name):
    return page.locator("tr", has=page.get_by_role("rowheader", name=name)).locator("td")


def run_in_shell(command, folder):
    """What a dashboard's command prints, when a shell runs it with this Python's nmrlib."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command, shell=True, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert done.returncode == 0, (command, done.stderr.decode())
    return done.stdout.decode()
