"""Editing schedules by mouse and keys, checked against the Fourier sum of the points."""

import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect
from support.browser.gestures import Figure, expect_saved_figures, expect_zoom_pan_and_reset
from support.browser.hosts import download, run_in_shell, table_row, type_into, upload


def sidelobes(points, grid):
    """At each frequency, the size of the mean of the points' complex exponentials."""
    frequencies = np.indices(grid).reshape(len(grid), -1).T / grid
    sums = np.exp(2j * np.pi * frequencies @ np.array(list(points)).T).mean(axis=1)
    return np.abs(sums).reshape(grid)


def listed(page, folder):
    path = download(page, "Download schedule", folder)
    return set(map(tuple, np.loadtxt(path, dtype=int, ndmin=2).tolist()))


def expect_same_scores_from_the_command(page, folder):
    out = run_in_shell(page.locator(".nmr-command code").inner_text(), folder)
    for name in ("Grid points visited", "Coherence, all pairs"):
        expect(table_row(page, name)).to_have_text(re.search(f"{name}(.*)", out)[1].split())


@pytest.fixture
def workbench(page, dashboards):
    page.goto(dashboards)
    page.get_by_role("link", name="Schedule workbench").click()
    return page


def test_editing_a_real_nuslist(workbench, data, tmp_path):
    page, path = workbench, shutil.copy(data / "nus-hsqc/nuslist", tmp_path)
    original = {(int(t),) for t in np.loadtxt(path)}
    upload(page, path, "Upload a schedule")
    type_into(page, "Grid of the file", "512")
    expect(table_row(page, "Grid points visited").first).to_have_text("128")
    pattern, spread = Figure(page, "A"), Figure(page, "D")

    def expect_points(points):
        lobes = sidelobes(points, (512,))
        expect(table_row(page, "Grid points visited")).to_have_text([str(len(points))] * 3)
        expect(table_row(page, "Coherence, all pairs").first).to_have_text(f"{lobes[1:].max():.4f}")
        return lobes

    pattern.drag((60, 0.5), (130, 0.5))
    spread.drag((-40, 0.5), (40, 0.5))
    assert Figure(page, "C").limits("x") == pytest.approx([60, 130], abs=1.5)
    assert ((99,) in original, (100,) in original) == (True, False)
    pattern.click(100)
    expect(pattern.readout).to_have_text("t₁ 100 dwells, measured")
    expect_points(original | {(100,)})
    pattern.click(99)
    expect(pattern.readout).to_have_text("t₁ 99 dwells, not measured")
    points = original ^ {(99,), (100,)}
    lobes = expect_points(points)
    spread.hover(-32)
    expect(spread.readout).to_have_text(f"k₁ −32 bins, sidelobe {lobes[-32]:.4f}")

    page.get_by_role("button", name="Undo all").press("Enter")
    expect_points(original)
    page.get_by_role("button", name="Undo", exact=True).press("Enter")
    expect_points(points)
    pattern.walk(90)
    pattern.press("Enter")
    expect_points(points := points ^ {(90,)})
    assert listed(page, tmp_path) == points
    assert len(np.loadtxt(path)) == 128  # the download has a name of its own
    expect_same_scores_from_the_command(page, tmp_path)
    expect_saved_figures(page, tmp_path, "switched on")

    page.get_by_label("A click switches").select_option("One read, by its row")
    pattern.click(100, 0.25)
    expect(pattern.readout).to_have_text("t₁ 100 dwells, only cos")
    expect(table_row(page, "Complex reads").first).to_have_text(str(2 * len(points) - 1))
    download(page, "Download schedule", tmp_path)
    expect_same_scores_from_the_command(page, tmp_path)


def test_editing_two_and_three_dimensions(workbench, tmp_path):
    page, caption = workbench, workbench.locator(".nmr-caption")
    type_into(page, "Grid", "24 32")
    expect(table_row(page, "Grid points visited").first).to_have_text("192")
    pattern, points = Figure(page, "A"), listed(page, tmp_path)
    expect_zoom_pan_and_reset(pattern, (4, 6), (16, 22), follower=Figure(page, "B"))
    pattern.click(5, 17)
    pattern.click(0, 0)
    expect(caption).to_contain_text("The first point, where the signal is strongest, is not")
    pattern.walk(7, 3)
    pattern.press("Enter")
    points ^= {(5, 17), (0, 0), (7, 3)}
    assert listed(page, tmp_path) == points
    # A real cosine or sine has both signs of frequency. Along an axis they give the same sum.
    spread = Figure(page, "D")
    spread.hover(3, 0)
    expect(spread.readout).to_contain_text(f"sidelobe {sidelobes(points, (24, 32))[3, 0]:.4f}")
    expect_same_scores_from_the_command(page, tmp_path)

    type_into(page, "Grid", "6 8 4")
    expect(table_row(page, "Grid points visited").first).to_have_text("48")
    pattern.settle()
    points = listed(page, tmp_path)
    pattern.click(2, 5)
    expect(pattern.readout).to_contain_text("Points are switched in one plane")
    page.get_by_role("slider").last.press("ArrowRight")
    pattern.click(2, 5)
    assert listed(page, tmp_path) == points ^ {(2, 5, 1)}
