"""The offline copy, served below a path, as a student with nothing installed meets it."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import offline
import openpyxl
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from support.browser.gestures import Figure
from support.browser.hosts import (
    CHAPTERS,
    download,
    serve_folder,
    table_row,
    take_pyodide_from,
    upload,
    wait_until,
)

from nmrlib import labs
from nmrlib.explorers import Canvas, load
from nmrlib.io import (
    EXAMPLES,
    read_assignments,
    read_map,
    read_relaxation,
    read_series,
    write_examples,
)
from nmrlib.precision import fit_peaks
from nmrlib.relaxometry import analyse

LAB = "labs/lab1-point-spread.ipynb"


@pytest.fixture(scope="module")
def copy(built, missing, tmp_path_factory):
    if not (pyodide := os.environ.get("NMRLIB_PYODIDE")):
        missing("NMRLIB_PYODIDE does not name a local copy of Pyodide")
    folder = tmp_path_factory.mktemp("room") / "course"
    offline.make_copy(built, Path(pyodide), folder)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def room(copy):
    with serve_folder(copy.parent) as url:
        yield f"{url}/course"


def wait_for_python(page):
    bar = page.locator("#nmr-bar")
    expect(bar).to_contain_text("Python is loading")
    expect(bar).to_have_attribute("data-state", re.compile("ready|problem"), timeout=4e5)
    expect(bar).to_contain_text("Ready")


def open_notebook(page, room, path):
    page.goto(f"{room}/lite/notebooks/index.html?path={path}")


def stored(page, path):
    """The notebook that a reload would open, as text."""
    script = "path => jupyterapp.serviceManager.contents.get(path, {content: true})"
    return json.dumps(page.evaluate(script, path)["content"]["cells"])


def write_step(page, body):
    cell = page.locator(".jp-CodeCell", has_text="def make_mask")
    cell.locator(".cm-content").fill(
        f'def make_mask(times, N):\n    return {body}\nlabs.check("1.1", make_mask)'
    )
    return cell


def test_a_chapters_button_leads_to_sliders_that_work(page, room):
    page.goto(f"{room}/01-why-measure-less.html")
    page.get_by_role("link", name="Open in JupyterLite").click()
    wait_for_python(page)
    explorer = page.locator(".nmr-explorer", has_text="Dwell time")
    picture, declared = explorer.locator(".nmr-figure"), load("aliasing")
    expect(picture).to_be_visible()
    before = picture.get_attribute("src")
    explorer.get_by_role("slider").first.press("ArrowRight")
    control = declared.controls[0]
    value = list(control.options)[list(control.options).index(control.default) + 1]
    expected = Canvas(declared).render("jpeg", **{control.name: value})
    expect(explorer.locator(".nmr-caption")).to_have_text(expected.caption)
    expect(picture).not_to_have_attribute("src", before)
    expect(picture).to_have_js_property("naturalWidth", 1440)
    # Nothing was edited, so no copy is kept that would hide the next edition.
    assert "widget-view" not in stored(page, "01-why-measure-less.ipynb")

    with page.expect_popup() as opened:
        page.get_by_role("link", name="chapter 2").first.click()
    expect(opened.value.get_by_role("heading", name="2. Hypercomplex numbers")).to_be_visible()


def test_a_lab_step_wrong_then_right_and_still_there_after_a_reload(page, room, tmp_path):
    page.goto(f"{room}/01-why-measure-less.html")
    page.get_by_role("link", name="Lab 1.").click()
    wait_for_python(page)
    page.locator(".jp-CodeCell .cm-content").first.press("Shift+Enter")
    cell = write_step(page, "1 - np.isin(np.arange(N), times)")
    page.keyboard.press("Shift+Enter")
    expect(cell.locator(".nmr-verdict")).to_contain_text("marks the skipped times", timeout=2e5)
    write_step(page, "1.0 * np.isin(np.arange(N), times)")
    page.keyboard.press("Shift+Enter")
    expect(cell.locator(".nmr-verdict")).to_contain_text("✓")

    bar = page.locator("#nmr-bar")
    page.locator(".jp-CodeCell", has_text="1]), 4)").locator(".cm-content").fill("while 1: pass")
    page.keyboard.press("Shift+Enter")
    expect(bar).to_contain_text("If it never ends, reload the page")
    expect(bar).not_to_contain_text("run the cells again")

    page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")  # nobody pressed Save
    take_pyodide_from(page, "no")  # the rest needs no Python
    page.reload()
    expect(cell).to_contain_text("1.0 * np.isin")
    expect(bar).to_contain_text("run the cells again")
    assert "1.0 * np.isin" in download(page, "Download", tmp_path).read_text("utf-8")
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    expect(bar).not_to_contain_text("run the cells again")


def open_without_python(page, room):
    take_pyodide_from(page, "no")
    open_notebook(page, room, LAB)
    expect(page.get_by_role("button", name="Start afresh")).to_be_visible()
    return page


def wait_until_stored(page, path, text):
    wait_until(lambda: text in stored(page, path), f"{path} holds {text}")


def test_two_tabs_on_one_lab_lose_nothing(page, room):
    write_step(open_without_python(page, room), "'shared'")
    wait_until_stored(page, LAB, "'shared'")
    other = open_without_python(page.context.new_page(), room)
    write_step(other, "'newer'")
    expect(page.locator("#nmr-bar")).to_contain_text("has changed in another tab")
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")  # as running a cell would
    assert "'newer'" in stored(page, LAB)

    write_step(page, "'older'")
    page.keyboard.press("Control+s")
    expect(page.locator("#nmr-bar")).to_contain_text("both versions are kept")
    expect(page.locator("#nmr-bar")).not_to_contain_text("Reload to see")
    mine = LAB.replace(".ipynb", "-mine-1.ipynb")
    assert "'newer'" in stored(page, LAB)
    assert "'older'" in stored(page, mine)
    assert page.url.endswith(mine)
    for tab, path, text in (page, mine, "'left'"), (other, LAB, "'right'"):
        write_step(tab, text)
        wait_until_stored(tab, path, text)
        expect(tab.locator(".jp-Dialog", has_text="Overwrite")).to_have_count(0)


def test_a_renamed_lab_survives_a_reload_and_the_courses_link_leads_to_it(page, room):
    cell = write_step(open_without_python(page, room), "'my own'")
    wait_until_stored(page, LAB, "'my own'")
    page.locator("#jp-title h1").click()
    page.locator(".jp-Dialog input").fill("Ann & <b>Bo.ipynb")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Start afresh")).to_have_count(0)
    page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")
    page.reload()
    expect(cell).to_contain_text("my own")
    open_notebook(page, room, LAB)
    expect(cell).to_contain_text("raise labs.Blank")
    page.locator("#nmr-bar").get_by_role("link", name="Ann & <b>Bo.ipynb").click()
    expect(cell).to_contain_text("my own")
    open_notebook(page, room, "labs/gone.ipynb")
    expect(page.locator("#nmr-bar")).to_contain_text("has no notebook “labs/gone.ipynb”")


def test_the_bar_hides_neither_the_name_nor_the_menus(page, room):
    open_without_python(page, room)
    on_top = """element => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }"""
    for width, name in (1280, "#jp-title h1"), (700, ".nmr-name"), (390, ".nmr-name"):
        page.set_viewport_size({"width": width, "height": 720})
        expect(page.locator(name)).to_contain_text("lab1-point-spread")
        for part in name, ".lm-MenuBar-item", ".jp-NotebookPanel-toolbar":
            page.wait_for_function(on_top, arg=page.locator(part).first.element_handle())
        page.wait_for_function("main.getBoundingClientRect().bottom <= innerHeight + 1")


def test_an_edit_made_during_a_save_is_not_called_saved(page, room):
    take_pyodide_from(page, "no")
    open_notebook(page, room, LAB)
    expect(page.get_by_role("button", name="Start afresh")).to_be_visible()
    page.evaluate("""() => {
      const { context, model } = jupyterapp.shell.currentWidget;
      const edit = (text) => model.cells.get(0).sharedModel.setSource(text);
      const { contents } = jupyterapp.serviceManager;
      const during = () => (contents.fileChanged.disconnect(during), edit("second thoughts"));
      contents.fileChanged.connect(during);
      const read = () => (window.clean ??= contents.get(context.path, { content: true }));
      model.stateChanged.connect(() => model.dirty || read());
      edit("first thoughts");
    }""")
    page.wait_for_function("window.clean !== undefined")
    assert "second thoughts" in str(page.evaluate("clean"))


def test_a_new_edition_leaves_edits_alone_and_starting_afresh_keeps_them(page, room, copy):
    # None of this needs Python, so it also shows what a reader is told when that fails.
    take_pyodide_from(page, "no")
    open_notebook(page, room, LAB)
    expect(page.locator("#nmr-bar")).to_contain_text("Python could not start: Pyodide could not")
    cell = write_step(page, "'my own'")
    page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")
    file = copy / "lite/files" / LAB
    first = file.read_text("utf-8")
    try:
        second = first.replace('"edition": "', '"edition": "2').replace("Lab 1.", "New lab 1.")
        file.write_text(second, "utf-8")
        os.utime(file, (file.stat().st_mtime + 2,) * 2)  # servers compare whole seconds
        page.reload()
        expect(cell).to_contain_text("my own")
        expect(page.locator("#nmr-bar")).to_contain_text("earlier edition")
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Start afresh").click()
        expect(page.get_by_role("heading", name="New lab 1.")).to_be_visible()
        expect(cell).to_contain_text("raise labs.Blank")
        expect(page.locator("#nmr-bar")).not_to_contain_text("earlier edition")
        assert "my own" in stored(page, LAB.replace(".ipynb", "-mine-1.ipynb"))
    finally:
        file.write_text(first, "utf-8")


def test_an_upload_is_inverted_and_never_leaves_the_browser(page, room, copy, data, tmp_path):
    requests, sockets = [], []
    page.context.on("request", lambda request: requests.append(request))
    page.on("websocket", lambda socket: sockets.append(socket))
    open_notebook(page, room, "relaxation-map.ipynb")
    wait_for_python(page)
    assert any("scipy" in request.url for request in requests), "the kernel's requests are unseen"
    requests.clear()

    times, workbook = np.linspace(0.001, 1, 400), openpyxl.Workbook()
    decay = 70 * np.exp(-times / 0.2) + 30 * np.exp(-times / 0.02)
    decay += np.random.default_rng(0).normal(0, 0.05, times.size)
    for row in [("Echo time (s)", "Signal"), *zip(times, decay, strict=True)]:
        workbook.active.append(row)
    workbook.save(tmp_path / "private-decay.xlsx")
    upload(page, tmp_path / "private-decay.xlsx")
    expect(table_row(page, "Log mean T2").first).to_be_visible(timeout=2e5)
    mean = float(table_row(page, "Log mean T2").first.inner_text())
    assert mean == pytest.approx(0.2**0.7 * 0.02**0.3, rel=0.03)

    expected = analyse(read_relaxation(data / "berea"))
    upload(page, shutil.make_archive(tmp_path / "private-rock", "zip", data, "berea"))
    expect(table_row(page, "Log mean T2").first).to_have_text(f"{expected.log_mean[1]:.4g}")
    density = read_map(download(page, "Download map", tmp_path))[0]
    assert np.allclose(density, expected.density, atol=1e-4 * expected.density.max())
    figure = Figure(page, "M")
    figure.drag((0.001, 0.01), (0.03, 0.3), tool="Zoom")
    assert figure.limits("x") == pytest.approx([0.001, 0.03], rel=0.1)

    # Jupyter's service worker answers the kernel's questions about its files inside the browser.
    sent = [r for r in requests if r.url.startswith("http") and not answered_in_the_browser(r)]
    for request in sent:
        address = urlsplit(request.url)
        assert request.method in ("GET", "HEAD"), request.url
        assert (copy.parent / address.path[1:]).is_file(), request.url
        assert re.fullmatch(r"(\w+=\w{,20})?", address.query), request.url
        assert "private" not in str(request.all_headers())
    assert not sockets


def test_the_rates_are_those_of_a_local_fit(page, room, data, tmp_path):
    open_notebook(page, room, "rates.ipynb")
    wait_for_python(page)
    expect(table_row(page, "Peaks fitted")).to_have_text("63 of 63", timeout=2e5)
    Figure(page, "A").click(7)
    expect(page.get_by_role("cell", name="peak 7", exact=True)).to_be_visible()
    write_examples(tmp_path)
    folder = tmp_path / "rate-series"
    fit = fit_peaks(read_series(folder), read_assignments(folder / "peaks.list"))
    with download(page, "Download table", tmp_path).open(encoding="utf-8-sig") as table:
        rates = [float(row["rate (1/s)"]) for row in csv.DictReader(table) if row["kind"] == "peak"]
    assert (np.abs(rates - fit.column("rate")) < 0.2 * fit.column("rate_error")).all()


def answered_in_the_browser(request):
    response = request.response()
    own = "/lite/api/" in request.url or request.url.endswith("/api/service-worker-heartbeat")
    return own and response and response.from_service_worker


def test_run_live_works_under_the_copys_own_server(page, copy):
    command = [sys.executable, "-I", copy / "serve.py", "--port"]
    with subprocess.Popen([*command, "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            url, port = re.search(r"http://.*:(\d+)/", server.stdout.readline()).group(0, 1)
            second = subprocess.run([*command, port], capture_output=True, text=True, timeout=60)
            assert "Choose another with --port" in second.stderr
            page.goto(url)
            page.get_by_role("button", name="Run live").click()
            expect(page.locator(".nmr-note")).to_contain_text("Live:", timeout=2e5)
        finally:
            server.terminate()


def test_every_chapter_and_lab_has_a_button_and_no_lab_has_its_solutions(built):
    reached = set()
    for name in *CHAPTERS, "manual/dashboards":
        soup = BeautifulSoup((built / f"{name}.html").read_text("utf-8"), "html.parser")
        for link in soup.select("article .nmr-buttons a[href*=lite]"):
            reached.update(parse_qs(urlsplit(link["href"]).query)["path"])
    files = built / "lite/files"
    served = {path.relative_to(files).as_posix() for path in files.rglob("*.ipynb")}
    assert reached == served - {"index.ipynb"}
    for name in labs.names():
        text = (files / f"labs/{name}.ipynb").read_text("utf-8")
        assert "raise labs.Blank  #" in text
        assert "SOLUTION" not in text


def test_links_between_notebooks_lead_to_notebooks_that_are_there(built):
    for path in (built / "lite/files").rglob("*.ipynb"):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        text = "".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        for link in re.findall(r'(?:\]\(|href=")([\w./-]+\.(?:ipynb|md))', text):
            assert (path.parent / link).is_file(), (path.name, link)


def test_the_measured_examples_are_there_with_their_credits(built, data):
    with zipfile.ZipFile(built / "lite/course/packages.zip") as archive:
        for name, entry in EXAMPLES.items():
            assert entry.credit in archive.read("nmrlib/explorers/bundled/CREDITS").decode()
            for file in entry.files:
                inside = f"{entry.shelf}/{name}/{file}".lstrip("/")
                assert archive.read(f"nmrlib/examples/{inside}") == (data / inside).read_bytes()


def test_jupyterlite_is_under_30_megabytes(built):
    assert sum(path.stat().st_size for path in (built / "lite").rglob("*")) < 30e6
