"""One server of the test's own, shared by visitors who must not disturb each other."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import pytest
from playwright.sync_api import expect
from support.browser.hosts import (
    CHAPTERS,
    free_port,
    kernels,
    listening,
    serve_dashboards,
    table_row,
    type_into,
    upload,
    wait_until,
)
from support.browser.light_visitor import visit_together

SCHEDULE = {"name": "mine.txt", "mimeType": "text/plain", "buffer": b"sizes 10\n0\n1\n7\n"}


@pytest.fixture
def server(browser):
    with (
        TemporaryDirectory() as scratch,
        serve_dashboards("--max-pages", "2", env=os.environ | {"TMPDIR": scratch}) as server,
    ):
        server.uploads = lambda: list(Path(scratch).rglob(SCHEDULE["name"]))
        server.kernels = lambda: kernels(server)
        yield server


def visit(browser, server):
    page = browser.new_page()
    page.goto(f"{server.url}/voila/render/schedule-workbench.ipynb")
    expect(table_row(page, "Coverage δ").first).to_have_text("0.25")
    return page


def test_visitors_share_nothing_and_leave_nothing(browser, server):
    first = visit(browser, server)
    type_into(first, "Grid", "64")
    upload(first, SCHEDULE, "Upload a schedule")
    expect(table_row(first, "Coverage δ").first).to_have_text("0.3")
    second = visit(browser, server)
    expect(second.get_by_label("Grid", exact=True)).to_have_value("256")
    second.get_by_label("Schedule", exact=True).select_option("From my file")
    expect(second.locator(".nmr-caption")).to_contain_text("Upload a schedule file")
    assert (len(server.kernels()), len(server.uploads())) == (2, 1)
    # Nothing lists the kernels, so a visitor cannot learn another's address.
    for route in ("api/kernels", "api/sessions"):
        assert second.request.get(f"{server.url}/{route}").status == 404
    refused = second.request.get(second.url)
    assert (refused.status, "The server is full" in refused.text()) == (503, True)

    first.close()  # abruptly, without the page's own farewell
    wait_until(lambda: len(server.kernels()) == 1, "the closed tab's kernel ends")
    assert not server.uploads()
    second.get_by_label("Schedule", exact=True).select_option("Generate one")
    expect(table_row(second, "Coverage δ").first).to_have_text("0.25")
    second.goto("about:blank")
    wait_until(lambda: not server.kernels(), "the kernel of the page that was left ends")
    second.close()


ASK = """async ([url, requests]) => {
  const socket = new WebSocket(url), replies = [];
  await new Promise((opened) => (socket.onopen = opened));
  requests.forEach((request) => socket.send(JSON.stringify(request)));
  return new Promise((done) => (socket.onmessage = ({data}) => {
    const {channel, parent_header} = JSON.parse(data);
    if (channel === 'shell') replies.push(parent_header.msg_type);
    if (replies.includes('comm_info_request')) done(replies);
  }));
}"""
ORDER = """([url, order]) => new Promise((done) => {
  const socket = new WebSocket(url);
  socket.onmessage = ({data}) => {
    const {action} = JSON.parse(data);
    action === 'initialized' ? socket.send(JSON.stringify(order)) : done(action);
  };
})"""


def test_a_client_of_the_older_protocol_gets_its_pictures(server):
    visit_together(server.url, CHAPTERS[0], 1, timeout=120)  # ends once a slider brings a picture
    wait_until(lambda: not server.kernels(), "the server still works, and has freed the kernel")


def test_visitors_cannot_run_code(browser, server, tmp_path):
    page, mark = visit(browser, server), tmp_path / "ran"
    kernel = json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]
    requests = [
        {
            "channel": "shell",
            "header": {"msg_id": kind, "msg_type": kind, "session": "test", "version": "5.3"},
            "parent_header": {},
            "metadata": {},
            "content": content,
        }
        for kind, content in [
            ("execute_request", {"code": f"open({str(mark)!r}, 'w')", "silent": False}),
            ("comm_info_request", {}),
        ]
    ]
    url = f"{server.url.replace('http', 'ws')}/api/kernels/{kernel}/channels"
    # A kernel answers in order, so the second reply shows that the first request never reached it.
    assert page.evaluate(ASK, [url, requests]) == ["comm_info_request"]
    # The page's own line refuses it too.
    ask = """async (code) => {
      const { kernel } = jupyterapp.widgetManager;
      kernel.requestExecute({ code });
      await kernel.requestCommInfo({});
    }"""
    page.evaluate(ask, requests[0]["content"]["code"])
    # Nor does the socket that runs the page's own cells take code, or run them a second time.
    cell = {"cell_type": "code", "source": f"open({str(mark)!r}, 'w')", "metadata": {}}
    order = {"action": "execute", "payload": {"kernel_id": kernel, "nb": {"cells": [cell]}}}
    url = f"{server.url.replace('http', 'ws')}/voila/execution/{kernel}"
    assert page.evaluate(ORDER, [url, order]) == "execution_error"
    assert not mark.exists()
    page.close()


def test_ctrl_c_leaves_no_process_and_no_upload(browser, server):
    page = visit(browser, server)
    upload(page, SCHEDULE, "Upload a schedule")
    expect(table_row(page, "Coverage δ").first).to_have_text("0.3")
    family = psutil.Process(server.pid).children(recursive=True)
    assert server.kernels()
    server.send_signal(signal.SIGINT)
    assert server.wait(60) == 0
    assert not psutil.wait_procs(family, 60)[1]
    assert not server.uploads()
    page.close()


def test_a_busy_port_is_passed_over_and_the_new_one_printed():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = taken.getsockname()[1]
        command = [sys.executable, "-m", "nmrlib", "dashboards", "--no-browser", f"--port={busy}"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
            try:
                addresses = (re.match(r"http://\S+:(\d+)", line) for line in server.stderr)
                port = int(next(filter(None, addresses))[1])
                assert port != busy
                assert listening(port)
            finally:
                server.terminate()


def test_a_request_to_stop_is_obeyed_while_the_address_is_being_printed():
    program = """import logging, signal
from nmrlib.cli import main
describe = logging.Formatter.format
def describe_and_stop(formatter, record):
    if "http://" in str(record.msg):
        signal.raise_signal(signal.SIGTERM)
    return describe(formatter, record)
logging.Formatter.format = describe_and_stop
exit(main())"""
    command = [sys.executable, "-c", program, "dashboards", "--no-browser", f"--port={free_port()}"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=30)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False)
    assert "http://" in done.stderr
