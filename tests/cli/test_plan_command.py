"""From a pilot's folder to lists, and from a run made with those lists back to rates."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.browser.hosts import ROOT
from support.simulations import simulated
from support.simulations.simulated import set_bruker, write_ser

from nmrlib.io import read_series

PLAN = "plan pilot --peaks peaks.list --hours 1 --rate 6 12 --phase-cycle 2"
FIT = ("fit", "run", "--peaks", "peaks.list")


def fids(points, times):
    """Shape (increments, planes, 2, points of a FID)."""
    reads = simulated.reads(np.c_[points], ["states"], 100, late=12)
    reads = reads[:, None] * np.exp(-9 * np.asarray(times))[:, None, None]
    noise = np.random.default_rng(0).standard_normal((*reads.shape, 2)) @ [1, 1j]
    return reads + 0.02 * np.abs(reads).max() * noise


def bruker(folder, grid, modes, points=None):
    simulated.write_bruker(Path(folder), grid, modes, points)
    set_bruker(Path(folder, "acqus"), NS=4, D="(0..1)\n0 1.5")
    return Path(folder)


@pytest.fixture
def planned(nmrlib):
    write_ser(bruker("pilot", (64,), ["states"]), fids(np.arange(64), [0]))
    shifts = (place for place, _ in simulated.expected_ppm(1))
    Path("peaks.list").write_text("".join(f"A{n} {a} {b}\n" for n, (a, b) in enumerate(shifts, 2)))

    def run(words=""):
        status, out, err = nmrlib(*f"{PLAN} {words} --json".split())
        assert status == 0, err
        return json.loads(out)

    return run


def acquire(plan, nuslist, delays, share=1.0):
    """A pseudo-3D run under the written lists, with the planes inside t1."""
    folder = bruker("run", (64, len(plan["times"])), ["states", "magnitude"], np.zeros((1, 2), int))
    set_bruker(folder / "acqus", NS=plan["scans"])
    set_bruker(folder / "acqu3s", TD=len(plan["times"]))
    shutil.copy(f"lists/{nuslist}", folder / "nuslist")
    shutil.copy(f"lists/{delays}", folder)
    points = np.loadtxt("lists/nuslist", int)
    write_ser(folder, fids(points[: round(share * len(points))], plan["times"]))
    return points


@pytest.mark.parametrize(("nuslist", "loop"), [("nuslist", None), ("nuslist-3d", 0.01696)])
def test_bruker_lists_are_read_back(planned, nuslist, loop):
    plan = planned("-o lists" + (f" --loop {loop}" if loop else ""))
    assert all(Path("lists", name).read_text() == text for name, text in plan["lists"].items())
    points = acquire(plan, nuslist, "vclist" if loop else "vdlist")
    series = read_series("run", unit=loop)
    assert_allclose(series.times, plan["times"])
    assert all(plane.points[:, 0].tolist() == points.tolist() for plane in series.planes)
    assert points[0] == 0
    assert sorted(points) == plan["increments"] != points.tolist()
    assert not series.planned
    assert all(0 < peak["rate_error"] < 1 for peak in plan["peaks"])


def test_varian_lists_are_read_back(planned):
    plan = planned("-o lists --list-format varian")
    points = np.loadtxt("lists/sampling.sch", int)
    folders = [Path(f"run{n}") for n in range(len(plan["times"]))]
    for folder in folders:
        simulated.write_varian(folder, (64,), np.c_[points])
        shutil.copy("lists/sampling.sch", folder)
    series = read_series(folders, times="lists/delays.txt")
    assert_allclose(series.times, plan["times"])
    assert sorted(series.planes[-1].points[:, 0]) == plan["increments"]
    assert "times" not in " ".join(series.warnings)
    assert "unit" not in {each.option for each in series.assumed}


def test_fit_says_how_much_longer_only_when_unfinished_or_asked(nmrlib, planned):
    plan = planned("-o lists")
    points = acquire(plan, "nuslist", "vdlist", 0.5)
    forecast = json.loads(nmrlib(*FIT, "--json")[1])["forecast"]
    left = len(points) - round(len(points) / 2)
    assert forecast["increments_left"] == left
    assert forecast["hours_left"] == pytest.approx(plan["hours"] * left / len(points), rel=0.02)
    _, out, err = nmrlib(*FIT)
    assert forecast["advice"] in out
    assert "Assumed: Wanted precision: 2% (--precision)" in err
    acquire(plan, "nuslist", "vdlist")
    assert json.loads(nmrlib(*FIT, "--json")[1])["forecast"] is None
    assert "No more is needed" in nmrlib(*FIT, "--precision", 0.2)[1]


def test_nothing_is_overwritten_unasked(nmrlib, planned):
    Path("lists").mkdir()
    Path("lists/vdlist").write_text("mine")
    status, _, err = nmrlib(*PLAN.split(), "-o", "lists")
    assert (status, "--overwrite" in err) == (2, True)
    assert {file.name: file.read_text() for file in Path("lists").iterdir()} == {"vdlist": "mine"}
    assert "another plan" in nmrlib(*PLAN.split(), "-o", "lists", "--loop", 0.01, "--overwrite")[2]
    status, out, err = nmrlib(*PLAN.split(), "-o", "lists", "--overwrite")
    assert (status, "Median error" in out, "layout" in err) == (0, True, False)
    assert Path("lists/plan.png").exists()


@pytest.mark.parametrize(
    ("folder", "message"),
    [("pilot", "pilot's own"), (".", "pilot's own"), ("other", "measured data")],
)
def test_lists_never_go_beside_measured_data(nmrlib, planned, folder, message):
    shutil.copytree("pilot", "other")
    status, _, err = nmrlib(*PLAN.split(), "-o", folder, "--overwrite")
    assert (status, message in err) == (2, True)
    assert not Path(folder, "nuslist").exists()


@pytest.mark.examples
def test_the_manual_runs_as_it_is_pasted(nmrlib):
    text = (ROOT / "book/manual/planning.md").read_text("utf-8")
    for line in (
        "".join(re.findall(r"```sh\n(.*?)```", text, re.S)).replace("\\\n", "").splitlines()
    ):
        status, out, err = nmrlib(*line.split()[1:])
        assert status == 0, err
    assert "Advice" in out
    exec(re.findall(r"```python\n(.*?)```", text, re.S)[0], {})
    assert Path("more-lists/vdlist").read_text() == Path("lists/vdlist").read_text()
