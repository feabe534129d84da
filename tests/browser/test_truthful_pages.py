"""What is on screen matches the controls and the file, or the page says that it does not."""

import csv
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect
from support.browser.gestures import Figure
from support.browser.hosts import download, table_row, type_into, upload
from support.simulations.simulated import write_bruker

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 800}
PICTURE = {"name": "<b>me.png", "mimeType": "image/png", "buffer": b"\x89PNG\r\n\x1a\n" + bytes(99)}


def visit(page, dashboards, name):
    page.set_viewport_size(LAPTOP)
    page.goto(f"{dashboards}/voila/render/{name}.ipynb")
    expect(page.locator(".nmr-explorer").first).to_be_visible()
    expect(page.locator(".nmr-still")).to_have_count(0)


def button(page, name):
    return page.get_by_role("button", name=name)


def drop(page, *paths):
    """As from a file manager, onto the middle of the window."""
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    expect(button(page, "Upload").first).to_be_enabled()
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 650, "y": 400, "data": data})


def type_number(page, slider, text):
    type_into(page, f"{slider}, typed", text)


def expect_laptop_layout(page):
    """The whole dashboard is in the window, and its figure is nearly half as wide or more."""
    expect(page.locator(".nmr-app")).to_be_in_viewport(ratio=0.99)
    expect(page.locator(".nmr-stage")).to_be_in_viewport(ratio=0.99)
    heading, top = (page.locator(each).bounding_box() for each in ("h1", ".nmr-app"))
    assert heading["y"] + heading["height"] <= top["y"]
    assert page.locator(".nmr-stage").bounding_box()["width"] > 0.45 * LAPTOP["width"]


def expect_a_picture_to_be_refused(page):
    expect(button(page, "Save PNG")).to_be_enabled()
    upload(page, PICTURE)
    expect(page.locator(".nmr-refusal")).to_contain_text("<b>me.png")
    expect(page.locator(".nmr-refusal")).to_be_in_viewport(ratio=1)
    expect(page.locator(".nmr-opened").first).to_have_text("<b>me.png")
    expect(page.locator(".nmr-stale:has(img)")).to_have_css("opacity", "0.18")
    expect(page.locator(".nmr-saving button:enabled")).to_have_count(0)
    expect(page.locator(".nmr-app :is(table, code):visible")).to_have_count(0)


def test_the_spectrum_keeps_phases_but_not_another_files_settings(page, dashboards, tmp_path):
    for name in ("first", "second"):
        write_bruker(tmp_path / name, (24,), ["states"], size=128)
    visit(page, dashboards, "spectrum")
    drop(page, tmp_path / "first")
    command, figure = page.locator(".nmr-command code"), Figure(page, "B")
    expect(command).to_contain_text("reconstruct first -o")
    expect_laptop_layout(page)
    assert page.locator(".nmr-view .noUi-base").first.bounding_box()["width"] > 400

    figure.click(8, 120)
    expect(page.locator(".nmr-caption")).to_contain_text("(black, height")
    button(page, "Clear picked peaks").click()
    expect(page.locator(".nmr-caption")).to_contain_text("the tallest peaks on show")

    type_number(page, "Direct p0 (°)", "−60")
    button(page, "Apply phases").click()
    expect(command).to_contain_text("--phase -60")
    page.get_by_label("Display").select_option(label="Magnitude")
    expect(command).to_contain_text("--display magnitude")
    expect(command).not_to_contain_text("--phase")
    page.get_by_label("Display").select_option(label="As stored")
    expect(command).to_contain_text("--phase -60")

    button(page, "More options").click()
    page.get_by_label("Alternate signs", exact=True).select_option(label="Apply (States-TPPI)")
    button(page, "Fewer options").click()
    expect(page.locator(".nmr-set")).to_contain_text("Alternate signs")
    with page.expect_file_chooser() as chooser:
        button(page, "Choose a folder").click()
    chooser.value.set_files(tmp_path / "second")
    expect(command).to_have_text("nmrlib reconstruct second -o spectrum.ft2 --peaks peaks.csv")
    expect(page.locator(".nmr-set-back")).to_contain_text("Alternate signs")
    expect(page.locator(".nmr-set")).to_have_count(0)
    button(page, "Use them again").click()
    expect(command).to_contain_text("--alternate")
    expect_a_picture_to_be_refused(page)


