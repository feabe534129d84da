"""The PDF, read back and held against the site's own pages; and what its converter refuses."""

import ctypes
import io
import json
import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pdf
import pypdfium2 as pdfium
import pytest
from bs4 import BeautifulSoup
from pdf.figures import SETTINGS
from pdf.pages import Page, read
from PIL import Image
from pypdfium2 import raw
from support.browser.hosts import CHAPTERS

from nmrlib.explorers import Canvas, load

PAGES = ["index", "primer", *CHAPTERS, "notation", "glossary", "bibliography"]
MM = 72 / 25.4
LEFT, BOTTOM, RIGHT, TOP = 30 * MM, 22 * MM, 180 * MM, 271 * MM
FRONT = 2
"""Page 1 is the sheet with index FRONT + 1."""


def letters(text):
    """What is left when line breaks, hyphens and the style of quotes do not count."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text))


@dataclass
class Mark:
    level: int
    title: str
    sheet: int


class Book:
    def __init__(self, path):
        self.document = pdfium.PdfDocument(path)
        self.sheets = list(self.document)
        self.layers = [sheet.get_textpage() for sheet in self.sheets]
        self.texts = [t.get_text_bounded(0, BOTTOM - 6, 210 * MM, TOP + 6) for t in self.layers]
        self.marks = [
            Mark(mark.level, mark.get_title(), mark.get_dest().get_index())
            for mark in self.document.get_toc()
        ]
        # Only the opening of a chapter or part has its heading in type this large.
        openings = {at for at, layer in enumerate(self.layers) if self._largest(layer) > 20}
        firsts = {mark.sheet: mark for mark in self.marks[::-1] if mark.sheet in openings}
        starts = [*sorted(firsts), len(self.sheets)]
        self.spans = {firsts[a].title: range(a, b) for a, b in pairwise(starts)}

    @staticmethod
    def _largest(layer):
        return max(raw.FPDFText_GetFontSize(layer, at) for at in range(30))

    def span(self, html):
        title = html.h1.text.replace("Measuring less in NMR", "Introduction")
        return next(s for name, s in self.spans.items() if letters(name) == letters(title))

    def text(self, span):
        return "\n".join(self.texts[at] for at in span)

    def links(self, at):
        """The words of each link within the book, and the sheet that it leads to."""
        position, link, box = ctypes.c_int(), raw.FPDF_LINK(), raw.FS_RECTF()
        while raw.FPDFLink_Enumerate(self.sheets[at], position, link):
            if target := raw.FPDFLink_GetDest(self.document, link):
                raw.FPDFLink_GetAnnotRect(link, box)
                words = self.layers[at].get_text_bounded(box.left, box.bottom, box.right, box.top)
                yield words.strip(), raw.FPDFDest_GetDestPageIndex(self.document, target)

    def images(self, span):
        kinds = [raw.FPDF_PAGEOBJ_IMAGE]
        return [image for at in span for image in self.sheets[at].get_objects(kinds)]


@pytest.fixture(scope="module")
def printed(built):
    return Book(built / pdf.NAME)


def article(built, name):
    """A page as Sphinx made it, which shares no code with the PDF's converter."""
    html = BeautifulSoup((built / f"{name}.html").read_text("utf-8"), "html.parser").article
    for link in html.select(".headerlink, .nmr-buttons, .nmr-number"):
        link.decompose()
    return html


def at_the_back(html):
    return [f for f in html.select("details") if f.summary.text in ("Solution", "Answers")]


def assert_in_order(html, text):
    """All the words, code and output of `html` are in `text`, in the same order."""
    for formula in html.select(".math, .nmr-explorer, svg"):
        formula.clear()
    text, at = letters(text), 0
    for piece in map(letters, html.strings):
        at = text.find(piece, at)
        assert at >= 0, piece
        at += len(piece)


