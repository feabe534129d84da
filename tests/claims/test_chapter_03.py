"""What chapter 3 says, recomputed."""

import numpy as np
import pytest
from support.course.explorer_results import result

from nmrlib.coherence import coherence, point_spread
from nmrlib.sampling import SCHEMES, Acquisition, Schedule, nus, pcs

GRID = (40, 40)


def draws(method, **options):
    return [nus(GRID, count=400, method=method, rng=seed, **options) for seed in range(50)]


def longest_early_gap(method, **options):
    schedules = (nus(256, count=64, method=method, rng=seed, **options) for seed in range(50))
    return np.mean([np.diff(s.points[s.points < 128]).max() for s in schedules])


def mask(**values):
    return result("schemes", **values)[0].mask


@pytest.mark.parametrize(
    ("method", "signal", "largest", "distant"),
    [
        ("random", 1.0, 0.12, 0.12),
        ("poisson-gap", 1.3, 0.14, 0.12),
        ("exponential", 1.7, 0.32, 0.12),
        ("deterministic", 1.7, 0.31, 0.11),
        ("quantile", 1.7, 0.30, 0.11),
    ],
)
def test_the_table_of_methods(method, signal, largest, distant):
    masks = np.array([schedule.mask[..., 0] for schedule in draws(method)])
    envelope = np.exp(-2 * np.indices(GRID).sum(axis=0) / 40)
    assert round((masks * envelope).sum() / masks.sum() / envelope.mean(), 1) == signal
    spread, k = np.abs(np.fft.fft2(masks)) / 400, np.abs(np.fft.fftfreq(40, 1 / 40))
    distance = np.maximum.outer(k, k)
    assert round(spread[:, distance > 0].max(axis=1).mean(), 2) == largest
    assert round(spread[:, distance > 3].max(axis=1).mean(), 2) == distant


@pytest.mark.parametrize("method", ["exponential", "quantile"])
def test_the_foot_comes_from_the_bias(method):
    assert point_spread(nus(GRID, count=400, method=method, rng=0))[0, 1] > 0.25
    flat = np.mean([coherence(schedule) for schedule in draws(method, decay=0)])
    assert flat == pytest.approx(0.12, abs=0.01)


def test_a_deterministic_schedule_without_bias_aliases():
    assert coherence(nus(GRID, 0.25, method="deterministic", decay=0)) == pytest.approx(1)


def test_under_nus_the_scheme_changes_nothing():
    first, *others = (mask(indels=0.5, reads=1, scheme=scheme) for scheme in SCHEMES)
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize(("approach", "axes"), [("A1", []), ("A2", [2]), ("A3", [1, 2])])
def test_what_repeats_under_each_approach(approach, axes):
    chosen = mask(reads=0.25, approach=approach)
    assert [axis for axis in range(3) if not np.diff(chosen, axis=axis).any()] == axes
    assert len(chosen) == 4


def test_only_s4_pairs_each_component_with_the_one_below():
    upright = [name for name, reads in SCHEMES.items() if all(b - a == 4 for a, b in reads)]
    assert upright == ["S4"]


@pytest.mark.parametrize(("indels", "reads"), [(1, 0.25), (0.25, 1), (0.5, 0.5)])
def test_three_ways_to_a_quarter(indels, reads):
    assert mask(indels=indels, reads=reads).mean() == 0.25


def test_half_the_reads_can_be_chosen_in_six_ways():
    assert len(np.unique(pcs(GRID, 1, 0.5, rng=0).mask.reshape(-1, 4), axis=0)) == 6


@pytest.mark.parametrize(
    ("rows", "unseen"),
    [
        ((1, 2), [(1, 0, -1, 0), (0, 1, 0, -1)]),
        ((1, 4), [(1, 0, -1, 0), (0, 1, 0, 1)]),
        ((1, 3), [(0, 1, 0, 0), (0, 0, 0, 1)]),
    ],
)
def test_the_matrix_worked_by_hand(rows, unseen):
    printed = np.array([[1, 0, 1, 0], [0, 1, 0, 1], [1, 0, -1, 0], [0, 1, 0, -1]]) / np.sqrt(2)
    kept = np.isin((1, 2, 3, 4), rows)
    matrix = Acquisition(Schedule(kept.reshape(2, 2))).forward(np.eye(4).reshape(4, 2, 2)).T
    assert np.allclose(matrix, printed[kept])
    assert np.allclose(matrix @ np.transpose(unseen), 0)


@pytest.mark.parametrize(
    ("method", "gap"), [("random", 14), ("exponential", 12), ("poisson-gap", 8), ("quantile", 7)]
)
def test_the_longest_early_gaps(method, gap):
    assert round(longest_early_gap(method)) == gap


@pytest.mark.parametrize("decay", [1, 2, 3, 4, 6])
def test_no_bias_alone_closes_the_early_gaps(decay):
    assert longest_early_gap("exponential", decay=decay) > 1.25 * longest_early_gap("poisson-gap")
