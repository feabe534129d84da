import re
import shutil
from dataclasses import replace
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from support.browser.gestures import Figure
from support.browser.hosts import (
    download,
    run_in_lab,
    run_in_shell,
    serve_lab,
    type_into,
    upload,
    wait_until,
)
from support.simulations.simulated import CENTRES, WIDTHS, expected_ppm, write_bruker

from nmrlib.io import read_experiment, read_spectrum
from nmrlib.recovery import Settings, Window, choose_phases, list_peaks, process


def repeated(page, *uploads):
    """The downloaded spectrum, once the command on show has written the same files."""
    folder = uploads[0].parent
    (terminal := folder / "terminal").mkdir()
    for file in uploads:
        shutil.copy(file, terminal)
    spectrum, peaks = (download(page, f"Download {each}", folder) for each in ("spectrum", "peaks"))
    run_in_shell(page.locator(".nmr-command code").text_content(), terminal)
    ours, theirs = read_spectrum(spectrum), read_spectrum(terminal / spectrum.name)
    assert ours.axes == theirs.axes
    assert np.abs(ours.data - theirs.data).max() <= 1e-5 * np.abs(ours.data).max()
    assert peaks.read_text().count("\n") == (terminal / peaks.name).read_text().count("\n")
    return ours


def picked(page):
    """The shifts and the height of each peak that the caption names."""
    text = page.locator(".nmr-caption").inner_text().replace("−", "-")
    found = re.findall(r"((?:[\d.]+, )+[\d.]+) ppm \(\w+, height (\S+)%", text)
    return [[*map(float, shifts.split(", ")), float(height)] for shifts, height in found]


def lowest(page):
    return float(re.search(r"is at (\S+)%", page.locator(".nmr-caption").inner_text())[1])


def slider(page, label):
    return page.locator(".widget-slider", has_text=label)


def set_slider(page, label, value):
    number = slider(page, label).locator(".widget-readout")
    number.fill(str(value))
    number.press("Enter")


def trace_depth(figure):
    """How far the black trace in a panel reaches below its zero, for a height of 1, on screen."""
    pixels = np.asarray(Image.open(BytesIO(figure.stage.screenshot())).convert("RGB"))
    left, top, width, height = np.multiply(figure.geometry["box"], pixels.shape[1::-1] * 2)
    panel = pixels[round(top) : round(top + height), round(left) : round(left + width)]
    rows = np.flatnonzero((panel.max(axis=2) < 150).any(axis=1))
    return (rows[-1] + 0.5) / height * 1.55 - 1.05


def test_nus_hsqc_from_upload_to_download(page, dashboards, data, tmp_path):
    experiment, options = read_experiment(data / "nus-hsqc"), {"region": (0.5, 2)}
    expected = process(experiment, **options)
    page.goto(dashboards)
    page.get_by_role("link", name="Spectrum", exact=True).click()
    # Larger than one message may be, so that it has to travel in pieces.
    upload(page, {"name": "a.zip", "mimeType": "application/zip", "buffer": bytes(12 * 2**20)})
    caption = page.locator(".nmr-caption")
    expect(caption).to_contain_text("a.zip cannot be unpacked")
    archive = tmp_path / "-it's $(my) hsqc.zip"
    upload(page, shutil.make_archive(archive.with_suffix(""), "zip", data, "nus-hsqc"))
    expect(page.locator(".nmr-notes")).to_contain_text("128 of 512 points measured; Neighbour")
    figure = Figure(page, "B")
    peaks = list_peaks(expected.spectrum)
    carbon, proton = peaks.shifts[0]
    figure.drag((2.5, 5), (0.6, 60))
    figure.click(proton, carbon)
    type_into(page, "Keep (ppm)", "0.5 2")
    expect(caption).to_contain_text("{} × {} points".format(*expected.spectrum.data.shape))
    figure.settle()
    assert figure.limits("x") == pytest.approx([2, 0.6], abs=0.03)
    assert picked(page)[0][:2] == pytest.approx([proton, carbon], abs=0.06)
    type_into(page, "Zoom down (ppm)", "500 600")
    expect(caption).to_contain_text("holds too little of the 13C axis")
    type_into(page, "Zoom down (ppm)", "10 45")
    expect(caption).to_contain_text("lowest contour")
    figure.settle()
    assert figure.limits("y") == [45, 10]

    set_slider(page, "Direct p0", -60)
    expect(page.get_by_role("button", name="Download spectrum")).to_be_disabled()
    expect(page.locator(".nmr-command")).to_be_hidden()
    page.get_by_role("button", name="Apply phases").click()
    saved = repeated(page, archive)
    turned = process(experiment, phases=replace(expected.phases, p0=-60), **options).spectrum
    assert np.allclose(saved.data, turned.data, atol=1e-4 * np.abs(turned.data).max())
    assert np.corrcoef(saved.data.ravel(), expected.spectrum.data.ravel())[0, 1] < 0.97
    assert np.allclose(saved.axes[1].ppm, turned.axes[1].ppm, atol=1e-4)
    assert download(page, "Save PNG", tmp_path).read_bytes().startswith(b"\x89PNG")
    assert download(page, "Save PDF", tmp_path).read_bytes().startswith(b"%PDF")
    drawing = ElementTree.parse(download(page, "Save SVG", tmp_path))
    assert not drawing.findall(".//{*}image")
    assert max(len(path.get("d", "")) for path in drawing.findall(".//{*}path")) > 5000