@pytest.mark.parametrize("name", PAGES[1:])
def test_a_page_is_all_there_with_its_solutions_at_the_back(built, printed, name):
    html = article(built, name)
    text, folds = printed.text(printed.span(html)), at_the_back(html)
    back = BeautifulSoup("", "html.parser")
    for fold in folds:
        fold.summary.decompose()
        back.append(fold.extract())
    assert len(re.findall(r"(Solution|Answers) on page \d", text)) == len(folds)
    for output in html.select(".cell_output .stream"):
        last = letters(output.text.strip().splitlines()[-1])
        assert letters(output.text) in letters(text)
        assert letters(output.text) + last not in letters(text), "printed twice"
    assert_in_order(html, text)
    if folds:
        solutions = printed.text(printed.spans["Answers and solutions"])
        own = re.split(r"^Chapter\s\d+\. ", solutions, flags=re.MULTILINE)[int(name[:2])]
        assert own.count("Back to page") == len(folds)
        assert_in_order(back, own)
        assert not any(letters(s) in letters(text) for s in back.strings if len(s) > 100)


def test_the_front_page_is_the_introduction_without_what_needs_a_screen(built, printed):
    html = article(built, "index")
    assert html.select(f'a[href="{pdf.NAME}"]')
    text = printed.text(printed.span(html))
    assert_in_order(html.select_one("#three-answers"), text)
    assert "pinch" in html.text
    assert "pinch" not in text
    assert "Reading this edition" in text


@pytest.mark.parametrize("name", PAGES[1:])
def test_headings_are_bookmarked_and_a_chapters_are_in_the_contents(built, printed, name):
    html = article(built, name)
    span = printed.span(html)
    marks = [mark for mark in printed.marks if mark.sheet in span]
    headings = html.select("h1, h2, h3")
    assert [letters(mark.title) for mark in marks] == [letters(tag.text) for tag in headings]
    contents = letters(printed.text(printed.spans["Contents"]))
    for mark, tag in zip(marks, headings, strict=True):
        assert mark.level == int(tag.name[1]) - (name not in CHAPTERS)
        assert letters(mark.title) in letters(printed.texts[mark.sheet])
        if tag.name == "h1" or (tag.name == "h2" and name in CHAPTERS):
            assert f"{letters(mark.title)}{mark.sheet - FRONT}" in contents
    for at in span[1:]:
        head = printed.layers[at].get_text_bounded(LEFT, TOP + 6, RIGHT, 297 * MM)
        assert letters(html.h1.text) in letters(head)


def test_the_parts_come_in_order(printed):
    top = [mark.title for mark in printed.marks if mark.level == 0]
    assert top == [
        *("Contents", "Introduction", "An NMR primer"),
        *("I Sampling and coherence", "II Relaxation maps", "III Precision"),
        *("Answers and solutions", "Notation", "Glossary", "Bibliography"),
    ]


def test_links_lead_to_the_pages_that_they_name_and_solutions_lead_back(printed):
    there, back, chapters = [], [], 0
    for at in range(len(printed.sheets)):
        for words, target in printed.links(at):
            if named := re.fullmatch(r"(Solution on|Answers on|Back to) page (\d+)", words):
                assert printed.document.get_page_label(target) == named[2]
                back.append((target, at)) if named[1] == "Back to" else there.append((at, target))
            elif named := re.fullmatch(r"[Cc]hapter\s(\d+)", words):
                assert printed.texts[target].split()[:2] == ["Chapter", named[1]]
                chapters += 1
    assert there == back
    assert len(there) > 70
    assert chapters > 100


def alt_texts(element):
    text = ctypes.create_string_buffer(4000)
    size = raw.FPDF_StructElement_GetAltText(element, text, len(text))
    yield text.raw[:size].decode("utf-16-le").rstrip("\0")
    for at in range(raw.FPDF_StructElement_CountChildren(element)):
        if child := raw.FPDF_StructElement_GetChildAtIndex(element, at):
            yield from alt_texts(child)


def alts(printed, span):
    for at in span:
        tree = raw.FPDF_StructTree_GetForPage(printed.sheets[at])
        for child in range(raw.FPDF_StructTree_CountChildren(tree)):
            yield from alt_texts(raw.FPDF_StructTree_GetChildAtIndex(tree, child))
        raw.FPDF_StructTree_Close(tree)


