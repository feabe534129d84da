import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.references import nus_benchmark
from support.references.weak_peaks import Trial
from support.simulations.simulated import crowded

from nmrlib.recovery import compare, held_out_error, pick_peaks, reconstruct, to_spectrum
from nmrlib.sampling import Schedule, make_schedule, nus


def error(fid, full):
    return compare(to_spectrum(fid, 0.5), to_spectrum(full, 0.5)).error


@pytest.mark.parametrize(
    ("name", "zero_filled", "target"), [("ubiquitin", 0.499, 0.134), ("cyclosporin", 0.598, 0.028)]
)
def test_measured_data_against_hmsist(data, name, zero_filled, target):
    full, delay, lists = nus_benchmark.load(data, name)

    def mean_error(method):
        schedules = (Schedule.from_points(points, full.shape[1]) for points in lists)
        fids = (reconstruct(full, s, method=method, delay=delay).fid for s in schedules)
        return np.mean([nus_benchmark.error(name, fid, full) for fid in fids])

    assert mean_error("zero-fill") == pytest.approx(zero_filled, abs=0.005)
    assert mean_error("neighbour") <= target


@pytest.mark.parametrize(
    ("name", "mistake"),
    [("ubiquitin", "40°"), ("carbon-hsqc", "10°"), ("noesy", "slope 57°"), ("echo-cosy", "right")],
)
def test_a_wrong_phase_leaves_weak_peaks_no_worse_than_ist(data, name, mistake):
    trial = Trial(data, name)
    ours, ist = trial.errors(2, mistake), trial.errors(2, method="ist")
    assert all(ours[place] <= ist[place] for place in ist), (ours, ist)


def lines(delay, size=64):
    """Eighty phased lines over eighty columns, which is crowded for 16 points."""
    rng, times = np.random.default_rng(0), np.arange(size) + delay
    waves = np.exp(2j * np.pi * rng.uniform(-0.45, 0.45, (80, 1)) * times - abs(times) / size)
    shapes = np.exp(-(((np.arange(80)[:, None] - rng.uniform(0, 80, 80)) / 2.2) ** 2))
    fid = (shapes * rng.uniform(0.2, 1, 80)) @ waves
    return np.stack([fid.real, fid.imag], axis=-1)


@pytest.mark.parametrize("delay", [-2.3, -0.5, -0.25, -0.09, 0, 0.16, 0.25, 0.31, 0.5, 1, 1.7])
def test_any_delay_is_put_to_use(delay):
    full, schedules = lines(delay), [nus(64, 0.25, method="poisson-gap", rng=i) for i in range(3)]
    right, unphased = (
        sum(np.linalg.norm(reconstruct(full, s, delay=given).fid - full) for s in schedules)
        for given in (delay, None)
    )
    assert right < 0.9 * unphased


def test_a_delay_far_beyond_the_fid_says_nothing():
    full, schedule = lines(0), nus(64, 0.25, rng=0)
    assert (reconstruct(full, schedule, delay=1e12).fid == reconstruct(full, schedule).fid).all()


def test_each_dimension_is_doubted_on_its_own():
    full, schedule = crowded(1, (25, 32), 12, 25), nus((25, 32), 0.125, method="poisson-gap", rng=0)
    right, half, neither = (
        error(reconstruct(full, schedule, delay=delay).fid, full)
        for delay in ((0.5, 0.5), (0.5, 0), None)
    )
    assert right < half < 0.8 * neither


def test_no_thread_is_started_in_a_browser(monkeypatch):
    full, schedule = crowded(2, (64,), 300, 100), nus(64, 0.3, rng=0)
    expected = reconstruct(full, schedule, workers=2).fid
    monkeypatch.setattr(sys, "platform", "emscripten")
    monkeypatch.delattr(threading.Thread, "start")
    assert (reconstruct(full, schedule, workers=2).fid == expected).all()


@pytest.mark.parametrize("size", [32, 512])  # by matrix products, and by the FFT
def test_ist_is_the_textbook_algorithm(size):
    full, schedule = crowded(0, (size,), 12, 8), nus(size, 0.5, rng=0)
    expected = nus_benchmark.plain_ist(full, schedule.mask[:, 0])
    assert_allclose(reconstruct(full, schedule, method="ist").fid, expected, atol=1e-4)


