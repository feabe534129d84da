"""The site's search, in place of Sphinx's: an index of passages, and the script that reads it.

Sphinx's own matches whole pages by their exact letters, and cuts its snippets from the raw page.
"""

import json
import re
import shutil
from collections.abc import Iterator
from copy import copy
from html import unescape
from pathlib import Path
from xml.etree.ElementTree import Element

from bs4 import BeautifulSoup, Tag
from latex2mathml.converter import convert_to_element

SPHINX_SCRIPTS = ("searchtools.js", "language_data.js", "searchindex.js")
_NOT_TEXT = (
    "script, style, nav, svg, summary:not(:has(b)), .headerlink, .toctree-wrapper, "
    ".nmr-controls, .nmr-actions, .nmr-index"
)
_BLOCKS = ("p", "li", "td", "th", "dt", "dd", "pre", "summary", "b")
_SCRIPTS = {
    "_": dict(zip("0123456789+−", "₀₁₂₃₄₅₆₇₈₉₊₋", strict=True)),
    "^": dict(zip("0123456789+−′*", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻′*", strict=True)),
}
_SPACED = set("=<>≤≥≈≠∝→∈×")


def _grouped(text: str) -> str:
    return text if re.fullmatch(r"[\w.]*|.", text) else f"({text})"


def _script(mark: str, text: str) -> str:
    small = _SCRIPTS[mark]
    if all(letter in small for letter in text):
        return "".join(small[letter] for letter in text)
    return text if mark == "_" and text.isalpha() else mark + _grouped(text)


def _plain(node: Element) -> str:
    parts = [_plain(child) for child in node]
    match node.tag, parts:
        case "mfrac", [above, below]:
            return f"{_grouped(above)}/{_grouped(below)}"
        case "msqrt", _:
            return "√" + _grouped("".join(parts))
        case "msub", [base, below]:
            return base + _script("_", below)
        case "msup", [base, above]:
            return base + _script("^", above)
        case "msubsup", [base, below, above]:
            return base + _script("_", below) + _script("^", above)
        case "mover", [base, _]:
            return base
        case "mtable" | "mtr", _:
            return ("; " if node.tag == "mtable" else ", ").join(parts)
    text = unescape(node.text or "")
    return (f" {text} " if text in _SPACED else text) + "".join(parts)


def plain(tex: str) -> str:
    """A formula as a line of ordinary characters."""
    # Bold and blackboard letters are rare in the fonts of phones.
    tex = re.sub(r"\\(math(bf|bb|cal)|boldsymbol|[bB]igg?[lr]?)(?![a-zA-Z])", "", tex)
    return _plain(convert_to_element(tex))


def _text(node: Tag) -> str:
    return " ".join(node.get_text().split())


def passages(page: BeautifulSoup) -> Iterator[tuple[str, str, str]]:
    """The anchor, heading and text of each definition and section. The page's title comes last."""
    article = copy(page.select("article")[0])
    for part in article.select(_NOT_TEXT):
        part.extract()
    for formula in article.select("span.math, div.math"):
        formula.replace_with(plain(formula.get_text()[2:-2]) if formula.name == "span" else " … ")
    for block in article.find_all(_BLOCKS):
        block.append(" ")
    # From the last to the first, so that each is taken out before whatever holds it is read.
    for part in article.select("section[id], dt[id]")[::-1]:
        if part.name == "dt":
            body = part.find_next_siblings("dd")[0].extract()
            name = str(part["id"]) if "sig" in part.get_attribute_list("class") else _text(part)
            yield str(part.extract()["id"]), name, _text(body)
        else:
            heading = part.select("h1, h2, h3, h4, h5, h6")[0].extract()
            yield str(part.extract()["id"]), _text(heading), _text(part)


def write(site: Path, pages: dict[str, BeautifulSoup]) -> None:
    """Index the pages, which are given by address, and have them use this search."""
    index = []
    for address, page in pages.items():
        for script in page.select("script[src]"):
            if str(script["src"]).endswith(SPHINX_SCRIPTS):
                script.decompose()
        if address == "search.html":
            for name in ("index.js", "search.js"):
                page.select("head")[0].append(
                    page.new_tag("script", src=f"search/{name}", defer="")
                )
        elif address != "genindex.html":
            found = list(passages(page))[::-1]
            index.append({"address": address, "title": found[0][1], "passages": found})
    for name in SPHINX_SCRIPTS:
        (site / name).unlink(missing_ok=True)
        (site / "_static" / name).unlink(missing_ok=True)
    (site / "search").mkdir(exist_ok=True)
    shutil.copy(Path(__file__).with_name("search.js"), site / "search")
    # A script, since a page that is opened from disk may not fetch JSON.
    text = f"const PAGES = {json.dumps(index, ensure_ascii=False)};\n"
    (site / "search/index.js").write_text(text, "utf-8")
