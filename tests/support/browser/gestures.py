"""Real mouse and key events on a `Plot`, aimed in the axes' units.

figure = Figure(page, "M")
figure.drag((0.01, 0.002), (1, 0.5), tool="Region")
"""

import json
import math
import re

import pytest
from PIL import Image
from playwright.sync_api import expect

from support.browser.hosts import download


class Figure:
    """One panel of the page's plot. Each gesture waits until its answer is on show."""

    def __init__(self, page, panel, nth=0):
        self.page, self.panel = page, panel
        self.root = page.locator(".nmr-plot").nth(nth)
        self.stage = self.root.locator(".nmr-stage")
        self.readout = self.root.locator(".nmr-readout")
        expect(self.stage).to_be_visible()

    def settle(self):
        expect(self.root).to_have_attribute("aria-busy", "false")

    @property
    def geometry(self):
        return json.loads(self.stage.get_attribute("data-panels"))[self.panel]

    def limits(self, way):
        """The ends of the "x" or "y" axis, from the left or the bottom."""
        return self.geometry[way]["limits"]

    def fractions(self, x, y):
        """Where a place lies in the panel. An axis with no scale takes a fraction, or None."""
        geometry, found = self.geometry, []
        for way, value in (("x", x), ("y", y)):
            if value is None or way not in geometry:
                found.append(0.5 if value is None else value)
                continue
            warp = math.log if geometry[way]["log"] else float
            first, last = map(warp, geometry[way]["limits"])
            found.append((warp(value) - first) / (last - first))
        return found

    def pixel(self, x, y=None):
        self.stage.scroll_into_view_if_needed()
        frame, (left, top, width, height) = self.stage.bounding_box(), self.geometry["box"]
        across, up = self.fractions(x, y)
        return (
            frame["x"] + frame["width"] * (left + width * across),
            frame["y"] + frame["height"] * (top + height * (1 - up)),
        )

    def button(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def hover(self, x, y=None):
        self.page.mouse.move(*self.pixel(x, y))

    def numbers(self):
        """The numbers in the read-out, apart from those in the axes' names."""
        text = self.readout.inner_text().replace("−", "-")
        return [float(n) for n in re.findall(r"(?<= )-?\d[\d.]*(?:e[-+]?\d+)?(?=[ ,]|$)", text)]

    def click(self, x, y=None):
        self.page.mouse.click(*self.pixel(x, y))
        self.settle()

    def drag(self, start, end, tool=None):
        if tool:
            self.button(tool)
        first, last = self.pixel(*start), self.pixel(*end)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        self.page.mouse.move(*last, steps=4)
        self.page.mouse.up()
        self.settle()

    def aim(self, x, y=None):
        """Move onto the figure a while after the page last scrolled, which gives it the wheel."""
        across, down = self.pixel(x, y)
        self.page.wait_for_timeout(400)
        self.page.mouse.move(across - 1, down)
        self.page.mouse.move(across, down)

    def wheel(self, notches, x=None, y=None):
        self.aim(x, y)
        for _ in range(abs(notches)):
            self.page.mouse.wheel(0, -math.copysign(100, notches))
        self.page.evaluate("new Promise(requestAnimationFrame)")  # wheel events come with a frame
        self.settle()

    def press(self, *keys):
        self.stage.focus()
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def walk(self, x, y=None):
        """Bring the cursor as near to a place as the arrows can. It must be in this panel."""
        self.press("Shift")
        for way, wanted, keys in zip(
            "xy", (x, y), (("ArrowLeft", "ArrowRight"), ("ArrowDown", "ArrowUp")), strict=True
        ):
            if wanted is None:
                continue
            if not self.readout.inner_text():
                self.press(*keys)
            scale, i = self.geometry[way], "xy".index(way)
            here = self.numbers()[i if "x" in self.geometry else 0]
            gap = self.fractions(wanted, wanted)[i] - self.fractions(here, here)[i]
            step = scale["step"] / abs(scale["limits"][1] - scale["limits"][0]) or 0.01
            self.press(*[keys[gap > 0]] * round(abs(gap) / step))


def expect_zoom_pan_and_reset(figure, low, high, follower):
    """By the mouse and then by the keys. The follower shares the figure's x axis."""
    whole = figure.geometry

    def expect_corners(first, last):
        assert figure.fractions(*first) == pytest.approx([0, 0], abs=0.02)
        assert figure.fractions(*last) == pytest.approx([1, 1], abs=0.02)
        assert follower.limits("x") == pytest.approx(figure.limits("x"))

    figure.drag(low, high, tool="Zoom")
    expect_corners(low, high)
    mean = (lambda a, b: math.sqrt(a * b)) if whole["x"]["log"] else (lambda a, b: (a + b) / 2)
    middle = tuple(map(mean, low, high))
    grip = tuple(map(mean, middle, high))
    figure.drag(grip, middle, tool="Pan")
    assert figure.fractions(*grip) == pytest.approx([0.5, 0.5], abs=0.02)
    figure.button("Reset")
    assert figure.geometry == whole

    figure.button("Zoom")
    for corner in (low, high):
        figure.walk(*corner)
        figure.press("Space")
    expect_corners(low, high)
    figure.press("Shift+ArrowRight")
    assert figure.fractions(*high) == pytest.approx([0.8, 1], abs=0.02)
    figure.press("0")
    assert figure.geometry == whole


def expect_saved_figures(page, folder, label):
    """Save all three kinds. The figure must have `label` in it."""
    png, svg, pdf = (download(page, f"Save {kind}", folder) for kind in ("PNG", "SVG", "PDF"))
    with Image.open(png) as image:
        assert (image.format, image.width) == ("PNG", 1440)
    assert label in svg.read_text("utf-8")
    assert pdf.read_bytes().startswith(b"%PDF")