def test_every_gesture_on_known_peaks_in_jupyterlab(page, tmp_path):
    raw = write_bruker(tmp_path / "raw", (48,), ["states"], size=256)
    (first, _), (second, _), (negative, _), _ = ((at[::-1], size) for at, size in expected_ppm(1))
    grain = [WIDTHS[2] / 512, WIDTHS[0] / 96]
    with serve_lab(tmp_path) as lab:
        run_in_lab(page, lab, "spectrum.ipynb")
        upload(page, shutil.make_archive(raw, "zip", tmp_path, "raw"), "Upload an experiment")
        figure, row = Figure(page, "B"), Figure(page, "A")
        whole = figure.limits("x") + figure.limits("y")
        figure.drag((9, 115), (6, 130))
        assert figure.limits("x") == row.limits("x") == pytest.approx([9, 6], abs=0.03)
        assert figure.limits("y") == pytest.approx([130, 115], abs=0.1)
        figure.drag((7, 120), (7.5, 122), tool="Pan")
        assert figure.limits("x") == pytest.approx([8.5, 5.5], abs=0.04)
        assert figure.limits("y") == pytest.approx([128, 113], abs=0.2)
        figure.hover(*first)
        expect(figure.readout).to_contain_text(re.compile(r"height (9\d|100)"))
        assert figure.numbers() == pytest.approx(first, abs=0.05)
        figure.button("Reset")
        figure.button("Zoom")
        assert figure.limits("x") + figure.limits("y") == whole

        usual = lowest(page)
        figure.wheel(-4)
        assert lowest(page) == pytest.approx(4 * usual, rel=0.01)
        figure.press("PageUp", "PageUp")
        assert lowest(page) == pytest.approx(2 * usual, rel=0.01)

        figure.click(negative[0] + 0.1, negative[1])
        (found,) = picked(page)
        assert (np.abs(np.subtract(found[:2], negative)) < grain).all()
        assert found[2] == pytest.approx(-50, abs=5)
        figure.click(*negative)
        assert not picked(page)
        figure.walk(*first)
        figure.press("Enter")
        assert (np.abs(np.subtract(picked(page)[0][:2], first)) < grain).all()

        assert trace_depth(row) < 0.05
        handle = slider(page, "Direct p0").get_by_role("slider")
        handle.hover()
        page.mouse.down()
        page.mouse.move(handle.bounding_box()["x"] + 50, handle.bounding_box()["y"] + 8, steps=3)
        expect(page.get_by_role("button", name="Apply phases")).to_be_enabled()
        wait_until(lambda: trace_depth(row) > 0.15, "the trace dips, with the button still down")
        page.mouse.up()
        page.get_by_role("button", name="Reset phases").click()
        expect(page.get_by_role("button", name="Download spectrum")).to_be_enabled()

        figure.click(*second)
        set_slider(page, "Direct p1", 150)
        page.get_by_role("button", name="Apply phases").click()
        command = page.locator(".nmr-command code")
        expect(command).to_contain_text("--phase")
        p0, p1 = map(float, command.text_content().split()[-2:])
        chosen, f = choose_phases(read_experiment(raw)).phases, (first[0] - CENTRES[2]) / WIDTHS[2]
        assert p1 == 150
        assert p0 + p1 * f == pytest.approx(chosen.p0 + chosen.p1 * f, abs=0.5)
        ratio = picked(page)[1][2] / picked(page)[0][2]
        assert ratio == pytest.approx(0.7 * np.cos(np.radians(150 * 0.41)), abs=0.08)


