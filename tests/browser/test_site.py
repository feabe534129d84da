"""The built book as a whole: its links, its weight, its reference pages and its use by keyboard."""

import importlib
import json
import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
import reference
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from support.browser.hosts import CHAPTERS, ROOT

from nmrlib.studies import STUDIES

PAGES = [
    *CHAPTERS,
    *(path.stem for path in sorted((ROOT / "book").glob("*.md"))),
    *(f"manual/{path.stem}" for path in sorted((ROOT / "book/manual").glob("*.md"))),
]


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@pytest.mark.parametrize("name", PAGES)
def test_every_internal_link_is_relative_and_leads_somewhere(built, name):
    path = built / f"{name}.html"
    for tag in parsed(path).select("[href], [src]"):
        link = urlsplit(tag.get("href") or tag.get("src"))
        if link.scheme:
            continue
        assert not link.path.startswith("/"), "it would break below a sub-path"
        target = (path.parent / unquote(link.path)).resolve() if link.path else path
        assert target.is_file(), link
        assert not link.fragment or parsed(target).find(id=unquote(link.fragment)), link
    for script in parsed(path).select(".nmr-explorer script"):
        frames = json.loads(script.string)["frames"]
        assert all((built / "frames" / file).is_file() for file, _ in frames if file)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_no_caption_is_written_as_a_program_would(built, chapter):
    for script in parsed(built / f"{chapter}.html").select(".nmr-explorer script"):
        for file, caption in json.loads(script.string)["frames"]:
            assert not re.search(r"\b(nan|inf|i\d+)\b|\de[-+]\d|(?<!\w)-\d|[`_]", caption)
            assert file or re.search(r"\. (Raise|Lower) the ", caption), "it offers no way out"


def test_the_site_is_under_100_megabytes_besides_jupyterlite(built):
    files = set(built.rglob("*")) - set((built / "lite").rglob("*"))  # test_lite.py limits those
    assert sum(path.stat().st_size for path in files) < 100e6


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_light_and_fits_a_phone(page, book, built, name):
    fetched = set()
    page.on("request", lambda request: fetched.add(urlsplit(request.url).path))
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{book}/{name}.html")
    for picture in page.locator(".nmr-figure").all():
        picture.scroll_into_view_if_needed()
        expect(picture).to_have_js_property("naturalWidth", 1440)
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
    )
    files = [built / path.partition("/html/")[2] for path in fetched if "mathjax" not in path]
    assert sum(file.stat().st_size for file in files) < 2e6
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    expect(page.locator("mjx-merror")).to_have_count(0)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_control_has_a_label_and_works_by_keyboard(page, book, chapter):
    page.goto(f"{book}/{chapter}.html")
    for explorer in page.locator(".nmr-explorer").all():
        assert explorer.locator("img").get_attribute("alt")
        fields = explorer.locator("input, select").all()
        if fields:
            fields[0].focus()
        for field in fields:
            expect(field).to_be_focused()
            expect(field).to_have_accessible_name(re.compile(r"\w"))
            before = field.input_value()
            page.keyboard.press("End" if before == "0" else "Home")
            expect(field).not_to_have_value(before)
            page.keyboard.press("Tab")


def test_the_first_screen_has_a_whole_explorer(page, book):
    page.goto(f"{book}/index.html")
    expect(page.locator(".nmr-figure")).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("module", reference.MODULES)
def test_the_reference_has_every_public_name(built, module):
    listed = {entry["id"] for entry in parsed(built / "manual/api.html").select("dt[id]")}
    public = importlib.import_module(f"nmrlib.{module}").__all__
    assert {f"nmrlib.{module}.{name}" for name in public} - listed == set()


def test_the_results_page_has_every_study(built):
    commands = [code.text for code in parsed(built / "results.html").select("details code")]
    assert sorted(commands) == sorted(f"nmrlib reproduce {name}" for name in STUDIES)


def test_the_bibliography_has_all_the_further_reading_once(built):
    entries = [li.text for li in parsed(built / "bibliography.html").select("#publications li")]
    assert len({entry.split("(")[0] for entry in entries}) == len(entries)
    for chapter in CHAPTERS:
        for item in parsed(built / f"{chapter}.html").select("#further-reading li"):
            assert any(item.text.startswith(entry.split(" Chapter")[0]) for entry in entries)
