"""Peak lists against known answers. The rules' constants were chosen on other, measured spectra."""

import warnings
from functools import reduce

import numpy as np
import pytest

from nmrlib.io import read_experiment, read_spectrum, write_spectrum
from nmrlib.recovery import Dimension, Experiment, Phases, compare, list_peaks, process
from nmrlib.sampling import new_schedule


def spectrum(seed, grid, coverage, heights, noise=1.0, size=128, **options):
    """The spectrum of well separated lines in white noise, and where they are, in ppm."""
    rng, d = np.random.default_rng(seed), len(grid)
    points = new_schedule(grid, coverage, rng=rng).points
    slots = np.linspace(-0.38, 0.38, max(2, len(heights)))
    places = np.transpose([rng.permutation(slots) for _ in range(d + 1)])[: len(heights)]
    reads = rng.normal(0, noise, (len(points), 2**d, size, 2)) @ (1, 1j)
    for place, height in zip(places, heights, strict=True):
        waves = np.exp((2j * np.pi * place[:d] - 2 / np.array(grid)) * points)
        pairs = (np.c_[wave.real, wave.imag] for wave in waves.T)
        both = reduce(lambda a, b: (b[:, :, None] * a[:, None]).reshape(len(a), -1), pairs)
        reads += height * both[..., None] * np.exp((2j * np.pi * place[d] - 0.03) * np.arange(size))
    *indirect, direct = (Dimension("X", n, 1000, 1e8, 0) for n in (*grid, size))
    experiment = Experiment(reads.astype(np.complex64), points, tuple(indirect), direct)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = process(experiment, phases=Phases(0, 0, (0,) * d, (0,) * d), **options)
    return result.spectrum, 10 * places[:, [*reversed(range(d)), d]]


@pytest.mark.parametrize(
    ("grid", "coverage", "options"),
    [
        ((64,), 0.25, {}),
        ((64,), 0.25, {"method": "ist"}),
        ((64,), 0.25, {"display": "magnitude"}),
        ((64,), 0.5, {"predict": 2, "windows": "exp:10"}),
        ((64,), 1, {}),
        ((12, 12), 0.25, {}),
    ],
)
def test_a_blank_has_under_one_false_peak_on_average(grid, coverage, options):
    blanks = (spectrum(seed, grid, coverage, [], size=64, **options)[0] for seed in range(6))
    assert np.mean([len(list_peaks(each).heights) for each in blanks]) < 1


@pytest.mark.parametrize("windows", ["cos2", "none", "exp:20"])
def test_the_noise_is_that_of_a_fully_sampled_blank(windows):
    blank = spectrum(0, (64,), 1, [], size=512, windows=windows)[0]
    assert blank.noise == pytest.approx(blank.data.std(), rel=0.05)


def test_the_noise_is_the_scatter_of_a_reconstructed_height():
    found = [list_peaks(spectrum(seed, (64,), 0.5, [3])[0]) for seed in range(40)]
    heights, ratios = np.transpose([(p.heights[0], p.signal_to_noise[0]) for p in found])
    assert 1 / 1.5 < heights.mean() / heights.std() / ratios.mean() < 1.5


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("noise", [0.3, 0.003])
@pytest.mark.parametrize(("grid", "coverage"), [((64,), 1), ((64,), 0.4), ((20, 20), 0.25)])
def test_four_peaks_are_listed_as_four(grid, coverage, noise, seed):
    made, places = spectrum(seed, grid, coverage, [1, -0.8, 0.6, 0.4], noise, size=64)
    np.testing.assert_allclose(list_peaks(made).shifts, places, atol=0.1)


def test_a_peak_far_below_one_per_cent_is_listed_from_a_file_too(tmp_path):
    made, places = spectrum(0, (64,), 1, [1000, 1], noise=0.5)
    write_spectrum(tmp_path / "a.ft2", made)
    ours, again = list_peaks(made), list_peaks(read_spectrum(tmp_path / "a.ft2"))
    np.testing.assert_allclose(ours.shifts, places, atol=0.05)
    np.testing.assert_allclose(again.signal_to_noise[1], ours.signal_to_noise[1], rtol=0.3)


@pytest.fixture(scope="module")
def noesy(data):
    return process(read_experiment(data / "spectra/noesy"))


def test_the_noesy_lists_its_cross_peaks_in_mirror_pairs(noesy):
    shifts = list_peaks(noesy).shifts
    cross = shifts[np.abs(shifts[:, 0] - shifts[:, 1]) > 0.1]
    paired = sum(np.abs(cross[:, ::-1] - each).max(axis=1).min() < 0.05 for each in cross)
    assert paired >= max(51, 0.7 * len(cross))


def test_a_comparison_notices_the_loss_of_weak_peaks(noesy):
    full = noesy.spectrum.data
    assert compare(full, full).height_error == 0
    level = 0.002 * full.max()
    judged = compare(np.sign(full) * np.maximum(np.abs(full) - level, 0), full)
    assert judged.error < 0.02
    assert len(judged.missed) > 30
    assert judged.height_error == 1


def test_the_measured_layout_with_noise_alone_has_no_peaks(data):
    experiment = read_experiment(data / "spoilt/noise-only")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = process(experiment, region=(6.2, 10.5))
    assert not len(list_peaks(result).heights)
