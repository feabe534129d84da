"""What chapter 11 says, recomputed. Its closed forms are in tests/precision."""

import numpy as np
import pytest
from support.course.explorer_results import caption, report, result

from nmrlib.explorers.catalog.chapter_11 import bound
from nmrlib.io import read_experiment
from nmrlib.precision import (
    Grid,
    Modes,
    crlb,
    estimate_modes,
    exponential_times,
    fit_modes,
    noise_variance_for,
    poisson_gap_times,
    schedule_crlb,
)
from nmrlib.recovery import complex_signal
from nmrlib.sampling import make_schedule, uniform
from nmrlib.studies import stored
from nmrlib.studies.experiments.bounds import complex_noise, three_modes, uniform_grid
from nmrlib.studies.experiments.intervals import CASES, PROMISED, hits


def bound_at(separation=4, **values):
    bounds = result("bound", separation=separation, **values).bounds
    return bounds[bound.SEPARATIONS.index(separation)]


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def test_the_things_to_try():
    assert 128 * np.array([0.02, 0.08]) / np.pi == pytest.approx([0.8, 3.3], abs=0.05)
    assert rms(result("bound").errors) == pytest.approx(0.02, abs=0.005)
    assert [bound_at(), 10 * bound_at(snr=30)] == pytest.approx([0.018] * 2, abs=5e-4)
    assert bound_at() / result("bound").bounds[-1] == pytest.approx(1.05, abs=0.005)
    assert "2.6 times" in caption("bound", separation=1)
    assert "1.7 times" in caption("bound", damping=0.08)
    assert "9.4 times" in caption("bound", separation=0.5)
    for damping, expected in ((0.08, [0.067, 0.047, 0.134]), (0.005, [0.011, 0.014, 0.014])):
        found = [bound_at(16, damping=damping, profile=p) for p in (0, 3, -3)]
        assert found == pytest.approx(expected, rel=0.04)
    for damping in (0.005, 0.02, 0.08):
        bounds = result("bound", damping=damping).bounds
        reach = max(2, 2 * 128 * damping / np.pi)
        assert 1.05 < np.interp(reach, bound.SEPARATIONS, bounds[:-1] / bounds[-1]) < 1.35


@pytest.mark.filterwarnings("ignore:The fit did not converge")
def test_merged_peaks_beat_the_bound_only_while_the_fits_are_unfinished():
    assert "unfinished" in caption("bound", separation=0.5)
    assert "unfinished" not in caption("bound")
    pair, times = Modes([1, 1], [0, 0], [-0.02] * 2, [0, 0.5 / 128]), np.arange(128)
    variance = noise_variance_for(pair[:1], times, 10)
    noisy = pair.signal(times) + complex_noise(np.random.default_rng(11), (60, 128), variance)
    stopped, finished = (
        rms([fit_modes(y, times, pair, max_iterations=n).modes.frequency[0, 0] for y in noisy])
        / np.sqrt(crlb(pair, times, variance).frequency[0, 0])
        for n in (12, 200)
    )
    assert stopped < 0.75 < 0.9 < finished


def test_heavy_noise_leaves_the_bound():
    assert rms(result("bound", snr=-10).errors) / bound_at(snr=-10) == pytest.approx(2, abs=0.4)


def test_by_hand():
    mode = Modes(1, 0, -np.log(2), 0.1)
    assert (2 * np.pi) ** 2 * crlb(mode, [0, 1], 0.01).frequency[0, 0] == pytest.approx(1 / 40)
    y = mode.signal([0, 1]) + complex_noise(np.random.default_rng(0), (50_000, 2), 0.01)
    assert np.angle(y[:, 1] / y[:, 0]).var() == pytest.approx(1 / 40, rel=0.05)
    assert 1.05e-4 / np.sqrt(3) == pytest.approx(6.1e-5, abs=5e-7)


def test_figures_1_to_3():
    for n in (1, 2):
        assert all(row.agrees for rows in report(f"mansson-figure{n}").values() for row in rows)
    ours, undamped, lone = np.array([v[0] for _, v in stored("mansson-figure3").cells]).T
    assert ours == pytest.approx(lone, rel=1e-3)
    assert ours[0] / undamped[0] == pytest.approx(1e4, rel=0.05)
    grid = uniform_grid(3)
    assert crlb(three_modes(3, 0), grid, 1).frequency[0, 0] == pytest.approx(undamped[0], rel=1e-3)
    told = crlb(three_modes(3), grid, 1, known=["damping"]).frequency[0, 0]
    assert told == pytest.approx(ours[0], rel=1e-3)


def test_the_intervals():
    results = stored("mansson-intervals")
    missed = {label: np.mean(~held) for label, held in hits(results).items()}
    assert pytest.approx(0.9973, abs=5e-5) == PROMISED
    for label in ("20 dB", "20 dB, exponential", "20 dB, Poisson-gap", "10 dB"):
        assert missed[label] <= 0.006
        error, sigma, _ = results.values(**CASES[label]).T
        assert np.mean(np.abs(error) < sigma) == pytest.approx(
            0.683, abs=0.03
        )  # so not merely too wide
    for label in ("20 dB", "20 dB, exponential"):
        assert missed[label] == pytest.approx(0.0027, abs=2 * np.sqrt(0.0027 / 2000))
    for label in ("20 dB, Poisson-gap", "10 dB"):
        assert missed[label] / 0.0027 == pytest.approx(2, abs=0.5)
    assert missed["−5 dB"] == pytest.approx(1 / 6, abs=0.02)
    assert missed["20 dB, a mode left out"] > 0.75
    error, by_residual, by_floor = results.values(**CASES["20 dB, a mode left out"]).mean(axis=0)
    assert abs(error) / by_floor == pytest.approx(4, abs=0.5)
    assert by_residual / by_floor == pytest.approx(3, abs=0.5)


