"""How a page gets its kernel: forked on Linux, and started afresh elsewhere."""

import json
import socket
import sys
from urllib.parse import urlsplit
from urllib.request import urlopen

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect
from support.browser.hosts import (
    ended,
    kernels,
    serve_altered,
    serve_dashboards,
    table_row,
    wait_until,
)

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its kernels")
ONE_TURN = "import asyncio; _app.Page._turns = asyncio.Semaphore(1)"
REPORT = """
import json, os, random, subprocess, sys
import matplotlib, numpy

print(json.dumps({
    "draws": [random.random(), numpy.random.rand()],
    "visited": hasattr(numpy, "visited"),
    "folder": os.getcwd(),
    "backend": matplotlib.get_backend(),
    "status": subprocess.run([sys.executable, "-c", "exit(3)"]).returncode,
}))
numpy.visited = True
"""


def open_workbench(page, server):
    page.goto(f"{server.url}/voila/render/schedule-workbench.ipynb")
    expect(table_row(page, "Coverage δ").first).to_have_text("0.25")


def serve_cell(code, folder, change):
    nbformat.write(new_notebook(cells=[new_code_cell(code)]), folder / "cell.ipynb")
    moved = f"import pathlib; _app.notebook_folder = lambda: pathlib.Path({str(folder)!r})"
    return serve_altered(
        f"{moved}\n_app.Stills.start = lambda _: None  # so none is ready\n{change}"
    )


@pytest.mark.parametrize("forking", [pytest.param(True, marks=on_linux), False])
def test_a_forked_kernel_is_as_new_as_a_fresh_one(page, tmp_path, forking):
    draws = set()
    with serve_cell(REPORT, tmp_path, f"_forker.POSSIBLE = {forking}") as server:
        for _ in range(2):
            page.goto(f"{server.url}/voila/render/cell.ipynb")
            report = json.loads(page.locator(".jp-OutputArea-output").inner_text())
            draws.update(report.pop("draws"))
            assert "inline" in report.pop("backend")
            assert report == {
                "visited": False,
                "folder": str(tmp_path),
                "status": 3,
            }
    assert len(draws) == 4


def test_a_cell_may_take_longer_than_the_wait_for_a_silent_browser(page, tmp_path):
    impatient = "from jupyter_server.base import websocket; websocket.WS_PING_INTERVAL = 700"
    with serve_cell("import time; time.sleep(4); print('done')", tmp_path, impatient) as server:
        page.goto(f"{server.url}/voila/render/cell.ipynb")
        expect(page.locator(".jp-OutputArea-output")).to_have_text("done")


def test_a_server_that_falls_behind_its_kernel_loses_no_output(page, tmp_path):
    busy = """import asyncio
from voila.execute import VoilaExecutor
read = VoilaExecutor._async_poll_output_msg
async def read_late(*arguments):
    await asyncio.sleep(5)
    await read(*arguments)
VoilaExecutor._async_poll_output_msg = read_late"""
    with serve_cell("print('done')", tmp_path, busy) as server:
        page.goto(f"{server.url}/voila/render/cell.ipynb")
        expect(page.locator(".jp-OutputArea-output")).to_have_text("done")


@on_linux
def test_the_server_outlives_its_forker_but_nothing_outlives_the_server(page):
    with serve_dashboards() as server:
        open_workbench(page, server)
        (kernel,) = kernels(server)
        forker = kernel.parent()
        # Kernels would share a thread's locks or a file's position.
        assert forker.num_threads() == 1
        assert all(file.fd <= 2 for file in forker.open_files())
        forker.kill()
        wait_until(lambda: ended(kernel.pid), "the forker's kernel has ended")
        open_workbench(page, server)
        (kernel,) = kernels(server)
        family = [kernel.pid, kernel.ppid()]
        server.kill()
        wait_until(lambda: all(map(ended, family)), "the forker and the kernel have ended")


def test_leaving_at_any_point_costs_no_kernel_and_no_alarm(browser, tmp_path):
    path = "/voila/render/10-a-tenth-of-the-data.ipynb"
    with (tmp_path / "log").open("w") as log, serve_altered(ONE_TURN, stderr=log) as server:
        with urlopen(server.url + path) as first:
            # While the first visitor's kernel starts, these join the queue and leave it again.
            for _ in range(3):
                with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as leaver:
                    leaver.sendall(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
            first.read()
        page = browser.new_page()  # the usual one intercepts requests, and so loses the farewell
        page.goto(server.url + path)
        expect(page.locator(".nmr-figure").first).to_be_visible()
        assert len(kernels(server)) == 2
        page.goto("about:blank")  # with the later cells still running
        wait_until(lambda: len(kernels(server)) == 1, "the kernel has ended")
        page.wait_for_timeout(1500)  # the server looks for a dead kernel once a second
        page.close()
    assert "Traceback" not in (tmp_path / "log").read_text("utf-8")


def test_a_page_that_cannot_start_says_so_and_gives_up_its_turn(page):
    broken = f"""{ONE_TURN}
_forker.POSSIBLE = False
from nmrlib.server import _handlers
from jupyter_client import KernelManager
mute = [{sys.executable!r}, "-c", "import time; time.sleep(600)", "ipykernel_launcher"]
KernelManager.format_kernel_cmd = lambda *words, **options: mute
_handlers._PATIENCE = 0.01"""
    with serve_altered(broken) as server:
        for _ in range(2):
            page.goto(f"{server.url}/voila/render/spectrum.ipynb")
            expect(page.get_by_text("This page could not start")).to_be_visible()
            expect(page.get_by_role("heading", name="Spectrum")).to_be_visible()
            assert not kernels(server)
