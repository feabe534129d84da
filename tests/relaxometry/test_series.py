"""Peaks and regions through a series of curves and maps."""

import csv
import json
import re

import numpy as np
import pytest

from nmrlib.io import write_summary
from nmrlib.relaxometry import Measurement, analyse_all

TIMES, DELAYS = np.arange(1, 1001) * 2e-3, np.geomspace(1e-3, 8, 16)
ROWS = [(0.05, 0.5), (0.005, 0.055, 0.55), (0.6,), (0.006, 0.065)]
NUMBERS = [[2, 3], [1, 2, 3], [3], [1, 2]]


def measured(values, kind="t2", first=False):
    """Equal peaks at these T2 values. With `first`, a map in which each T1 is twice its T2."""
    decays = np.exp(-TIMES / np.array(values)[:, None])
    if first:
        data = (1 - np.exp(-DELAYS[:, None] / np.array(values) / 2)) @ decays
    data = data if first else decays.sum(axis=0)
    data = data + np.random.default_rng(0).normal(0, 1e-3, data.shape)
    axes = (DELAYS, TIMES) if first else (TIMES * (1e9 if kind == "d" else 1),)
    return Measurement(data, axes, ("sr", "t2") if first else (kind,), name=str(values))


@pytest.mark.parametrize("maps", [False, True])
def test_a_peak_keeps_its_number_as_others_come_and_go(tmp_path, maps):
    series = analyse_all([measured(row, first=maps) for row in ROWS])
    assert [[peak.name for peak in s.peaks] for s in series] == [
        [f"Peak {number}" for number in row] for row in NUMBERS
    ]
    write_summary(tmp_path / "a.csv", series)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    found = [float(row["peak 2 T2 (s)"] or "nan") for row in rows]
    assert found == pytest.approx([0.05, 0.055, np.nan, 0.065], rel=0.1, nan_ok=True)
    assert [name[:6] for name in rows[0] if re.match(r"peak . share", name)] == [
        "peak 1",
        "peak 2",
        "peak 3",
    ]
    heading, *table = series.tables()[0]
    assert [row[heading.index("Peak 1")] != "none" for row in table] == [False, True, False, True]


def test_the_command_follows_peaks_and_applies_a_region(nmrlib, tmp_path):
    for i, row in enumerate(ROWS):
        np.savetxt(tmp_path / f"{i}.txt", np.c_[TIMES, measured(row).data], header="time (s) y")
    curves = json.loads(nmrlib("invert", ".", "--within1", 0.02, 0.2, "--json")[1])["curves"]
    assert [[int(peak["name"][-1]) for peak in each["peaks"]] for each in curves] == NUMBERS
    shares = [each["region"]["share"] for each in curves]
    assert shares == pytest.approx([1 / 2, 1 / 3, 0, 1 / 2], abs=0.03)


def test_a_lone_peak_is_followed_however_far_it_moves():
    series = analyse_all([measured((value,)) for value in (0.01, 0.3)])
    assert [each.peaks[0].name for each in series] == ["Peak 1"] * 2


def test_a_region_goes_to_the_same_quantity_in_members_of_other_kinds():
    members = [measured(ROWS[0]), measured(ROWS[0], first=True), measured(ROWS[0], "d")]
    curve, both, diffusion = series = analyse_all(members, within=[None, (0.02, 0.2)])
    assert [curve.region.share.value, both.region.share.value] == pytest.approx([0.5] * 2, abs=0.03)
    assert diffusion.region is None
    assert "range of T2" in diffusion.warnings[-1]
    assert len({peak.name for each in series for peak in each.peaks}) == 6
    again = analyse_all(members, within=[(0.02, 0.2)])
    assert again[1].within == (None, (0.02, 0.2))