@pytest.mark.parametrize("name", ["index", *CHAPTERS])
def test_every_figure_is_numbered_and_names_its_settings(built, printed, name):
    html = article(built, name)
    span = printed.span(html)
    captions = re.split(r"^Figure (?:I|\d+)\.(\d+) ", printed.text(span), flags=re.MULTILINE)
    wanted = []
    for script in html.select(".nmr-explorer script"):
        key = json.loads(script.string)["name"]
        settings = SETTINGS.get(f"{name}/{key}") or SETTINGS.get(key, [{}])
        wanted += [(load(key), setting, script.parent) for setting in settings]
    assert captions[1::2] == [str(n + 1) for n in range(len(wanted))]
    assert len(printed.images(span)) == len(wanted)
    described = set(alts(printed, span))
    for (explorer, setting, shown), caption in zip(wanted, captions[2::2], strict=True):
        values = explorer.defaults | setting
        listed = "".join(c.label + c.options[values[c.name]] for c in explorer.controls)
        assert letters(listed) in letters(caption)
        assert explorer.alt in described
        if not setting:
            assert letters(caption).startswith(letters(shown.select_one(".nmr-caption").text))


@pytest.mark.parametrize("name", ["index", "primer", *CHAPTERS])
def test_a_figure_has_the_same_number_on_the_site(built, printed, name):
    parts = re.split(
        r"^Figure (\w+\.\d+) ", printed.text(printed.span(article(built, name))), flags=re.MULTILINE
    )
    captions, numbers = dict(zip(parts[1::2], parts[2::2], strict=True)), []
    page = BeautifulSoup((built / f"{name}.html").read_text("utf-8"), "html.parser")
    for label in page.select(".nmr-number"):
        ends = re.findall(r"(\w+)\.(\d+)", label.text)
        own = [f"{ends[0][0]}.{n}" for n in range(int(ends[0][1]), int(ends[-1][1]) + 1)]
        # An explorer's caption changes with its setting, but the names of its controls do not.
        said = label.parent.select("label") or label.parent.select(".nmr-caption")
        for words in [tag.text for tag in said] or [label.parent.svg["aria-label"]]:
            assert all(letters(words) in letters(captions[number]) for number in own)
        numbers += own
    assert numbers == list(captions) != []


def test_every_formula_of_the_site_is_in_the_pdf(built, printed):
    described = {"".join(alt.split()) for alt in alts(printed, range(len(printed.sheets)))}
    for name in PAGES:
        for formula in article(built, name).select(".math"):
            tex = re.sub(r"\\(begin|end)\{split\}", "", "".join(formula.text.split())[2:-2])
            assert tex in described, name


def test_a_picture_is_the_one_that_its_setting_draws(printed):
    canvas, span = Canvas(load("undersampling")), printed.spans["Introduction"]
    fresh = [canvas.render("png", **values) for values in SETTINGS["index/undersampling"]]
    drawn = [np.asarray(Image.open(io.BytesIO(f.image)).convert("L"), float) for f in fresh]
    for at, image in enumerate(printed.images(span)):
        pixels = np.asarray(image.get_bitmap().to_pil().convert("L"), float)
        errors = [np.abs(pixels - each).mean() for each in drawn]
        assert errors[at] < errors[1 - at] / 2
        assert letters(fresh[at].caption) in letters(printed.text(span))


@pytest.mark.parametrize("key", SETTINGS)
def test_the_chosen_settings_name_real_controls_and_prepared_values(key):
    page, _, name = key.rpartition("/")
    assert page in ["", *PAGES]
    prepared = {control.name: control.book for control in load(name).controls}
    for setting in SETTINGS[key]:
        assert all(value in prepared[control] for control, value in setting.items())


def test_no_markup_or_missing_glyph_is_printed_and_the_file_is_small(built, printed):
    text = printed.text(range(len(printed.sheets)))
    assert not re.findall(
        r"\$|\\[a-zA-Z]{2,}|</?[a-z]+[ >]|&\w+;|#[a-z]+[\[(]|\]\(|[\0\ufffd]", text
    )
    assert (built / pdf.NAME).stat().st_size < 15e6