def against_full(times, damping=-0.008):
    mode = Modes([1], [0], [[-0.00343, damping]], [[0.1, 0.2]])
    part, full = (crlb(mode, Grid(np.arange(1024), t), 1) for t in (times, np.arange(1024)))
    return np.sqrt(part.damping / full.damping)[0]


def test_table_1_and_its_causes():
    assert all(row.agrees for row in next(iter(report("mansson-table1").values())))
    times = exponential_times(341, 1023, 0.01)
    assert np.sum(np.diff(times) < 1) == 240
    assert against_full(times)[0] == pytest.approx(0.69, abs=0.005)
    assert against_full(times.round()) == pytest.approx(against_full(times), abs=0.001)
    assert against_full(np.unique(times.round()))[0] == pytest.approx(1.03, abs=0.005)
    gaps = [poisson_gap_times(341, 1024, seed) for seed in range(9)]
    assert max(against_full(each)[1] for each in (times, *gaps)) < 1.5
    assert min(against_full(each, 0)[1] for each in (times, *gaps)) > 1.65


@pytest.mark.parametrize(("peaks", "price"), [(1, (0.95, 1.2)), (4, (1.2, 1.5)), (8, (1.5, 2))])
def test_the_families_are_level_at_equal_time(peaks, price):
    rng = np.random.default_rng(peaks)
    frequencies = rng.uniform(-0.5, 0.5, (peaks, 2))
    modes = Modes(np.ones(peaks), np.zeros(peaks), np.full((peaks, 2), -0.06), frequencies)

    def variance(schedule):
        return schedule_crlb(modes, schedule, 1).frequency.sum() * schedule.count

    ratios = np.array(
        [
            [variance(make_schedule(kind, (16, 16), 0.125, rng=rng)) for _ in range(80)]
            for kind in ("nus", "pcs", "rpd")
        ]
    ) / variance(uniform((16, 16)))
    assert np.ptp(np.median(ratios, axis=1)) < ratios.std(axis=1).min()
    assert price[0] < np.median(ratios) < price[1]


def test_overlap_causes_ubiquitins_excess_and_slow_decay_its_lack_of_a_bargain(data):
    values, _ = complex_signal(read_experiment(data / "ubiquitin"), (6.2, 10))
    modes, direct = estimate_modes(values, 100, threshold=0.2).modes, np.arange(values.shape[1])
    decay = -np.median(modes.damping[:, 0])
    assert [64 * decay, 1024 * 0.008] == pytest.approx([2.6, 8.2], abs=0.05)

    def prices(groups, draws):
        def bars(times):
            bounds = [crlb(each, Grid(times, direct), 1).damping[:12, 0] for each in groups]
            return np.sqrt(np.concatenate(bounds))

        full = bars(np.arange(64))
        return np.array([np.median(bars(times) / full) for times in draws])

    gaps = [poisson_gap_times(21, 64, seed) for seed in range(100, 115)]
    draws = [exponential_times(21, 63, decay), np.linspace(0, 63, 21), *gaps]
    together, alone = prices([modes], draws), prices([modes[[p]] for p in range(12)], draws)
    assert (together > 1.05 * alone).all()
    assert np.median(together[2:]) == pytest.approx(1.95, abs=0.05)
    assert np.median(alone[2:]) == pytest.approx(np.sqrt(64 / 21), abs=0.04)
    assert alone[1] < np.sqrt(64 / 21) < alone[0]  # evenly spread times neglect nothing

    def among(chosen):
        """The price when each peak has only the chosen others for company."""
        groups = [modes[[p, *np.setdiff1d(np.flatnonzero(chosen[p]), p)]] for p in range(12)]
        full, *sparse = (
            np.sqrt([crlb(each, Grid(times, direct), 1).damping[0, 0] for each in groups])
            for times in (np.arange(64), *gaps)
        )
        return np.median(np.median(np.array(sparse) / full, axis=1))

    apart = np.abs((modes.frequency[:, None] - modes.frequency + 0.5) % 1 - 0.5)
    column = apart[..., 1] < -3 * np.median(modes.damping[:, 1]) / np.pi
    close = apart[..., 0] < 3 / 64
    assert among(column & close) == pytest.approx(np.median(alone[2:]), abs=0.03)
    assert among(column & ~close) == pytest.approx(np.median(together[2:]), abs=0.06)
    faster = modes.damping * [8.2 / (64 * decay), 1]
    fast = Modes(modes.amplitude, modes.phase, faster, modes.frequency)
    assert np.median(prices([fast[[p]] for p in range(12)], gaps)) == pytest.approx(1.45, abs=0.05)
