"""The site's search, and the glossary's anchors."""

import json
import re
from urllib.parse import quote

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

# TeX, which a newline in Python's code is not, and the page's furniture.
LEAK = re.compile(r"\\(nu\b|[a-mo-zA-Z(\[])|Save figure ?Run live|Skip to main|\.webp")


def found(page, site, query):
    page.goto(f"{site}/search.html?q={quote(query)}")
    expect(page.locator(".search-summary")).to_be_visible()
    return page.locator("ul.search a").evaluate_all("all => all.map((a) => a.getAttribute('href'))")


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("Cramer-Rao", "Cramér–Rao"),
        ("Mansson", "Månsson"),
        ("artifact", "artefacts"),
        ("regularization", "regularisation"),
        ("neighbor", "neighbour"),
        ("center", "centre"),
        ("T2", "T₂"),
        ("alpha", "α"),
    ],
)
def test_either_spelling_finds_the_same(page, book, typed, printed):
    assert found(page, book, typed) == found(page, book, printed) != []


def test_words_are_found_joined_or_apart(page, book):
    assert any(link.startswith("01-") for link in found(page, book, "nonuniform"))
    assert any(link.startswith("01-") for link in found(page, book, "side lobe"))
    assert "manual/api.html#nmrlib.sampling.make_schedule" in found(page, book, "make_schedule")[:3]


def test_a_reader_searches_from_a_chapter_and_lands_on_the_entry(page, built):
    page.goto((built / "08-kernels.html").as_uri())
    page.keyboard.press("Control+k")
    page.locator("dialog input[name=q]").fill("cramer rao bound")
    page.keyboard.press("Enter")
    expect(page.locator("ul.search mark", has_text="Cramér").first).to_be_visible()
    page.get_by_role("link", name="Glossary › Cramér-Rao bound").click()
    expect(page).to_have_url(re.compile("glossary.html#term-cramer-rao-bound$"))
    expect(page.locator("dt:target")).to_be_in_viewport()


def test_a_query_with_no_match_is_answered_in_plain_text(page, book):
    assert found(page, book, "<b>xylophone</b>") == []
    expect(page.locator(".search-summary")).to_contain_text("No passage has “<b>xylophone</b>”")


def test_no_passage_holds_tex_or_menus_and_each_has_its_anchor(built):
    script = (built / "search/index.js").read_text("utf-8")
    pages = json.loads(script[script.index("[") : script.rindex(";")])
    assert len(pages) > 30
    for each in pages:
        html = (built / each["address"]).read_text("utf-8")
        for anchor, heading, text in each["passages"]:
            assert f'id="{anchor}"' in html
            if not each["address"].startswith("manual/"):  # which quotes TeX and names buttons
                leak = LEAK.search(heading + text)
                assert not leak, (each["address"], anchor)


def test_every_entry_of_the_glossary_has_an_anchor_of_its_own(built):
    terms = BeautifulSoup((built / "glossary.html").read_text("utf-8"), "html.parser").select("dt")
    assert len({term["id"] for term in terms}) == len(terms) > 50
    assert all(term.select_one(".headerlink")["href"] == f"#{term['id']}" for term in terms)
