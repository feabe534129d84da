"""The quick ways to show a spectrum, against the slow ones."""

import shlex
from dataclasses import replace
from io import BytesIO
from itertools import product

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy import ndimage
from support.simulations.simulated import write_bruker

from nmrlib.cli import main
from nmrlib.dashboards import SpectrumDashboard
from nmrlib.explorers.renderers.sliders import descendants
from nmrlib.io import read_experiment, read_spectrum
from nmrlib.plots.spectra import draw_spectrum, draw_zoomable
from nmrlib.recovery import Dimension, Phases, Settings, Spectrum, process
from nmrlib.recovery.processing.traces import rephased


@pytest.mark.parametrize("delay", [0, 0.5])
@pytest.mark.parametrize("mirror", [(), ("direct", "t1", "t2")])
def test_a_rephased_trace_is_what_processing_again_gives(tmp_path, mirror, delay):
    write_bruker(tmp_path, (24, 20), ["states-tppi"] * 2, size=128, delay=delay)
    experiment = read_experiment(tmp_path)
    options = {"region": (2, 10), "settings": Settings(mirror=mirror)}
    old = Phases(10, 20, (5, -5), (delay, delay))
    result = process(experiment, phases=old, **options)
    top = np.unravel_index(result.spectrum.data.argmax(), result.spectrum.data.shape)
    later = {"indirect": (5, 40), "delays": (delay, delay - 0.1)}
    changes = later, {"indirect": (-30, -5)}, {"p1": 170}
    for axis, change in enumerate(changes):
        new, line = replace(old, **change), (*top[:axis], slice(None), *top[axis + 1 :])
        before = result.spectrum.data[line]
        wanted = process(experiment, phases=new, **options).spectrum.data[line]
        error = rephased(experiment, result, new, axis, before) - wanted
        assert np.linalg.norm(error) < 0.2 * np.linalg.norm(before - wanted)


def ink(draw, spectrum, limits):
    """Where each sign's contours are drawn."""
    figure, stream = Figure((4, 3), 180), BytesIO()
    ax = figure.add_axes((0.1, 0.1, 0.8, 0.8))
    draw(ax, spectrum, 1.0)
    ax.set(**limits)
    ax.set_axis_off()
    figure.savefig(stream, format="png", dpi=180)
    red, _, blue = np.asarray(Image.open(stream).convert("RGB")).astype(int).transpose(2, 0, 1)
    return blue - red > 60, red - blue > 60


@pytest.mark.parametrize("limits", [{}, {"xlim": (6.3, 3.1), "ylim": (125, 108)}])
def test_contours_by_pixels_lie_on_those_by_lines(limits):
    data = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(200, 900)), (9, 40))
    axes = Dimension("N", 200, 1800, 60e6, 118), Dimension("H", 900, 6000, 600e6, 4.7)
    spectrum = Spectrum(data / data.std(), axes)
    quick, slow = (ink(draw, spectrum, limits) for draw in (draw_zoomable, draw_spectrum))
    for ours, theirs in zip(quick, slow, strict=True):
        assert theirs.sum() > 1000
        for one, other in ((ours, theirs), (theirs, ours)):
            assert ndimage.binary_dilation(other)[one].mean() > 0.98


def test_a_peak_narrower_than_a_pixel_shows_if_it_reaches_a_contour():
    data = np.zeros((2000, 4000))
    for row, column in product(range(101, 2000, 203), range(101, 4000, 407)):
        data[row, column], data[row - 50, column - 50] = 5, 0.95
    axes = Dimension("N", 2000, 1800, 60e6, 118), Dimension("H", 4000, 6000, 600e6, 4.7)
    positive, _ = ink(draw_zoomable, Spectrum(data, axes), {})
    assert ndimage.label(positive, np.ones((3, 3)))[1] == 100


def test_the_command_carries_every_control(tmp_path, monkeypatch):
    points = np.arange(24)[np.arange(24) % 5 != 3, None]
    (folder := tmp_path / "upload").mkdir()
    write_bruker(folder / "raw", (24,), ["states"], points)
    board = SpectrumDashboard()
    board._receive(folder)
    controls = {getattr(each, "description", ""): each for each in descendants(board)}
    monkeypatch.chdir(folder)
    changes = {
        "Grid": "26",
        "Alternate signs": "yes",
        "Method": "ist",
        "Keep (ppm)": "-1e-5 9",
        "Stored phases": "ignore",
        "Window": "exp:-5.123456+gauss:30 sine:70",
        "Predict": 2,
        "Zero-fill": 3,
        "Solvent (ppm)": "0,3",
        "Baseline": "yes",
        "Mirror": "direct t1",
        "t₁ delay (dwells)": -0.25,
        "Direct p1 (°)": -40,
        "Display": "direct-magnitude",
        "Phase in t₁ (°)": 30,
    }
    for label, value in changes.items():
        before = board._spectrum().data
        controls[label].value = value
        board._apply.click()
        assert main([*shlex.split(board._command.text)[1:], "--overwrite"]) == 0
        written = read_spectrum("spectrum.ft2").data
        assert np.array_equal(written, board._spectrum().data.astype(np.float32)), label
        assert label == "Stored phases" or not np.array_equal(before, board._spectrum().data)
