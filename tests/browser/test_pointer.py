"""The gestures that every dashboard shares, on a figure whose geometry is known, in JupyterLab."""

import io
from ast import literal_eval

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from support.browser.gestures import Figure
from support.browser.hosts import run_in_lab, serve_lab

CODE = """
import time
import ipywidgets as w
from nmrlib.plots.drawing import Drawing
from nmrlib.explorers.renderers.pointer import Panel, Plot, Scale, Tool
from nmrlib.explorers.renderers.widgets import styled, stylesheet

def draw(panels, result):
    panels["A"].plot(7, 0.02, "o", color="#ff0000")
    panels["A"].set(xlim=(10, 0), ylim=(1e-3, 10), yscale="log")
    panels["B"].set(xlim=(-0.5, 15.5), ylim=(1, 100), yscale="log")

def tell(*words):
    log.value += repr(words) + ";"

def click(panel, x, y):
    if x == 13:
        raise ValueError("Not <b>that</b> one.")
    tell(panel, x, y)

log = styled(w.Label(), "log")
plot = Plot(
    click=click,
    wheel=lambda notches: (tell(notches), time.sleep(0.3)),
    tools=[Tool("Region", tell)],
)
figure = Drawing(draw, lambda _: "", alt="A red dot.", layout="AB", height=3)
shift, times = Scale("shift", "ppm"), Scale("T", "s")
plot.draw(figure, 0, {
    "A": Panel(shift, times, lambda x, y: f"product {x * y:.3f}"),
    "B": Panel(Scale("cell", step=1), Scale("size")),
})
above, below = (w.HTML(layout={"height": height}) for height in ("100px", "2000px"))
styled(w.VBox([stylesheet(), above, plot, log, below]), "explorer")
"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    kernel = {"name": "python3", "display_name": "Python 3"}
    cells = [nbformat.v4.new_code_cell(CODE)]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    notebook.cells[0].metadata["jupyter"] = {"source_hidden": True}
    (folder / "mine").mkdir()
    nbformat.write(notebook, folder / "mine/plot.ipynb")
    with serve_lab(folder) as server:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        run_in_lab(page, server, "plot.ipynb")
        yield page
        page.close()


@pytest.fixture
def figure(lab):
    figure = Figure(lab, "A")
    figure.button("Reset")
    figure.button("Zoom")
    return figure


def told(page):
    return [literal_eval(each) for each in page.locator(".nmr-log").text_content().split(";")[:-1]]


def red_dot(page):
    """Where the dot is on the screen, found without the widget's own geometry."""
    pixels = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB")).astype(int)
    rows, columns = np.nonzero(np.abs(pixels - (255, 0, 0)).sum(axis=2) < 40)
    return columns.mean() + 0.5, rows.mean() + 0.5


def test_the_read_out_names_what_is_drawn_under_the_mouse_at_any_zoom(lab, figure):
    for _ in range(2):
        lab.mouse.move(*red_dot(lab))
        expect(figure.readout).to_contain_text("product 0.1")
        assert figure.numbers() == pytest.approx([7, 0.02, 0.14], rel=0.04)
        figure.drag((8, 0.01), (4, 1))
    assert figure.limits("x") == pytest.approx([8, 4], abs=0.05)
    assert figure.limits("y") == pytest.approx([0.01, 1], rel=0.06)


def test_the_mouse_pans_within_the_data_and_resets(figure):
    figure.drag((8, 0.01), (4, 1))
    figure.drag((6, 0.1), (7, 0.2), tool="Pan")
    assert figure.limits("x") == pytest.approx([7, 3], abs=0.06)
    assert figure.limits("y") == pytest.approx([0.005, 0.5], rel=0.08)
    figure.drag((3.2, 0.1), (6.8, 0.1))
    assert figure.limits("x") == pytest.approx([4, 0], abs=0.06)
    figure.button("Reset")
    assert figure.limits("x") + figure.limits("y") == pytest.approx([10, 0, 0.001, 10])


def test_clicks_and_regions_arrive_in_the_axes_units(lab, figure):
    figure.drag((9, 0.01), (2, 3), tool="Region")
    _, start, end = told(lab)[-1]
    assert [*start, *end] == pytest.approx([9, 0.01, 2, 3], rel=0.05)
    cells = Figure(lab, "B")
    cells.click(4.3, 30)
    assert told(lab)[-1] == ("B", 4, pytest.approx(30, rel=0.03))
    cells.click(13, 30)
    expect(cells.readout).to_have_text("Not <b>that</b> one.")


def test_the_keyboard_does_what_the_mouse_does(lab, figure):
    figure.walk(8, 0.01)
    figure.press("Enter")
    assert told(lab)[-1] == ("A", pytest.approx(8), pytest.approx(0.01))
    expect(figure.root.locator("[aria-live]")).to_contain_text("shift 8.00 ppm, T 0.01 s")
    figure.press("Space")
    figure.walk(4, 1)
    figure.press("Space")
    assert figure.limits("x") + figure.limits("y") == pytest.approx([8, 4, 0.01, 1])
    figure.press("Shift+ArrowRight", "Shift+ArrowRight")
    assert figure.limits("x") == pytest.approx([6.4, 2.4])
    figure.press("0", "n", "n", "+")
    assert figure.limits("x") + figure.limits("y") == pytest.approx([7.5, 2.5, 0.01, 1])
    figure.press("-", "PageDown")
    assert figure.limits("x") == pytest.approx([10, 0])
    assert told(lab)[-1] == (-1,)
    figure.button("Region")
    figure.press("n", "ArrowRight", "Space", "ArrowRight", "ArrowRight", "Space")
    _, start, end = told(lab)[-1]
    assert end[0] - start[0] == 2
    expect(lab.locator(".jp-Cell")).to_have_count(1)


def test_quick_notches_are_merged_and_a_scrolling_page_keeps_the_wheel(lab, figure):
    before = len(told(lab))
    figure.wheel(8)
    notches = [each for (each,) in told(lab)[before:]]
    assert sum(notches) == 8 > len(notches)
    before, top = told(lab), figure.stage.bounding_box()["y"]
    lab.mouse.move(figure.pixel(5)[0], top - 10)
    for turn in range(1, 4):  # the figure passes under the pointer
        lab.mouse.wheel(0, 60)
        lab.wait_for_function(
            "top => document.querySelector('.nmr-stage').getBoundingClientRect().y < top",
            arg=top - 60 * turn + 2,
        )
    assert told(lab) == before
