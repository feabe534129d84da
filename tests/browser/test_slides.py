"""The decks: what they say, how they fit, and how a lecturer drives them."""

import json
import re
import unicodedata

import pytest
import slides
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from support.browser.hosts import CHAPTERS, ROOT

FRACTIONS = "half third quarter fifth tenth twentieth twice doubl hundred thousand million"

# The faults of every slide. Each explorer is given its longest caption, which needs the most room.
SURVEY = """async () => {
  await MathJax.startup.promise;
  await Promise.all([...document.images].map((image) => image.decode()));
  return Reveal.getSlides().flatMap((slide, index) => {
    Reveal.slide(index);
    const faults = [], box = (element) => element.getBoundingClientRect();
    const words = slide.cloneNode(true);
    words.querySelectorAll("aside, .nmr-explorer, mjx-container").forEach((part) => part.remove());
    if (words.textContent.match(/\\p{L}{2,}/gu).length > 50) faults.push("too many words");
    if (slide.querySelector("aside").textContent.split(" ").length < 12) faults.push("few notes");
    if (slide.querySelector("[data-mjx-error]")) faults.push("bad mathematics");
    if (/[$\\\\*|]/.test(words.textContent)) faults.push("raw markup");
    if (slide.querySelector("aside mjx-container")) faults.push("mathematics in the notes");
    if (slide.querySelector(".nmr-control")) {
      const captions = JSON.parse(slide.querySelector("script").text).frames.map((f) => f[1]);
      captions.sort((a, b) => b.length - a.length);
      slide.querySelector(".nmr-caption").textContent = captions[0];
    }
    const room = box(slide.querySelector(".body"));
    const parts = ".body :is(p, li, table, img, select, output, mjx-container > svg)";
    const boxes = [...slide.querySelectorAll(parts)].map(box), text = new Range();
    for (const part of slide.querySelectorAll(".body :is(p, li)")) {
      text.selectNodeContents(part); // text can spill out of its own paragraph
      if (!part.querySelector("mjx-container")) boxes.push(box(text));
    }
    for (const { left, right, top, bottom, height } of boxes)
      if (height && Math.max(room.left - left, right - room.right, room.top - top,
          bottom - room.bottom, right - innerWidth, bottom - innerHeight) > 2)
        faults.push("overflow");
    for (const image of slide.querySelectorAll("img")) {
      const { width, height } = box(image), aspect = image.naturalWidth / image.naturalHeight;
      const shown = Math.min(width, height * aspect);
      if (shown < 0.6 * innerWidth) faults.push("small figure");
      const label = shown * JSON.parse(slide.querySelector("script").text).lettering;
      if (!(label >= 18)) faults.push(`a label of ${label.toFixed(1)} px: raise its type_size`);
    }
    return [...new Set(faults)].map((fault) => `slide ${index + 1}: ${fault}`);
  });
}"""


def cells_of(path):
    return json.loads(path.read_text("utf-8"))["cells"]


def numbers(text):
    """The sizes of the numbers in a text, and the fractions and multiples that it spells out."""
    text = re.sub(r"(?i)(chapter|exercise|step)s? \d+( (and|to) \d+)?|\]\(.*?\)", "", text)
    text = re.sub(r"\\t?frac(\d)(\d)", r"\1/\2", text)
    text = unicodedata.normalize("NFKC", re.sub("[⁰¹²³⁴-⁹]+", r"^\g<0>", text))
    text = re.sub(r"(?<=\d)(,|\{,\})(?=\d{3})", "", text)
    found = {float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)}
    return found | {word for word in FRACTIONS.split() if word in text.lower()}


def said_by(cell):
    """A cell's text, its printed output, and a figure's first caption and its controls' values."""
    text = "".join(cell["source"]).partition("## Further reading")[0]
    for output in cell.get("outputs", []):
        text += "".join(output.get("text", ""))
        html = BeautifulSoup("".join(output.get("data", {}).get("text/html", "")), "html.parser")
        text += " " + html.get_text(" ")
        for script in html.select("script"):
            for control in json.loads(script.string)["controls"]:
                text += " " + " ".join(control["texts"][i] for i in control["book"])
    return text


def unsupported(cells, executed):
    """Each slide's numbers that are neither in its own cell nor in the one on either side."""
    for i, cell in enumerate(cells):
        known = numbers("\n".join(map(said_by, executed[max(i - 1, 0) : i + 2])))
        for slide in cell["metadata"].get("nmrlib_slides", []):
            own = [b for b in slide["body"] if not b.startswith(("@figure", "@formula", "@table"))]
            if extra := numbers("\n".join([slide.get("title", ""), *own, slide["notes"]])) - known:
                yield slide.get("title"), extra


@pytest.fixture(scope="module")
def executed(built):
    return built.parent / "jupyter_execute"


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_number_is_the_chapters(chapter, executed):
    cells = cells_of(ROOT / f"notebooks/{chapter}.ipynb")
    assert list(unsupported(cells, cells_of(executed / f"{chapter}.ipynb"))) == []