def test_nothing_is_beyond_the_margins(printed):
    for at, sheet in enumerate(printed.sheets):
        ink = np.asarray(sheet.render(grayscale=True).to_pil()) < 200
        columns, rows = np.flatnonzero(ink.any(0)), np.flatnonzero(ink.any(1))
        # Punctuation hangs a little into the margin. The head and the page's number are in it.
        assert LEFT - 3 < columns[0] < columns[-1] < RIGHT + 4, at
        assert 14 * MM < rows[0] < rows[-1] < 286 * MM, at


def convert(markdown, folder):
    (folder / "page.md").write_text(f"# 1. Trial\n\n{markdown}\n", "utf-8")
    text = Page("page", ["page"], folder, folder).chapter(read(folder / "page.md"))
    start = '#import "style.typ": *\n#set document(title: "Trial")\n#heading[Part]\n'
    return pdfium.PdfDocument(pdf.typeset(start + text, folder))


@pytest.mark.parametrize(
    ("markdown", "message"),
    [
        (r"$\nosuch x$", "unknown command"),
        (r"$\frac{a}$", "no rule for <mfrac>"),
        (r"$\frac{a}{b$", "unpaired braces"),
        (r"$5% + x$", "bare %"),
        (r"$\color{red} x$", "no rule"),
        (r"$\binom{a}{b}$", "no rule"),
        (r"$$\begin{gather} x \end{gather}$$", "unknown environment"),
        ("$$" + "x + " * 60 + "x$$", "too wide"),
        ("$$x$$ (label)", "no rule"),
        ('<div class="admonition">\n<p class="title">T</p>\n$x$\n</div>', "cannot read"),
        ("```{note}\nText\n```", "directive"),
        ("See {ref}`there`.", "cannot read"),
        ("![A picture](picture.png)", "no rule"),
        ("<video></video>", "no rule"),
        ("[Gone](gone.md)", "gone.md"),
        ("[A section](page.md#part)", "whole page"),
        ("<!-- screen only -->\n\nNever ended", "cannot read"),
        ("Text\n\n<details><summary>Solution</summary>\n\nOf what?\n\n</details>", "must follow"),
        ("漢", "could not be displayed"),
    ],
)
def test_what_cannot_be_printed_stops_the_build(markdown, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        convert(markdown, tmp_path)


def test_text_that_typst_would_read_as_markup_stays_text(tmp_path):
    text = "1. a // b #c @d ~e = f -- g /* h */ <3 [i] _j"
    page = convert(re.sub(r"[^\w ]|_", r"\\\g<0>", text), tmp_path)[1]
    assert text in page.get_textpage().get_text_bounded()


def test_a_link_to_an_online_page_has_an_address_only_if_one_is_given(tmp_path, monkeypatch):
    (tmp_path / "results.html").touch()
    for address in ("", "https://example.org/nmr"):
        monkeypatch.setenv("NMRLIB_BOOK_URL", address)
        document, saved = convert("[Results](results.md)", tmp_path), io.BytesIO()
        document.save(saved)
        assert "Results (online)" in document[1].get_textpage().get_text_bounded()
        found = re.findall(r"/URI ?\((.*?)\)", saved.getvalue().decode("latin-1"))
        assert found == [f"{address}/results.html"] * bool(address)


def test_the_parts_of_a_formula_stand_where_tex_puts_them(tmp_path):
    tex = r"$$\frac12 + 3^4_5 + \begin{pmatrix} 6 & 7 \\ 8 & 9 \end{pmatrix}$$"
    layer = convert(tex, tmp_path)[1].get_textpage()
    boxes = {
        layer.get_text_range(at, 1): layer.get_charbox(at) for at in range(layer.count_chars())
    }
    x, y = ({int(d): boxes[d][i] + boxes[d][i + 2] for d in "123456789"} for i in (0, 1))
    assert y[1] > y[3] > y[2]
    assert y[4] > y[3] > y[5]
    assert x[1] < x[3] < x[4] < x[6] < x[7]
    assert (y[6] > y[8], y[7] > y[9], x[8] < x[9]) == (True, True, True)