@pytest.mark.parametrize("kind", ["nus", "rpd", "pcs"])
@pytest.mark.parametrize("grid", [(128,), (25, 32)])
def test_the_default_beats_ist_on_simulated_spectra_with_any_schedule(kind, grid):
    full = crowded(1, grid, *((100, 50) if len(grid) == 1 else (12, 25)))
    schedule = make_schedule(kind, grid, 0.25 / len(grid), method="poisson-gap", rng=2)
    fid = np.where(schedule.mask, full, np.nan)
    ours, unphased, ist = (
        reconstruct(fid, schedule, **o).fid for o in ({"delay": 0.5}, {}, {"method": "ist"})
    )
    assert (ours[:, schedule.mask] == full[:, schedule.mask]).all()
    assert error(ours, full) < 0.75 * error(ist, full)
    assert error(ours, full) < error(unphased, full) < error(ist, full)


def test_sign_scale_and_workers_do_not_matter():
    full, schedule = crowded(2, (64,), 600, 200).astype(float), nus(64, 0.3, rng=0)
    seen = []
    one = reconstruct(full, schedule, delay=0.5, workers=1, progress=lambda *p: seen.append(p))
    other = reconstruct(-(2.0**200) * full, schedule, delay=0.5, workers=3)
    assert (other.fid == -(2.0**200) * one.fid).all()
    assert seen[-1][0] == seen[-1][1] > 1
    assert one.converged


def test_the_noise_is_estimated_and_signal_is_not_taken_for_it():
    schedule = nus(128, 0.25, method="poisson-gap", rng=0)
    assert reconstruct(crowded(3, peaks=15), schedule).noise == pytest.approx(0.02, rel=0.2)
    lone = crowded(3, columns=1, peaks=3, noise=0)
    assert error(reconstruct(lone, schedule, delay=0.5).fid, lone) < 0.02


def test_held_out_error_follows_the_true_error():
    full = crowded(4)
    few, many = (nus(128, count=count, method="poisson-gap", rng=0) for count in (14, 60))
    assert held_out_error(full, many, method="zero-fill") == 1
    assert held_out_error(full, many, delay=0.5) < held_out_error(full, few, delay=0.5) / 2


def test_a_comparison_counts_what_was_planted():
    y, x = np.mgrid[:40, :50]

    def spectrum(*peaks):
        return sum(h * np.exp(-((y - a) ** 2 + (x - b) ** 2) / 6) for a, b, h in peaks)

    reference = spectrum((10, 10, 1), (20, 30, -0.6), (30, 15, 0.4), (5, 40, 0.3))
    found = compare(
        spectrum((10.3, 10, 0.5), (20.3, 30, -0.3), (30.3, 15, 0.2), (35, 45, 0.5)), reference
    )
    assert (len(found.found), found.missed.tolist(), found.false.tolist()) == (
        3,
        [[5, 40]],
        [[35, 45]],
    )
    assert found.frequency_error == pytest.approx([0.3, 0], abs=0.02)
    assert (found.slope, found.linearity) == pytest.approx((0.5, 1), abs=0.01)
    assert len(pick_peaks([0, 2, 2, 0], 1)[0]) == 1


@pytest.mark.parametrize(
    ("fid", "options", "cause"),
    [
        (np.ones((8, 2)), {}, r"needs \(columns, 8, 2\)"),
        (np.full((1, 8, 2), np.nan), {}, "NaN"),
        (np.ones((1, 8, 2)), {"delay": np.nan}, "finite number of dwells"),
        (np.ones((1, 8, 2)), {"delay": (0, 0.5)}, "each of the 1 indirect"),
        (np.ones((1, 8, 2)), {"method": "magic"}, "no method"),
    ],
)
def test_bad_input_is_named(fid, options, cause):
    with pytest.raises(ValueError, match=cause):
        reconstruct(fid, nus(8, 0.5), **options)
