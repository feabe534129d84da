"""The site's figures and formulas on a phone and in the dark."""

import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from support.browser.hosts import CHAPTERS

PHONE = {"width": 390, "height": 800}


def test_on_a_phone_a_tap_enlarges_a_figure_about_that_spot(page, book):
    page.goto(f"{book}/{CHAPTERS[0]}.html")
    explorer = page.locator(".nmr-explorer").first
    picture, box = explorer.locator("img"), explorer.locator(".nmr-scroll")
    expect(explorer.locator(".nmr-enlarge")).to_be_hidden()
    page.set_viewport_size(PHONE)
    expect(explorer.get_by_role("button", name="Enlarge")).to_be_visible()
    lettering = json.loads(explorer.locator("script").text_content())["lettering"]
    picture.click(position={"x": 340, "y": 40})
    assert lettering * picture.bounding_box()["width"] >= 12
    expect(box).to_have_attribute("data-more", "left")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    explorer.get_by_role("button", name="Shrink").press("Enter")
    assert picture.bounding_box()["width"] < PHONE["width"]
    expect(box).not_to_have_attribute("data-more", re.compile("."))


def test_a_formula_that_scrolls_shows_it(page, book):
    page.set_viewport_size(PHONE)
    page.goto(f"{book}/{CHAPTERS[0]}.html")
    wide = page.locator("div.math > [data-more]").first
    hint = "formula => getComputedStyle(formula.parentNode, '::after').content"
    expect(wide).to_have_attribute("data-more", "right")
    assert "Scroll for the rest" in wide.evaluate(hint)
    page.wait_for_function(
        """[...document.querySelectorAll("div.math > mjx-container")].every(
             (f) => f.scrollWidth > f.clientWidth + 3 === "more" in f.dataset)"""
    )
    wide.evaluate("formula => formula.scrollTo(9999, 0)")
    expect(wide).to_have_attribute("data-more", "left")
    assert "Scroll back" in wide.evaluate(hint)


@pytest.mark.parametrize(("scheme", "least", "most"), [("light", 200, 255), ("dark", 0, 60)])
def test_an_explorer_is_as_bright_as_its_page(page, book, scheme, least, most):
    page.emulate_media(color_scheme=scheme)
    page.goto(f"{book}/index.html")
    expect(page.locator(".nmr-figure")).to_have_js_property("naturalWidth", 1440)
    shot = Image.open(io.BytesIO(page.locator(".nmr-explorer").screenshot()))
    assert least < np.mean(shot.convert("L")) < most


def test_the_picture_behind_a_refusal_cannot_be_saved(page, book):
    page.goto(f"{book}/06-exact-recovery.html")
    explorer = page.locator(".nmr-explorer", has_text="Recovery by")
    save = explorer.get_by_role("button", name="Save figure")
    explorer.get_by_label("Coverage δ").press("End")
    explorer.get_by_label("Method").select_option(label="RPD")
    expect(explorer.locator(".nmr-caption")).to_contain_text("Lower the coverage")
    expect(save).to_be_disabled()
    explorer.get_by_label("Coverage δ").press("Home")
    expect(save).to_be_enabled()
