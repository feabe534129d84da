"""A real mouse's gesture to the new picture, on a 1024 × 2048 spectrum, timed in the browser."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import expect
from support.browser.gestures import Figure
from support.browser.hosts import kernels, serve_dashboards, upload

# From the event that ends a gesture to the frame after its picture has loaded.
WATCH = """(stage) => {
  let start;
  window.times = [];
  for (const kind of ['pointerup', 'wheel'])
    stage.addEventListener(kind, (event) => (start = event.timeStamp), {passive: true});
  stage.querySelector('img').addEventListener('load', () =>
    requestAnimationFrame(() => times.push(performance.now() - start)));
}"""


@pytest.fixture
def server(browser):
    with serve_dashboards() as started:
        yield started


def test_gesture_to_picture(server, page, data, tmp_path):
    page.goto(f"{server.url}/voila/render/spectrum.ipynb")
    page.get_by_role("button", name="More options").click()
    page.get_by_label("Predict").select_option(label="Off")
    upload(page, shutil.make_archive(tmp_path / "hsqc", "zip", data, "nus-hsqc"))
    expect(page.locator(".nmr-caption")).to_contain_text("1024 × 2048 points")
    figure, rng, times = Figure(page, "B"), np.random.default_rng(0), {}
    figure.stage.evaluate(WATCH)
    whole = np.array([figure.limits("x"), figure.limits("y")])

    def worked():
        return 1000 * sum(sum(kernel.cpu_times()[:2]) for kernel in kernels(server))

    def timed(name, gesture, *arguments):
        page.wait_for_timeout(200)
        page.evaluate("times.length = 0")
        before = worked()
        gesture(*arguments)
        page.wait_for_function("times.length")
        times.setdefault(name, []).append((page.evaluate("times.at(-1)"), worked() - before))

    for depth in ("usual contours", "contours in the noise"):
        for notch in [1, 1, -1, -1] * 3:
            timed(f"new level, {depth}", figure.wheel, notch)
        for _ in range(12):  # limits that are new each time, so that no axes are found in the cache
            ends = rng.uniform(0.02, 0.4, (2, 2)) * [[1], [-1]] + [[0], [1]]
            timed(f"zoom, {depth}", figure.drag, *(whole[:, 0] + ends * np.diff(whole).T))
            figure.button("Reset")
        figure.wheel(10)
    for name, each in times.items():
        shown, work = np.median(each, axis=0)
        print(
            f"\n{name}: {shown:.0f} ms (slowest {max(each)[0]:.0f}), kernel {work:.0f} ms", end=""
        )
    assert max(np.median(each, axis=0)[0] for each in times.values()) <= 200