@pytest.mark.parametrize(
    ("right", "wrong", "found"), [("87.4", "87.5", 87.5), ("nearly twice", "a fifth", "fifth")]
)
def test_a_number_that_the_chapter_no_longer_has_is_found(executed, right, wrong, found):
    name = f"{CHAPTERS[0]}.ipynb"
    text = (ROOT / "notebooks" / name).read_text("utf-8")
    cells = json.loads(text.replace(right, wrong))["cells"]
    assert [extra for _, extra in unsupported(cells, cells_of(executed / name))] == [{found}]


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("@formula E = mc^2", "matches 0 times"),
        ("@formula PSF", "matches 3 times"),
        ("@table Prices", "matches 0 times"),
        ("@figure alias", "no figure 'alias', only runs-figure, aliasing"),
        ("@figure aliasing; Dwell = 1 ms", "no control 'Dwell', only Frequency, Dwell time"),
        ("@figure aliasing; Dwell time = 3 ms", "no setting '3 ms', only 1 ms, 2 ms, 4 ms"),
        ("@picture aliasing", "no such kind"),
    ],
)
def test_a_broken_reference_stops_the_build(executed, tmp_path, block, message):
    cells = cells_of(ROOT / f"notebooks/{CHAPTERS[0]}.ipynb")
    cells[0]["metadata"]["nmrlib_slides"] = [{"title": "Mine", "body": [block], "notes": ""}]
    (tmp_path / f"{CHAPTERS[0]}.ipynb").write_text(json.dumps({"cells": cells}))
    with pytest.raises(ValueError, match=f"Why measure less, slide 'Mine', .*{message}"):
        slides.add_slides(tmp_path, executed, tmp_path)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_slide_is_fit_to_show(page, book, chapter):
    troubles = []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("response", lambda response: response.ok or troubles.append(response.url))
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto(f"{book}/slides/index.html")
    page.locator(f'a[href="{chapter}.html"]').click()
    page.wait_for_load_state()
    assert page.evaluate(SURVEY) + troubles == []
    titles = page.locator("h2").all_text_contents()
    for part in ("By hand", "Where it breaks down", "Summary"):
        assert any(title.startswith(part) for title in titles)
    assert page.locator("mjx-container").count() > 10
    assert page.locator("section:has(.nmr-control):not(:has(.prompt))").count() == 0

    # Each explorer opens on the picture and caption that its own script picks for that setting.
    page.reload()
    state = "all => all.map((e) => [e.querySelector('img').src, e.textContent])"
    explorers = page.locator(".nmr-explorer:has(.nmr-control)")
    opening = explorers.evaluate_all(state)
    explorers.evaluate_all("all => all.forEach((e) => e.dispatchEvent(new Event('input')))")
    expect(page.locator(".nmr-explorer[aria-busy=false]")).to_have_count(len(opening))
    assert explorers.evaluate_all(state) == opening != []


@pytest.fixture(params=["served", "from disk"])
def deck(request, book, built):
    return f"{book if request.param == 'served' else built.as_uri()}/slides/{CHAPTERS[0]}.html"


def test_arrows_move_a_control_and_a_clicker_still_turns_the_slide(page, deck):
    page.goto(f"{deck}#/6")
    slide = page.locator("section.present")
    before = slide.locator("img").get_attribute("src")
    slide.get_by_label("Frequency", exact=True).focus()
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    expect(slide.locator(".nmr-caption")).to_contain_text("same samples as −100 Hz")
    assert slide.locator("img").get_attribute("src") != before
    page.keyboard.press("PageDown")
    expect(page).to_have_url(f"{deck}#/7")
    page.keyboard.press("ArrowLeft")
    expect(slide.locator("output").first).to_have_text("400 Hz")

    page.goto(f"{deck}#/15")
    menu = slide.get_by_label("Schedule", exact=True)
    menu.focus()
    page.keyboard.press("ArrowUp")
    page.keyboard.press("ArrowLeft")
    expect(menu.locator(":checked")).to_have_text("First points only")
    page.keyboard.press("Space")
    expect(page).to_have_url(f"{deck}#/16")


def test_an_answer_waits_for_a_click(page, book):
    page.goto(f"{book}/slides/{CHAPTERS[0]}.html#/4")
    answer = page.locator("section.present").get_by_text("and close lines merge")
    expect(answer).to_be_hidden()
    page.get_by_label("next slide").click()
    expect(answer).to_be_visible()


def test_the_speaker_has_notes_and_can_move_the_audiences_slider(page, deck):
    page.goto(f"{deck}#/6")
    expect(page.get_by_text("Take answers")).to_be_hidden()
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    speaker = opened.value
    expect(speaker.locator(".speaker-controls-notes")).to_contain_text("Take answers")
    copy = speaker.frame_locator("#current-slide iframe").locator("section.present")
    copy.get_by_label("Frequency", exact=True).fill("4")
    expect(page.locator("section.present .nmr-caption")).to_contain_text("as −100 Hz")
    speaker.close()


def test_the_book_shows_nothing_of_the_slides(built):
    for chapter in CHAPTERS:
        assert "Goals of this chapter" in (built / f"slides/{chapter}.html").read_text("utf-8")
        assert "Goals of this chapter" not in (built / f"{chapter}.html").read_text("utf-8")
