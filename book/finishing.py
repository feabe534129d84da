"""What the built pages get after Sphinx: figure numbers, the glossary's anchors, and the search."""

import json
import re
import unicodedata
from pathlib import Path

import search
from bs4 import BeautifulSoup
from pdf.figures import prefix, settings


def number_figures(page: BeautifulSoup, name: str) -> None:
    """Give each figure its number in the PDF, or its numbers if that prints several settings."""
    count = 0
    for figure in page.select(".nmr-explorer, .nmr-diagram"):
        shown = figure.select("script")
        printed = len(settings(name, json.loads(shown[0].get_text())["name"])) if shown else 1
        first, last = (f"{prefix(name)}.{count + n}" for n in (1, printed))
        count += printed
        anchor = f"figure-{first.replace('.', '-')}"
        label = page.new_tag("a", href=f"#{anchor}", attrs={"class": "nmr-number"})
        label.string = f"Figure {first}" if printed == 1 else f"Figures {first}–{last}"
        if printed > 1:
            label["title"] = f"The PDF prints this explorer at {printed} settings."
        if shown:
            figure.select(".nmr-caption")[0].insert_before(label, " ")
        else:
            frame = figure.wrap(page.new_tag("div", attrs={"class": "nmr-scroll"}))
            figure = frame.wrap(page.new_tag("div", attrs={"class": "nmr-drawing"}))
            figure.append(label)
        figure["id"] = anchor


def anchor_terms(page: BeautifulSoup) -> None:
    """Give each entry of the glossary an address, such as glossary.html#term-basis-pursuit."""
    for term in page.select("article dt"):
        bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", term.get_text()))
        term["id"] = anchor = "-".join(["term", *re.findall(r"\w+", bare.lower())])
        facts = {"class": "headerlink", "href": f"#{anchor}", "title": "Link to this entry"}
        term.append(page.new_tag("a", attrs=facts, string="#"))


def finish(site: Path) -> None:
    """Rewrite the pages of a site that Sphinx has just made."""
    paths = sorted([*site.glob("*.html"), *site.glob("manual/*.html")])
    pages = {
        path.relative_to(site).as_posix(): BeautifulSoup(path.read_text("utf-8"), "html.parser")
        for path in paths
    }
    for address, page in pages.items():
        number_figures(page, address.removesuffix(".html"))
    anchor_terms(pages["glossary.html"])
    search.write(site, pages)
    for address, page in pages.items():
        (site / address).write_text(str(page), "utf-8")
