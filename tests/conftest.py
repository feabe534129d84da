import os
import re
import signal
from pathlib import Path

import pytest
from hypothesis import settings
from support.browser.hosts import CHAPTERS, ROOT, find_chromium, serve_dashboards, serve_folder

from nmrlib.cli import main

pytest_plugins = ["support.second_pass"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
os.environ["NMRLIB_OFFLINE"] = "1"  # here and in every process that the tests start
# A shell's background job ignores Ctrl-C, and would pass that on to the servers under test.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pages_with_examples():
    """The chapters that import the measured examples, and the explorers that they show."""
    for chapter in CHAPTERS:
        text = (ROOT / f"notebooks/{chapter}.ipynb").read_text("utf-8")
        if "explorers.examples" in text:
            yield chapter
            yield from re.findall(r'show\(\\"(.*?)\\"', text)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give the mark `examples` to each test that has one of those as a parameter."""
    pages = set(pages_with_examples())
    for item in items:
        values = item.callspec.params.values() if hasattr(item, "callspec") else ()
        if any(isinstance(value, str) and value in pages for value in values):
            item.add_marker("examples")


@pytest.fixture(scope="session")
def missing():
    """Skip for want of something outside the project, except in CI, which must provide it."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def data(missing):
    folder = os.environ.get("NMRLIB_DATA")
    if not folder or not Path(folder).is_dir():
        missing("NMRLIB_DATA does not name a folder of measured data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def browser(missing):
    from playwright.sync_api import expect, sync_playwright

    if not (program := find_chromium()):
        missing("Chromium is not on PATH, and NMRLIB_CHROMIUM does not name it")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    """A tab that fails the test if it reaches for anything beyond this computer."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(60_000)
    outside = []
    context.route(
        lambda url: url.startswith("http") and not url.startswith("http://127.0.0.1:"),
        lambda route: (outside.append(route.request.url), route.abort()),
    )
    tab = context.new_page()
    yield tab
    tab.goto("about:blank")  # leaving the page is what frees its kernel
    context.close()
    assert not outside


@pytest.fixture(scope="session")
def dashboards(browser):
    with serve_dashboards() as server:
        yield server.url


@pytest.fixture(scope="session")
def built(missing):
    folder = ROOT / "book/_build/html"
    if not (folder / "index.html").exists():
        missing("the book is not built: run make book")
    return folder


@pytest.fixture(scope="session")
def book(built):
    """The built book, served below a path as on a project's web site."""
    with serve_folder(built.parents[1]) as url:
        yield f"{url}/_build/html"


@pytest.fixture
def nmrlib(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and returns its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
