"""The rates dashboard and its figures, on a small simulated series whose rates are known."""

import csv
import io
import shutil
import subprocess
import sys
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from support.visitor import Visitor

from nmrlib.dashboards import RatesDashboard
from nmrlib.io.rate_series import _transform, _write_plane, as_series
from nmrlib.plots import plot
from nmrlib.plots.views.rates import Chart, residue_number
from nmrlib.precision import fit_peaks
from nmrlib.precision.series.simulation import draw_sample, measure
from nmrlib.recovery import Apodisation, Window

SAMPLE, TIMES = draw_sample(5, rng=0), np.array([0.01, 0.06, 0.15])
NAMES = ["G47N-H", "V12CG1", "V12CG2", "K30N-H", "<b>$x^"]
PLANES = [f"plane{n}.ft1" for n in (1, 2, 3)]


@pytest.fixture(scope="module")
def raw():
    return measure(SAMPLE, TIMES, SAMPLE.noise_for(300), rng=0)


@pytest.fixture(scope="module")
def dashboard():
    return RatesDashboard()


@pytest.fixture
def visitor(dashboard, raw, tmp_path):
    down, across = SAMPLE.axes
    done, axes = Apodisation(Window(1), across.size, across.width), (down, across.resized(512))
    reads = _transform(np.array([plane.reads for plane in raw.planes]), axes[1], done)
    planes = as_series(reads.astype(np.float32), TIMES, axes, done).planes
    for name, plane in zip(PLANES, planes, strict=True):
        _write_plane(tmp_path / name, plane, np.arange(down.size))
    rows = (f"{name} {n} {h}\n" for name, (n, h) in zip(NAMES, SAMPLE.shifts, strict=True))
    (tmp_path / "it's mine.list").write_text("".join(rows))
    (tmp_path / "waits.txt").write_text("10\n60\n150\n")
    return Visitor(dashboard, tmp_path)


def rates(content):
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    return [float(row["rate (1/s)"]) for row in rows if row["kind"] == "peak"]


def test_from_the_example_to_own_files_and_a_table_that_can_be_repeated(visitor):
    dashboard, folder = visitor.dashboard, visitor.folder
    assert visitor.rows()["Peaks fitted"] == ["63 of 63"]
    visitor.upload("Delays file", "waits.txt")  # which must not be applied to the example
    assert "upload the series" in dashboard._plot.problem.value
    visitor.upload("Upload a series", *PLANES)
    assert "upload its peak list" in dashboard._plot.problem.value
    with pytest.raises(ValueError, match="no table"):
        visitor.download("Download table")
    visitor.set({"Unit of the delays": "ms"})
    visitor.upload("Upload a peak list", "it's mine.list")
    table = visitor.download("Download table")[1]
    assert rates(table) == pytest.approx(SAMPLE.rates, rel=0.03)
    visitor.run()
    assert rates((folder / "rates.csv").read_bytes()) == pytest.approx(rates(table))
    (folder / "rates.csv").unlink()
    subprocess.run([sys.executable, "-c", dashboard._python.text], cwd=folder, check=True)
    assert rates((folder / "rates.csv").read_bytes()) == pytest.approx(rates(table))

    for k, residue in enumerate([47, 12, 12, 30]):
        dashboard._plot._act({"kind": "click", "panel": "A", "at": [residue, SAMPLE.rates[k]]})
        assert visitor.rows()["Peak"] == [NAMES[k]]
    visitor.set({"Peak": 4, "Plane": 2})
    assert "<b>$" not in dashboard._viewer.numbers.value + dashboard._plot.caption.value
    assert b"Data, plane 3 (0.15 s)" in visitor.download("Save SVG")[1]
    visitor.set({"Show": "whole"})
    dashboard._plot._act({"kind": "click", "panel": "B", "at": SAMPLE.shifts[1, ::-1]})
    assert visitor.rows()["Peak"] == [NAMES[1]]
    visitor.set({"Show": "peak"})


def test_the_next_series_keeps_the_list_but_not_the_delays(visitor):
    visitor.upload("Upload a series", *PLANES, "it's mine.list")
    visitor.upload("Delays file", "waits.txt")
    assert "Median rate" in visitor.rows()
    visitor.upload("Upload a peak list", "it's mine.list")
    (pair := visitor.folder / "pair").mkdir()
    for name in PLANES[:2]:
        shutil.copy(visitor.folder / name, pair)
    shutil.make_archive(pair, "zip", pair)
    visitor.upload("Upload a series", "pair.zip")
    ratio = float(visitor.rows()["Median ratio"][0])
    assert ratio == pytest.approx(np.median(np.exp(-0.05 * SAMPLE.rates)), rel=0.02)
    visitor.upload("Upload a series", PLANES[0])
    visitor.find("Find the peaks").click()
    assert visitor.rows()["Peaks fitted"] == ["5 of 5"]
    assert "--peaks" not in visitor.dashboard._command.text


@pytest.mark.parametrize(
    ("names", "number"),
    [
        ("G47N-H L47CD2 47GlyN Gly47N A.47.GLY.N 47N-H X47N-H g47", 47),
        ("?-? None_dummy_4 X2 {23}H[45] peak7 unlisted2", None),
    ],
)
def test_residue_numbers(names, number):
    assert {residue_number(name) for name in names.split()} == {number}


def test_the_figure_marks_each_peak_at_its_residue_by_its_shape(raw):
    fit = fit_peaks(raw, replace(SAMPLE.assignments, names=tuple(NAMES)))
    peaks = [replace(peak, flags=()) for peak in fit.peaks]
    peaks[0], peaks[3] = replace(peaks[0], flags=("shape",)), replace(peaks[3], rate=None)
    figure = plot(replace(fit, peaks=tuple(peaks)))
    marks = {line.get_marker(): line.get_xydata() for line in figure.axes[0].lines}
    plt.close(figure)
    assert marks["^"].tolist() == [[47, peaks[0].rate]]
    assert marks["x"][:, 0].tolist() == [30]
    assert marks["o"][:2, 0] == pytest.approx([11.8, 12.2])
    assert marks["o"][2, 0] > 48
    assert Chart(fit_peaks(raw, SAMPLE.shifts)).places.tolist() == [1, 2, 3, 4, 5]
