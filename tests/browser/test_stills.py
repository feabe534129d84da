"""The light page that a visitor reads while the kernel starts, and its ready-made outputs."""

import json
import re
from base64 import b64encode
from contextlib import closing
from urllib.request import urlopen

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect
from support.browser.hosts import CHAPTERS, ROOT, expect_every_output, serve_altered, wait_until

from nmrlib.dashboards import ScheduleWorkbench
from nmrlib.explorers import Canvas, load
from nmrlib.io import _examples
from nmrlib.server import _stills
from nmrlib.server._snapshot import still
from nmrlib.server._text import light_page

PATH = f"/voila/render/{CHAPTERS[0]}.ipynb"
# Without this, a busy machine could starve the preparation for longer than a test waits.
EAGER = "import psutil; psutil.IDLE_PRIORITY_CLASS = getattr(psutil, 'NORMAL_PRIORITY_CLASS', 0)"


@pytest.fixture(scope="module")
def prepared(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stills")
    change = f"""{EAGER}
import pathlib; from nmrlib.server import _stills; _stills.FOLDER = pathlib.Path({str(folder)!r})
every = _app.served; _app.served = lambda folder: every(folder)[:1]"""
    with serve_altered(change) as server:
        wait_until(lambda: list(folder.glob("[0-9]*.json")), "the first chapter is prepared", 120)
        yield server.url


def test_the_page_is_read_before_it_is_live_and_keeps_its_place(page, prepared):
    held = []
    page.route("**/voila-style.js", lambda route: held.append(route))
    page.goto(prepared + PATH, wait_until="commit")
    page.wait_for_function("performance.getEntriesByName('figure').length >= 4", polling=100)
    expect(page.get_by_role("status")).to_contain_text("do not answer yet")
    expect(page.locator("math").first).to_be_visible()
    assert "$" not in page.locator("#cells").inner_text()
    page.get_by_text("Answers").first.click()
    heading = page.get_by_role("heading", name="Where it breaks down")
    heading.evaluate("heading => heading.scrollIntoView()")
    page.wait_for_timeout(200)

    held[0].continue_()
    expect_every_output(page, CHAPTERS[0])
    expect(page.locator("math:visible:not(mjx-container *)")).to_have_count(0)
    assert page.evaluate("scrollY") > 3000
    assert heading.bounding_box()["y"] == pytest.approx(0, abs=8)
    expect(page.locator("details[open]")).to_have_count(1)


def test_a_still_is_the_figure_that_the_kernel_would_draw(prepared):
    with urlopen(prepared + PATH) as reply:
        html = reply.read().decode()
    frame = Canvas(load("aliasing")).render("jpeg")
    assert b64encode(frame.image).decode() in html
    assert not re.search(r"<(input|select|button)(?![^>]* disabled)", html[html.index("<main") :])


def test_a_dashboard_has_a_still_too():
    html = still(ScheduleWorkbench())
    assert html.count('<img class="nmr-figure"') == 1
    assert "<option>256</option>" in html
    assert "Coverage δ" in html


@pytest.mark.parametrize("name", ["labs/x.ipynb", "../notebooks/spectrum.ipynb", "ruff.toml"])
def test_only_chapters_and_dashboards_are_served(page, prepared, name):
    reply = page.request.get(f"{prepared}/voila/render/{name.replace('/', '%2F')}")
    assert (reply.status, "nmrlib lab" in reply.text()) == (404, True)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_formula_is_set_without_a_script(chapter):
    html = light_page(chapter, (ROOT / f"notebooks/{chapter}.ipynb").read_bytes(), ()).decode()
    text = html.partition("<main")[2]
    assert "<math" in text
    assert "$" not in re.sub(r"</math><span>.*?</span>", "", text, flags=re.DOTALL)


def test_stills_are_kept_but_never_stale(tmp_path, monkeypatch):
    package, data, notebook = tmp_path / "package", tmp_path / "data", tmp_path / "page.ipynb"
    package.mkdir()
    (package / "module.py").write_text("a = 1")
    monkeypatch.setattr(_stills, "FOLDER", tmp_path / "cache")
    monkeypatch.setattr(_stills, "PACKAGE", package)
    monkeypatch.setenv("NMRLIB_DATA", str(data))
    cells = ["print('<b>')", "x = 2", "x + 1", "1 / 0", "print('not reached')"]
    nbformat.write(new_notebook(cells=list(map(new_code_cell, cells))), notebook)
    content, expected = notebook.read_bytes(), ("<pre>&lt;b&gt;\n</pre>", "", "<pre>3</pre>")

    with closing(_stills.Stills([])) as stills:
        assert stills.get(notebook, content) == ()  # which also asks for it
        stills.start()
        wait_until(lambda: list(_stills.FOLDER.glob("page-*.json")), "it is prepared", 240)

    def after_a_restart(content=content):
        return _stills.Stills([]).get(notebook, content)

    assert stills.get(notebook, content) == after_a_restart() == expected
    assert after_a_restart(content.replace(b"x = 2", b"x = 3")) == ()
    (package / "module.py").write_text("a = 2")
    assert stills.get(notebook, content) == after_a_restart() == ()
    (package / "module.py").write_text("a = 1")
    assert after_a_restart() == expected
    (data / "berea").mkdir(parents=True)
    (data / "berea/acqu.par").touch()
    assert after_a_restart() == ()
    (data / "berea/acqu.par").unlink()
    (stored,) = _stills.FOLDER.iterdir()
    for damage in (stored.read_text()[:-5], json.dumps([]), json.dumps({})):
        stored.write_text(damage)
        assert after_a_restart() == ()
    folders = {f"{entry.shelf}/{name}".lstrip("/") for name, entry in _examples.EXAMPLES.items()}
    assert set(_stills.EXAMPLES) == folders
