"""In 3D only the columns with signal are iterated on, and none of the signal may be lost by it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.simulations.cubes import NOISE, quarter_full, wave

from nmrlib.recovery import reconstruct, to_spectrum
from nmrlib.recovery.solvers import _thresholding
from nmrlib.recovery.solvers._frame import Frame
from nmrlib.recovery.solvers._reconstruction import _blocks, _guided
from nmrlib.recovery.solvers._thresholding import sketch, threshold
from nmrlib.sampling import make_schedule, nus

GRID = (24, 32)


def lone_peaks(seed, schedule, ratio, columns=24):
    """Noise, with one peak in every other column whose matched filter gives this S/N."""
    rng = np.random.default_rng(seed)
    clean = np.zeros((columns, *GRID, 4), dtype=np.float32)
    for column in clean[::2]:
        line = rng.choice([1, -1]) * wave(rng, GRID)
        column += ratio * NOISE * line / np.linalg.norm(line[schedule.mask])
    return clean + NOISE * rng.standard_normal(clean.shape, dtype=np.float32), clean


@pytest.mark.parametrize("kind", ["nus", "pcs", "rpd"])
def test_a_column_with_one_weak_peak_is_not_taken_for_empty(kind):
    # Such a peak adds an eighth to its column's power, which alone would not give it away.
    schedule = make_schedule(kind, GRID, 0.25, method="poisson-gap", rng=0)
    fid, _ = lone_peaks(0, schedule, 10, columns=200)
    frame = Frame(schedule.mask, [0.5, 0.5], 2)
    _, busy = sketch(fid[:, schedule.mask], frame, np.empty(0), NOISE)
    assert busy[::2].all()
    assert busy[1::2].mean() < 0.2


@pytest.mark.parametrize("ratio", [5, 7, 12])
def test_faint_peaks_come_back_as_well_as_without_the_screen(ratio, monkeypatch):
    schedule = nus(GRID, 0.15, method="poisson-gap", rng=1)
    fid, clean = lone_peaks(1, schedule, ratio, columns=48)
    truth = to_spectrum(clean, 0.5)
    at = np.abs(truth) > np.abs(truth).max(axis=(0, 1)) / 2

    def error():
        found = to_spectrum(reconstruct(fid, schedule, delay=0.5).fid, 0.5)
        return np.linalg.norm((found - truth)[at])

    screened = error()
    monkeypatch.setattr(_thresholding, "_CLEAR", 0)
    assert screened < 1.1 * error()


def test_a_blank_keeps_its_measured_points_and_gains_no_taller_spikes(monkeypatch):
    schedule, seen = nus(GRID, 0.15, method="poisson-gap", rng=2), []
    fid, _ = lone_peaks(2, schedule, 0, columns=48)
    screened = reconstruct(fid, schedule, delay=0.5).fid
    assert (screened[:, schedule.mask] == fid[:, schedule.mask]).all()
    reconstruct(fid, schedule, noise=1, progress=lambda *done: seen.append(done))
    assert seen == [(1, 1)]
    monkeypatch.setattr(_thresholding, "_CLEAR", 0)
    spikes, before = (
        np.abs(to_spectrum(each, 0.5)).max(axis=(0, 1)).mean()
        for each in (screened, reconstruct(fid, schedule, delay=0.5).fid)
    )
    assert spikes < 1.1 * before


def test_columns_far_apart_have_no_say_in_each_other():
    mask = nus(GRID, 0.15, rng=3).mask
    samples = quarter_full(3, GRID, 28)[0][:, mask]
    samples = samples[np.argsort(samples.var(axis=1))[-2:]]
    frame, recipe = Frame(mask, [None, None], 2), _guided(mask)
    apart = threshold(samples, frame, recipe, np.array([0.8]), NOISE, np.array([3, 5]))[0]
    assert_allclose(apart, threshold(samples, frame, recipe, np.empty(0), NOISE)[0], atol=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_blocks_fill_each_column_once_with_all_its_neighbours(seed):
    rng = np.random.default_rng(seed)
    columns, overlap = np.flatnonzero(rng.random(300) < rng.random()), int(rng.integers(5))
    blocks = _blocks(columns, 2 ** int(rng.integers(8, 18)), overlap)
    assert [k for block, own in blocks for k in block[own]] == columns.tolist()
    for block, own in blocks:
        near = np.abs(columns[:, None] - block[own]).min(axis=1) <= overlap
        assert block.tolist() == columns[near].tolist()


def test_workers_do_not_matter():
    fid, schedule = quarter_full(4, GRID, 56)[0], nus(GRID, 0.15, rng=4)
    one, three = (reconstruct(fid, schedule, delay=0.5, workers=n).fid for n in (1, 3))
    assert (one == three).all()