def test_the_relaxation_map_from_a_file_that_lacks_its_parameters(page, dashboards, data, tmp_path):
    visit(page, dashboards, "relaxation-map")
    opened, caption = page.locator(".nmr-opened").first, page.locator(".nmr-caption")
    upload(page, data / "berea/T1IRT2.dat")
    expect(caption).to_contain_text("acqu.par is missing")
    upload(page, data / "berea/acqu.par")
    expect(table_row(page, "Log mean T2").first).to_be_in_viewport()
    expect(opened).to_have_text("T1IRT2.dat, acqu.par")
    expect_laptop_layout(page)
    type_into(page, "Cut-offs (s)", "0.033")
    type_into(page, "Region, axis 2 (s)", "0.003 1")
    expect(table_row(page, "Share")).to_have_count(2)
    with download(page, "Download summary", tmp_path).open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert row["name"] == "T1IRT2.dat"
    expect(table_row(page, "Share").last).to_have_text(f"{float(row['region share']):.1%}")

    b = np.linspace(0, 4e9, 24)
    signal = np.exp(-b * 1e-9) + np.random.default_rng(0).normal(0, 0.002, b.size)
    np.savetxt(tmp_path / "d.csv", np.c_[b, signal], delimiter=",", header="b (s/m2),signal")
    page.evaluate("""() => new MutationObserver(() => {
        const box = document.querySelector('.nmr-progress').getBoundingClientRect();
        window.seen ||= box.height > 0 && box.top >= 0 && box.bottom <= innerHeight;
    }).observe(document.querySelector('.nmr-progress'), {attributes: true})""")
    drop(page, tmp_path / "d.csv")
    expect(table_row(page, "Log mean D").first).to_be_visible()
    assert page.evaluate("window.seen"), "the progress bar was never in the window"
    expect(page.get_by_label("Cut-offs (m²/s)")).to_have_value("")
    expect(page.locator(".nmr-set-back")).to_contain_text("Cut-offs (s): 0.033")
    expect_a_picture_to_be_refused(page)

    shutil.make_archive(tmp_path / "rock", "zip", data / "berea", "T1IRT2.dat")
    upload(page, tmp_path / "rock.zip")
    expect(caption).to_contain_text("acqu.par is missing")
    upload(page, data / "berea/acqu.par")
    expect(page.get_by_text("Put acqu.par into rock.zip")).to_be_visible()
    expect(opened).to_have_text("rock.zip")


def test_the_workbench_on_a_laptop_and_a_phone(page, dashboards):
    def send(name, points):
        text = "\n".join(map(str, points)).encode()
        upload(page, {"name": name, "mimeType": "text/plain", "buffer": text}, "Upload a schedule")

    visit(page, dashboards, "schedule-workbench")
    expect_laptop_layout(page)
    caption, coverage = page.locator(".nmr-caption"), table_row(page, "Coverage δ").first
    type_number(page, "Coverage δ", "0.5")
    expect(coverage).to_have_text("0.5")
    send("long", range(0, 512, 4))
    expect(caption).to_contain_text("how large its grid is")
    type_into(page, "Grid of the file", "512")
    expect(coverage).to_have_text("0.25")
    send("short", [0, 1, 5, 17, 63])
    expect(caption).to_contain_text("short does not say how large its grid is")
    expect(page.locator(".nmr-set-back:visible")).to_contain_text("Grid of the file: 512")
    page.get_by_label("Schedule", exact=True).select_option("Generate one")
    expect(page.locator(".nmr-opened").first).to_have_text("short (not in use)")
    expect_a_picture_to_be_refused(page)

    page.set_viewport_size(PHONE | {"height": 500})
    page.get_by_label("Schedule", exact=True).select_option("Design one for my peaks")
    page.get_by_label("Spectral width (Hz)").evaluate(
        "box => box.scrollIntoView({block: 'center'})"
    )
    type_into(page, "Spectral width (Hz)", "2,000")
    expect(caption).to_contain_text("Type 2000 or 2.")
    expect(caption).to_be_in_viewport(ratio=1)
    expect(page.locator(".nmr-stage")).not_to_be_in_viewport(ratio=0.5)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert page.locator(".nmr-stage").bounding_box()["width"] == pytest.approx(390, abs=20)


def test_a_chapters_slider_takes_a_number_and_a_refusal_cannot_be_saved(page, dashboards):
    visit(page, dashboards, "08-kernels")
    explorer = page.locator(".nmr-explorer", has=page.get_by_label("SNR", exact=True))
    noise, save = explorer.get_by_role("slider", name="SNR"), button(explorer, "Save figure")
    before = explorer.locator("img").get_attribute("src")
    type_number(explorer, "SNR", "71")
    expect(noise).to_have_attribute("aria-valuetext", "70 dB")
    expect(explorer.locator("img")).not_to_have_attribute("src", before)
    type_number(explorer, "SNR", "loud")
    number = explorer.get_by_label("SNR, typed")
    expect(number).to_have_accessible_description("Type a value such as 70 dB, not 'loud'.")
    expect(number).to_have_text("70 dB")
    noise.press("ArrowLeft")
    expect(noise).to_have_attribute("aria-valuetext", "65 dB")
    expect(number).to_have_accessible_description("")

    type_number(explorer, "Delays", "0")
    type_number(explorer, "Rank", "99")
    expect(explorer.locator(".nmr-stale:has(img)")).to_have_css("opacity", "0.18")
    expect(save).to_be_disabled()
    type_number(explorer, "Rank", "0")
    expect(explorer.locator(".nmr-stale, .nmr-refusal")).to_have_count(0)
    expect(save).to_be_enabled()


def test_a_tap_enlarges_a_chapters_figure_on_a_phone(browser, dashboards):
    with browser.new_context(viewport=PHONE, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        page.goto(f"{dashboards}/voila/render/02-hypercomplex-numbers.ipynb")
        expect(page.locator(".nmr-still, #nmr-starting")).to_have_count(0)
        figure = page.locator(".nmr-picture img.nmr-figure").first
        expect(figure).to_have_js_property("naturalWidth", 1440)
        assert figure.bounding_box()["width"] < PHONE["width"]
        figure.tap()
        expect(figure).to_have_css("width", "780px")
        page.locator(".nmr-caption").first.tap()
        expect(figure).not_to_have_css("width", "780px")
        page.goto("about:blank")
