"""Gestures on real maps and curves, checked against sums over the downloaded map."""

import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect
from support.browser.gestures import Figure, expect_saved_figures, expect_zoom_pan_and_reset
from support.browser.hosts import download, run_in_shell, table_row, type_into, upload

from nmrlib.display import with_error
from nmrlib.io import read_relaxation
from nmrlib.relaxometry import analyse, resample


def visit(page, dashboards, files):
    page.goto(dashboards)
    page.get_by_role("link", name="Relaxation map", exact=True).click()
    upload(page, files)


def typed(page, label):
    box = page.get_by_label(f"{label} (s)", exact=True)
    return [float(word) for word in box.input_value().split()]


def figures(density, grids, inside):
    """The share and the log means of some cells, from their definitions."""
    weights = density * inside
    logs = np.log(np.meshgrid(*grids, indexing="ij"))
    return np.array(
        [
            weights.sum() / density.sum(),
            *np.exp([np.average(each, weights=weights) for each in logs]),
        ]
    )


def expect_part(cells, path, spread, inside):
    """Check a share and log means, and their errors. `inside` picks cells by their positions."""
    table = np.loadtxt(path, delimiter=",")
    two = np.isnan(table[0, 0])
    grids = (table[1:, 0], table[0, 1:]) if two else (table[:, 0],)
    mask = inside(*np.meshgrid(*grids, indexing="ij"))
    values = figures(table[1:, 1:] if two else table[:, 1], grids, mask)
    true, found = (
        np.array([figures(each, grids, mask) for each in maps])
        for maps in (spread.truths, spread.densities)
    )
    errors = 1.1 * np.sqrt(np.mean(np.r_[values - true, found - true] ** 2, axis=0))
    wanted = [f"{values[0]:.1%} ± {errors[0]:.1%}"]
    wanted += [with_error(v, e) for v, e in zip(values[1:], errors[1:], strict=True)]
    for cell, text in zip(cells, wanted, strict=True):
        expect(cell).to_have_text(text)
    return wanted


def expect_region(page, path, spread, names):
    ranges = [typed(page, f"Region, axis {n + 1}") for n in range(len(names))]

    def inside(*places):
        return np.all([(a <= p) & (p <= b) for p, (a, b) in zip(places, ranges, strict=True)], 0)

    rows = ["Share", *(f"Log mean {name}" for name in names)]
    wanted = expect_part([table_row(page, row).last for row in rows], path, spread, inside)
    expect(page.locator(".nmr-caption")).to_contain_text(f"The region holds {wanted[0]}")
    return wanted


