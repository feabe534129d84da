"""Twenty visitors on one loopback server: browsers that share its cores, and light clients."""

import time

import numpy as np
import psutil
import pytest
from support.browser.hosts import (
    CHAPTERS,
    ROOT,
    kernels,
    serve_altered,
    serve_dashboards,
    wait_until,
)
from support.browser.light_visitor import visit_together
from support.measuring import PRESS

from nmrlib.server._handlers import served
from nmrlib.server._stills import Stills

VISITORS = 20
# Notes when a figure has loaded and a frame has been drawn, when the page is live, and when the
# key that it then presses on a slider has brought a new picture.
WATCH = """{
  const drawn = () => requestAnimationFrame(() => (window.firstFigure ??= performance.now()));
  new PerformanceObserver((list) => list.getEntriesByName('figure').length && drawn())
    .observe({type: 'mark'});
  document.addEventListener('load', (e) => e.target.matches?.('.nmr-figure') && drawn(), true);
  const asking = setInterval(() => {
    if (!document.querySelector('#cells') || document.querySelector('#nmr-starting')) return;
    clearInterval(asking);
    window.live = performance.now();
    const slider = document.querySelector('.nmr-explorer [role=slider]');
    slider?.closest('.nmr-explorer')
      .addEventListener('load', () => (window.answered ??= performance.now()), true);
    const key = Number(slider?.ariaValueNow) === 0 ? 'ArrowRight' : 'ArrowLeft';
    slider?.dispatchEvent(new KeyboardEvent('keydown', {key}));
  }, 100);
}"""
# These two have nothing to draw until they are given data.
EMPTY = ["spectrum", "relaxation-map"]


@pytest.fixture(scope="module", autouse=True)
def prepared():
    """Every page's stills are on disk, as they are soon after a server first starts."""
    start, stills = time.perf_counter(), Stills([])
    for notebook in served(ROOT / "notebooks"):
        stills._prepare(notebook)
    print(f"\npreparing the stills that were not there: {time.perf_counter() - start:.0f} s")


def new_page(browser):
    page = browser.new_page()  # each has a context of its own, so no cache is shared
    page.set_default_timeout(600_000)
    page.add_init_script(WATCH)
    return page


def send(page, server, name, when=0):
    """Have a page set out at a time of day, without waiting for it."""
    go = """([url, when]) => {
      setTimeout(() => (location.href = url), Math.max(when - Date.now(), 0));
    }"""
    page.evaluate(go, [f"{server.url}/voila/render/{name}.ipynb", when * 1000])


def seconds_to(page, event):
    return page.wait_for_function(f"window.{event}", polling=500).json_value() / 1000


def report(who, waits, server):
    (figure, slider), worst = np.median(waits, axis=0), np.max(waits, axis=0)
    work = sum(sum(process.cpu_times()[:2]) for process in family(server)) / VISITORS
    print(
        f"\n{who}: first figure after a median of {figure:.1f} s, at worst {worst[0]:.1f} s; "
        f"sliders answer after {slider:.1f} s, at worst {worst[1]:.1f} s; "
        f"the server worked {work:.1f} s for each"
    )
    return figure


def family(server):
    parent = psutil.Process(server.pid)
    return [parent, *parent.children(recursive=True)]


def megabytes(server):
    """Proportional set size, which counts the libraries that kernels share once."""
    return sum(process.memory_full_info().pss for process in family(server)) / 1e6


@pytest.mark.parametrize("forking", [True, False])
def test_the_first_figure_of_a_lone_visitor(browser, data, forking):
    figures, live = {}, {}
    with serve_dashboards() if forking else serve_altered("_forker.POSSIBLE = False") as server:
        for name in ["schedule-workbench", "rates", *EMPTY, *CHAPTERS]:
            page = new_page(browser)
            send(page, server, name)
            live[name] = round(seconds_to(page, "live"), 1)
            if name not in EMPTY:
                figures[name] = round(seconds_to(page, "firstFigure"), 1)
            page.goto("about:blank")
            page.close()
    print(f"\nforking {forking}, seconds to the first figure: {figures}\nand until live: {live}")
    assert max(figures.values()) <= 5


def test_a_class_of_light_clients():
    with serve_dashboards() as server:
        waits = visit_together(server.url, CHAPTERS[0], VISITORS)
        figure = report("light clients, all at once", waits, server)
        wait_until(lambda: not kernels(server), "every kernel has ended")
    assert figure < 10


@pytest.mark.parametrize("gap", [0, 3])
def test_a_class_of_browsers(browser, gap):
    with serve_dashboards() as server:
        pages = [new_page(browser) for _ in range(VISITORS)]
        idle, start = megabytes(server), time.time() + 5
        for number, page in enumerate(pages):
            send(page, server, CHAPTERS[0], start + gap * number)
        assert time.time() < start, "the visitors did not set out together"
        waits = []
        for number, page in enumerate(pages):
            times = [seconds_to(page, event) for event in ("firstFigure", "answered")]
            # A busy browser may set out late, which its visitor would count as waiting.
            late = page.evaluate("performance.timeOrigin") / 1000 - (start + gap * number)
            waits.append(np.add(times, late))
        figure = report(f"browsers, {gap} s apart", waits, server)
        for pause in (100, 3000):
            for page in pages:
                explorer = page.locator(".nmr-explorer", has=page.get_by_role("slider")).first
                explorer.evaluate(f"(e, pause) => {{ window.times = ({PRESS})(e, pause) }}", pause)
            times = [page.evaluate("window.times") for page in pages]
            median, slow = np.percentile(times, [50, 95])
            print(f"pausing about {pause} ms: latency {median:.0f} ms, 95% under {slow:.0f} ms")
        full = megabytes(server)
        print(f"{full:.0f} MB in all, {(full - idle) / VISITORS:.0f} MB a visitor")
        for page in pages:
            page.close()
        wait_until(lambda: not kernels(server), "every kernel has ended")
    assert figure < 10
