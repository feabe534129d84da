"""A served page comes back from a cut in the network, and says so when it cannot."""

from contextlib import closing

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect
from support.browser.hosts import kernels, serve_altered, wait_until
from support.browser.network import Network

from nmrlib.explorers import Canvas, load

EXPLORER = load("aliasing")


def serve_explorer(folder, change=""):
    cell = new_code_cell('from nmrlib.explorers import show\nshow("aliasing")')
    nbformat.write(new_notebook(cells=[cell]), folder / "one.ipynb")
    moved = f"import pathlib; _app.notebook_folder = lambda: pathlib.Path({str(folder)!r})"
    change = f"{moved}\n_app.Stills.start = lambda _: None\n{change}"
    with (folder / "log").open("w") as log, serve_altered(change, stderr=log) as server:
        yield server
    assert "Traceback" not in (folder / "log").read_text("utf-8")


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    # No test may pass because a kernel's wait for its page has run out.
    patient = "from nmrlib.server import _line; _line._AFTER_A_CUT = 1000"
    yield from serve_explorer(tmp_path_factory.mktemp("line"), patient)


@pytest.fixture
def impatient(tmp_path):
    yield from serve_explorer(tmp_path, "from nmrlib.server import _line; _line._AFTER_A_CUT = 0")


def visit(page, host):
    page.goto(f"{host.url}/voila/render/one.ipynb")
    expect(page.locator(".nmr-figure")).to_have_js_property("naturalWidth", 1440)
    return page.get_by_role("slider").first


def new_kernel(page, server):
    before = set(kernels(server))
    visit(page, server)
    (kernel,) = set(kernels(server)) - before
    return kernel


def expect_figure(page, steps):
    """The page shows what the kernel draws with the first slider so many steps from its start."""
    control = EXPLORER.controls[0]
    value = list(control.options)[list(control.options).index(control.default) + steps]
    frame = Canvas(EXPLORER).render("jpeg", **{control.name: value})
    expect(page.locator(".widget-readout").first).to_have_text(control.options[value])
    expect(page.locator(".nmr-caption")).to_have_text(frame.caption)
    expect(page.locator("#nmr-line")).to_be_hidden()


def expect_grey(page, words):
    expect(page.get_by_role("alert")).to_contain_text(words)
    expect(page.get_by_role("button", name="Reload")).to_be_in_viewport()
    expect(page.locator(".jp-OutputArea-output")).to_have_css("opacity", "0.5")
    assert page.locator("[role=slider]").first.evaluate("s => (s.focus(), !s.matches(':focus'))")


def test_nothing_is_lost_in_a_cut(page, server):
    with closing(Network(server.url)) as network:
        slider = visit(page, network)
        # First the kernel's answer is lost, and both ends are told of the cut.
        network.swallow(requests=False)
        slider.press("ArrowRight")
        wait_until(lambda: network.lost > 10_000, "the picture is lost")
        network.cut()
        expect_grey(page, "Reconnecting")
        network.mend()
        expect_figure(page, 1)
        # Then the request is lost, and neither is told.
        network.swallow()
        slider.press("ArrowRight")
        expect(page.get_by_role("alert")).to_contain_text("may not match the controls")
        network.mend()
        expect_figure(page, 2)
        slider.press("ArrowLeft")
        expect_figure(page, 1)


def test_a_page_whose_kernel_died_says_so_and_a_reload_mends_it(page, server):
    new_kernel(page, server).kill()
    expect_grey(page, "This page has stopped")
    page.get_by_role("button", name="Reload").click()
    expect_figure(page, 0)


def test_a_closed_tab_frees_its_kernel_without_waiting_as_for_a_cut(page, server):
    tab = page.context.new_page()
    tab.add_init_script("navigator.sendBeacon = () => true")
    kernel = new_kernel(tab, server)
    tab.close()
    wait_until(lambda: kernel not in kernels(server), "the kernel has ended")


@pytest.mark.parametrize("lost", ["outputs", "script"])
def test_a_cut_while_the_page_starts_is_reported(page, server, lost):
    if lost == "script":
        page.route("**/voila.js", lambda route: route.abort())
    else:
        page.route_web_socket("**/voila/execution/*", lambda socket: socket.close(code=1011))
    page.goto(f"{server.url}/voila/render/one.ipynb")
    expect(page.get_by_role("alert")).to_contain_text("This page has stopped")
    expect(page.get_by_text("This page is starting")).to_be_hidden()


def test_too_long_a_cut_ends_the_page_and_a_stopped_server_is_noticed(page, impatient):
    with closing(Network(impatient.url)) as network:
        visit(page, network)
        network.cut()
        wait_until(lambda: not kernels(impatient), "the kernel has ended")
        network.mend()
        expect_grey(page, "This page has stopped")
    visit(page, impatient)
    impatient.terminate()
    expect_grey(page, "figures")