def test_a_map(page, dashboards, data, tmp_path):
    result = analyse(read_relaxation(data / "berea"))
    spread, (t1, t2) = resample(result, 30, rng=0), (k.grid for k in result.kernels)
    visit(page, dashboards, shutil.make_archive(tmp_path / "-it's; $(x)", "zip", data, "berea"))
    figure = Figure(page, "M")
    (saved := tmp_path / "saved").mkdir()
    path = download(page, "Download map", saved)

    expect_zoom_pan_and_reset(figure, (0.01, 0.002), (1, 0.1), follower=Figure(page, "T"))
    figure.hover(t1[33], t2[37])
    density = result.density[33, 37] / result.density.max()
    expect(figure.readout).to_contain_text(f"relative density {density:.3f}")
    assert figure.numbers()[:2] == pytest.approx([t1[33], t2[37]], rel=0.03)

    # This drag runs off the top, and must hold the last row of cells, at 0.3072 s.
    figure.drag((0.02, 0.01), (1, 0.5), tool="Region")
    assert typed(page, "Region, axis 1") == pytest.approx([0.02, 1], rel=0.03)
    assert typed(page, "Region, axis 2") == [pytest.approx(0.01, rel=0.03), 0.308]
    expect_region(page, path, spread, ["T1", "T2"])
    figure.drag((t1[30] * 1.02, 0.001), (t1[30] * 1.1, 0.1))
    expect(figure.readout).to_contain_text("holds no point of the grid")

    figure.button("Cut-off")
    figure.click(0.1, 0.003)
    figure.click(0.1, 0.1)
    figure.drag((0.1, 0.1), (0.1, 0.033))
    low, high = typed(page, "Cut-offs")
    assert [low, high] == pytest.approx([0.003, 0.033], rel=0.03)
    band = table_row(page, f"{low:g} to {high:g} s")
    cells = [band.nth(i) for i in (0, 2, 3)]
    expect_part(cells, path, spread, lambda _, y: (low <= y) & (y < high))

    page.get_by_role("button", name="Clear marks").press("Enter")
    expect(page.get_by_label("Cut-offs")).to_have_value("")
    figure.walk(0.1, 0.02)
    figure.press("Space", "Space")
    assert typed(page, "Cut-offs") == pytest.approx([0.02], rel=0.05)
    figure.root.get_by_role("button", name="Region").press("Enter")
    figure.walk(0.03, 0.004)
    figure.press("Space")
    figure.walk(0.3, 0.04)
    figure.press("Space")
    assert typed(page, "Region, axis 1") == pytest.approx([0.03, 0.3], rel=0.06)
    assert typed(page, "Region, axis 2") == pytest.approx([0.004, 0.04], rel=0.06)
    wanted = expect_region(page, path, spread, ["T1", "T2"])

    out = run_in_shell(page.locator(".nmr-command code").inner_text(), tmp_path)
    share, _, *means = re.split(r"\s{2,}", re.search("^Region +(.*)", out, re.M)[1].strip())
    assert [share, *means] == wanted
    assert (tmp_path / "map.csv").read_bytes() == path.read_bytes()
    expect_saved_figures(page, saved, "region")

    # After an error, neither a key nor a download may pass the last figure off as the result.
    type_into(page, "Cut-offs (s)", "many")
    expect(page.locator(".nmr-caption")).to_contain_text("many")
    figure.press("+", "0")
    expect(page.get_by_role("button", name="Save PNG")).to_be_disabled()
    expect(page.locator(".nmr-caption")).to_contain_text("many")


def test_an_overlay_and_one_of_its_curves(page, dashboards, data, tmp_path):
    files = [data / "bunter" / name for name in ("CPMG_bunter.txt", "IR_bunter.txt")]
    results = [analyse(read_relaxation(file)) for file in files]
    visit(page, dashboards, files)
    overlay = Figure(page, "B")
    overlay.button("Cut-off")
    overlay.click(0.033, 0.5)
    (cut,) = typed(page, "Cut-offs")
    assert cut == pytest.approx(0.033, rel=0.05)
    for file, result in zip(files, results, strict=True):
        below = result.density[result.kernels[0].grid < cut].sum() / result.density.sum()
        expect(table_row(page, file.name).nth(2)).to_have_text(f"{below:.1%}")

    page.get_by_label("Show").select_option(label="2: IR_bunter.txt")
    expect(overlay.stage).to_have_attribute("data-panels", re.compile('"M"'))
    figure, result = Figure(page, "M"), results[1]
    grid, path = result.kernels[0].grid, download(page, "Download map", tmp_path)
    figure.drag((0.001, 0.5), (1, 0.5), tool="Zoom")
    assert figure.limits("x") == pytest.approx([0.001, 1], rel=0.03)
    figure.hover(np.sqrt(grid[69] * grid[70]))
    below = result.density[:70].sum() / result.density.sum()
    expect(figure.readout).to_contain_text(f"{below:.1%} lies below")
    figure.drag((0.2, 0.5), (0.01, 0.5), tool="Region")
    assert typed(page, "Region, axis 1") == pytest.approx([0.01, 0.2], rel=0.03)
    expect_region(page, path, resample(result, 30, rng=0), ["T1"])