def test_a_measured_3d_spectrum_by_planes(page, dashboards, data, tmp_path):
    files = [tmp_path / each.name for each in (data / "spectra/hnco-planes").glob("*.ft1")]
    for file in files:
        shutil.copyfile(data / "spectra/hnco-planes" / file.name, file)
    spectrum = process(read_experiment(tmp_path)).spectrum
    top = np.unravel_index(spectrum.data.argmax(), spectrum.data.shape)
    carbon, nitrogen, proton = (axis.ppm[i] for axis, i in zip(spectrum.axes, top, strict=True))
    page.goto(f"{dashboards}/voila/render/spectrum.ipynb")
    page.get_by_role("button", name="Try the ubiquitin example").click()
    figure, depth, caption = Figure(page, "B"), Figure(page, "D"), page.locator(".nmr-caption")
    figure.click(8.5, 121)
    upload(page, files)
    expect(caption).to_contain_text("projected along 13C")
    figure.settle()
    figure.click(proton, nitrogen)
    assert picked(page) == [pytest.approx([proton, nitrogen, carbon, 100], abs=0.06)]
    depth.click(carbon)
    expect(caption).to_contain_text(f"plane {top[0] + 1}, at 13C {carbon:.1f} ppm")
    slider(page, "Plane (ppm)").get_by_role("slider").press("ArrowRight")
    expect(caption).to_contain_text(f"plane {top[0] + 2},")
    figure.settle()
    figure.hover(proton, nitrogen)
    beside = 100 * spectrum.data[top[0] + 1, top[1], top[2]] / spectrum.data[top]
    expect(figure.readout).to_contain_text(f"height {beside:.3g}%")
    page.get_by_label("Planes along").select_option(label="15N")
    expect(caption).to_contain_text(f"plane {top[1] + 1}, at 15N")
    figure.settle()
    figure.hover(proton, carbon)
    expect(figure.readout).to_contain_text(re.compile("13C .* height 100%"))
    depth.press("n", "n", "n")
    depth.walk(110)
    depth.press("Enter")
    assert float(re.search(r"15N (\S+) ppm", caption.inner_text())[1]) == pytest.approx(
        110, abs=0.4
    )
    # Nobody has moved a phase, though the sliders were set for another experiment before.
    expect(page.get_by_role("button", name="Apply phases")).to_be_disabled()
    set_slider(page, "Phase in t₂", -170)
    page.get_by_role("button", name="Apply phases").click()
    expect(page.locator(".nmr-command code")).to_contain_text(" -170 --delay 0 0")
    assert not np.allclose(repeated(page, *files).data, spectrum.data, rtol=0.01)


def test_a_warning_is_in_view_until_its_cause_is_gone(page, dashboards, data, tmp_path):
    (raw := tmp_path / "cosy").mkdir()
    for name in ("ser", "acqus", "acqu2s"):
        shutil.copyfile(data / "spectra/cosy-shown-as-magnitude" / name, raw / name)
    page.goto(dashboards)
    page.get_by_role("link", name="Spectrum", exact=True).click()
    upload(page, shutil.make_archive(tmp_path / "cosy", "zip", tmp_path, "cosy"))
    alert, picture = page.locator(".nmr-warning"), page.locator(".nmr-figure")
    expect(alert).to_contain_text("the peaks do not agree")
    expect(picture).to_be_visible()
    expect(alert).to_be_in_viewport(ratio=1)
    page.get_by_label("Display").select_option(label="Magnitude")
    expect(alert).to_have_count(0)
    page.get_by_role("button", name="More options").click()
    type_into(page, "Window", "sine")
    page.get_by_label("Mirror").select_option(label="t1")
    page.get_by_label("Zero-fill").select_option(label="Off")
    expect(page.locator(".nmr-caption")).to_contain_text("128 × 512 points")
    page.get_by_label("File format").select_option(label="UCSF (Sparky)")
    settings = Settings((Window.parse("sine"),), zero_fill=1, display="magnitude", mirror=("t1",))
    with pytest.warns(UserWarning, match="is mirrored"):  # as it now is, on purpose
        expected = process(read_experiment(raw), settings=settings).spectrum
    expect(alert).to_contain_text("is mirrored")
    saved = download(page, "Download spectrum", tmp_path)
    assert saved.suffix == ".ucsf"
    assert np.allclose(read_spectrum(saved).data, expected.data, rtol=1e-4)
    listed = download(page, "Download peaks", tmp_path).read_text()
    assert listed.count("?-?") == len(list_peaks(expected).heights) > 0
    repeated(page, tmp_path / "cosy.zip")
