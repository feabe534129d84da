"""Every chapter in every host: sliders change the picture, and the mathematics is typeset."""

import re

import pytest
from playwright.sync_api import expect
from support.browser.hosts import CHAPTERS, download, expect_every_output, run_in_lab, serve_lab


def move_every_explorer(page):
    expect(page.locator(".nmr-explorer [role=slider], .nmr-explorer input").first).to_be_visible()
    for explorer in page.locator(".nmr-explorer").all():
        picture = explorer.locator("img")
        picture.scroll_into_view_if_needed()
        expect(picture).to_have_js_property("naturalWidth", 1440)
        if explorer.get_by_role("slider").count():
            slider, before = explorer.get_by_role("slider").first, picture.get_attribute("src")
            at_start = slider.evaluate("s => Number(s.value ?? s.ariaValueNow) === 0")
            slider.press("ArrowRight" if at_start else "ArrowLeft")
            expect(picture).not_to_have_attribute("src", before)
            expect(explorer.locator(".nmr-problem")).to_have_count(0)


def check_mathematics(page, text):
    expect(page.locator("mjx-container").first).to_be_visible()
    expect(page.locator(text)).not_to_contain_text(re.compile(r"\$|\\\(|\\frac|\\delta"))
    expect(page.locator("mjx-merror")).to_have_count(0)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_under_voila(page, dashboards, chapter):
    page.goto(dashboards)
    page.locator(f'a[href="{chapter}.ipynb"]').click()
    expect_every_output(page, chapter)
    move_every_explorer(page)
    expect(page.locator("mjx-container").first).to_be_visible()
    for cell in page.locator(".jp-RenderedMarkdown").all():
        expect(cell).not_to_contain_text(re.compile(r"\$|\\frac|\\delta"))
    expect(
        page.locator("mjx-merror, [data-mime-type='application/vnd.jupyter.stderr']")
    ).to_have_count(0)
    expect(page.locator(".jp-InputArea-editor", has_text="nmrlib").first).to_be_visible()
    expect(page.locator(".jp-InputArea-editor", has_text='show("')).to_have_count(0)
    at, turn = CHAPTERS.index(chapter), page.get_by_role("navigation", name="Chapters")
    links = turn.get_by_role("link").evaluate_all("all => all.map(a => [a.rel, a.href])")
    around = [("prev", CHAPTERS[:at][-1:]), ("next", CHAPTERS[at + 1 : at + 2])]
    assert links == [
        [rel, f"{dashboards}/voila/render/{name}.ipynb"] for rel, names in around for name in names
    ]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_in_the_book(page, book, chapter):
    frames = []
    page.on("request", lambda request: "/frames/" in request.url and frames.append(request.url))
    page.goto(f"{book}/{chapter}.html")
    assert len(frames) <= page.locator(".nmr-explorer").count()
    move_every_explorer(page)
    check_mathematics(page, "article.bd-article")


def test_the_book_needs_no_server(page, built):
    page.goto((built / f"{CHAPTERS[0]}.html").as_uri())
    move_every_explorer(page)
    check_mathematics(page, "article.bd-article")


def test_the_text_is_shown_before_any_cell_has_run(page, dashboards):
    page.route_web_socket("**/voila/execution/*", lambda socket: None)
    page.goto(f"{dashboards}/voila/render/{CHAPTERS[0]}.ipynb")
    expect(page.locator("mjx-container").first).to_be_visible()
    expect(page.locator(".nmr-still:visible")).to_have_count(page.locator(".jp-CodeCell").count())
    expect(page.get_by_role("status")).to_contain_text("do not answer yet")
    expect(page.locator(".nmr-explorer")).to_have_count(0)


def test_widgets_made_before_the_page_listens_still_appear(page, dashboards):
    held, said = [], []
    # Playwright would drop what the page says meanwhile, which a slow network does not.
    page.route_web_socket("**/channels*", lambda s: (held.append(s), s.on_message(said.append)))
    page.goto(f"{dashboards}/voila/render/{CHAPTERS[0]}.ipynb")
    expect(page.locator("[data-mime-type$=stdout]")).to_have_count(2)  # the last cell has run
    expect(page.locator(".nmr-explorer")).to_have_count(0)
    expect(page.get_by_role("status")).to_contain_text("do not answer yet")
    server = held[0].connect_to_server()
    held[0].on_message(server.send)
    for message in said:
        server.send(message)
    expect_every_output(page, CHAPTERS[0])
    move_every_explorer(page)


def test_a_drag_skips_to_the_newest_value(page, dashboards):
    page.goto(f"{dashboards}/voila/render/04-coherence.ipynb")
    expect_every_output(page, "04-coherence")
    explorer = page.locator(".nmr-explorer", has_text="one-column coherence, is")
    slider = explorer.get_by_role("slider").last
    expect(slider).to_be_visible()
    explorer.locator("img").evaluate("img => { window.loads = 0; img.onload = () => loads++; }")
    keys = ["ArrowLeft", "ArrowRight"] * 20 + ["ArrowLeft"] * 4
    slider.evaluate(
        "(s, keys) => keys.forEach(key => s.dispatchEvent(new KeyboardEvent('keydown', {key})))",
        keys,
    )
    expect(explorer).to_contain_text(f"{12**3 - 1:,} frequencies")
    assert page.evaluate("loads") <= 3


@pytest.mark.parametrize("host", ["book", "voila"])
def test_a_figure_can_be_saved(page, host, request, tmp_path):
    if host == "book":
        page.goto(f"{request.getfixturevalue('book')}/{CHAPTERS[0]}.html")
    else:
        page.goto(f"{request.getfixturevalue('dashboards')}/voila/render/{CHAPTERS[0]}.ipynb")
    expect(page.locator(".nmr-figure").first).to_have_js_property("naturalWidth", 1440)
    assert download(page, "Save figure", tmp_path).read_bytes().startswith(b"\x89PNG")


def test_in_jupyterlab(page, tmp_path):
    with serve_lab(tmp_path) as lab:
        advice = page.locator(".jp-OutputArea", has_text="choose Run ▸ Run All Cells")
        run_in_lab(page, lab, f"{CHAPTERS[1]}.ipynb", lambda: expect(advice.first).to_be_attached())
        expect(page.locator(".jp-OutputArea", has_text="height 0.50").first).to_be_attached()
        expect(advice).to_have_count(0)
        page.locator(".jp-WindowedPanel-outer").evaluate("panel => panel.scrollTo(0, 400)")
        move_every_explorer(page)
        expect(page.locator("mjx-container").first).to_be_attached()
