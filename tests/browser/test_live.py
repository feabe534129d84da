"""Explorers of the built book, run by the real nmrlib under Pyodide."""

import json
import os
import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from support.browser.hosts import CHAPTERS, download, serve_folder, take_pyodide_from

from nmrlib.explorers import Canvas, load


@pytest.fixture(scope="module")
def pyodide(missing):
    folder = os.environ.get("NMRLIB_PYODIDE")
    if not folder or not Path(folder, "pyodide.mjs").exists():
        missing("NMRLIB_PYODIDE does not name a local copy of Pyodide")
    with serve_folder(folder) as url:
        yield url


def go_live(explorer):
    explorer.get_by_role("button", name="Run live").press("Enter")
    expect(explorer.locator(".nmr-note")).to_contain_text(
        re.compile("Live:|could not"), timeout=2e5
    )
    expect(explorer.locator(".nmr-note")).to_contain_text("Live:")


def unprepared(control):
    """The value nearest the default that the book has no frame for, or failing that any other."""
    values = list(control.options)
    others = [v for v in values if v not in control.book] or set(values) - {control.default}
    return min(others, key=lambda v: (abs(values.index(v) - values.index(control.default)), str(v)))


def test_every_explorer_runs_live_and_agrees_with_cpython(page, book, built, pyodide):
    # Python is slow to start, so the first chapter's page is given every chapter's explorers.
    pages = [
        BeautifulSoup((built / f"{c}.html").read_text("utf-8"), "html.parser") for c in CHAPTERS
    ]
    found = [each.select(".nmr-explorer:has(.nmr-control)") for each in pages]
    assert all(found)
    pages[0].article.clear()
    pages[0].article.extend(explorer for chapter in found for explorer in chapter)
    address = f"{book}/{CHAPTERS[0]}.html"
    page.route(address, lambda route: route.fulfill(response=route.fetch(), body=str(pages[0])))
    take_pyodide_from(page, pyodide)
    page.goto(address)
    explorers = page.locator(".nmr-explorer").all()
    assert len(explorers) == sum(map(len, found))
    for explorer in explorers:
        declared = load(json.loads(explorer.locator("script").text_content())["name"])
        go_live(explorer)
        values = {}
        for control in declared.controls:
            value = values[control.name] = unprepared(control)
            field = explorer.get_by_label(control.label, exact=True)
            if control.kind == "menu":
                expect(field.locator("option")).to_have_text(list(control.options.values()))
                field.select_option(label=control.options[value])
            else:
                expect(field).to_have_attribute("max", str(len(control.options) - 1))
                field.fill(str(list(control.options).index(value)))
        expected = Canvas(declared).render("jpeg", **values)
        assert expected.image
        expect(explorer).to_have_attribute("aria-busy", "false")
        expect(explorer.locator(".nmr-caption")).to_have_text(expected.caption, timeout=1000)
        expect(explorer.locator("img")).to_have_attribute("src", re.compile("^blob:"))
        expect(explorer.locator("img")).to_have_js_property("naturalWidth", 1440)
    assert len(page.workers) == 1


def test_a_failure_falls_back_on_the_frames_and_can_be_retried(page, book, pyodide, tmp_path):
    fetched = []
    page.context.on("request", lambda request: fetched.append(request.url))
    take_pyodide_from(page, "../no-such-folder")
    page.goto(f"{book}/index.html", wait_until="networkidle")
    assert not [url for url in fetched if "/live/" in url or "pyodide" in url]

    explorer = page.locator(".nmr-explorer")
    slider, picture = explorer.get_by_role("slider").first, explorer.locator("img")
    explorer.get_by_role("button", name="Run live").click()
    expect(explorer.locator(".nmr-note")).to_contain_text("Pyodide could not be fetched")
    before = picture.get_attribute("src")
    slider.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    prepared = picture.get_attribute("src")

    take_pyodide_from(page, pyodide)
    explorer.get_by_role("button", name="Run live").click()
    expect(explorer.get_by_role("progressbar")).to_be_visible()
    expect(explorer.locator(".nmr-note")).to_contain_text("Live:", timeout=2e5)
    slider.press("ArrowRight")
    expect(picture).to_have_attribute("src", re.compile("^blob:"))
    assert download(page, "Save figure", tmp_path).read_bytes().startswith(b"\x89PNG")
    explorer.get_by_role("button", name="Stop live").click()
    expect(picture).to_have_attribute("src", prepared)


def test_from_disk_it_says_that_it_needs_a_server(page, built):
    page.goto((built / "index.html").as_uri())
    page.get_by_role("button", name="Run live").click()
    expect(page.locator(".nmr-note")).to_contain_text("must be on a web server")


def test_a_slide_runs_live_too(page, book, pyodide):
    take_pyodide_from(page, pyodide)
    page.goto(f"{book}/slides/{CHAPTERS[0]}.html#/6")
    explorer, declared = page.locator("section.present .nmr-explorer"), load("aliasing")
    go_live(explorer)
    control = declared.controls[0]
    value = unprepared(control)
    explorer.get_by_label(control.label, exact=True).fill(str(list(control.options).index(value)))
    expected = Canvas(declared).render("jpeg", **{control.name: value})
    expect(explorer.locator(".nmr-caption")).to_have_text(expected.caption)
