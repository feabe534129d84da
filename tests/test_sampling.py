import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support.references import dense

from nmrlib import sampling as sp
from nmrlib.sampling import Acquisition, Schedule, make_schedule, nus, pcs

grids = st.lists(st.integers(1, 12), min_size=1, max_size=3).map(tuple)


@pytest.mark.parametrize("method", sp.METHODS)
@given(grid=grids, share=st.floats(0, 1), decay=st.sampled_from([0, 2, 100]), origin=st.booleans())
def test_nus_has_the_exact_count_and_repeats_with_its_seed(method, grid, share, decay, origin):
    count = max(1, round(share * np.prod(grid)))
    make = lambda: nus(grid, count=count, method=method, decay=decay, origin=origin, rng=5)  # noqa: E731
    schedule = make()
    assert len(schedule.points) == count
    assert schedule.is_full_component
    assert schedule == make()
    if origin or method in ("poisson-gap", "deterministic"):
        assert schedule.mask.flat[0]


@pytest.mark.parametrize("method", sp.METHODS)
@pytest.mark.parametrize("count", [1, 250, 2000, 4799])
def test_the_count_is_exact_on_a_real_grid(method, count):
    assert len(nus((48, 100), count=count, method=method, rng=1).points) == count


@pytest.mark.parametrize("method", ["exponential", "deterministic", "quantile"])
def test_biased_methods_follow_the_exponential_distribution(method):
    times = nus(20000, count=2000, method=method, decay=3, rng=0).points[:, 0] / 20000
    expected = (1 - np.exp(-3 * times)) / (1 - np.exp(-3))
    # The 0.1% point of the Kolmogorov-Smirnov statistic; the stratified methods do far better.
    limit = 1.95 / np.sqrt(2000) if method == "exponential" else 3 / 2000
    assert np.abs(np.arange(2000) / 2000 - expected).max() < limit


def test_poisson_gaps_grow_as_a_sine_and_have_poisson_scatter():
    times = nus(100_000, count=20_000, method="poisson-gap", rng=0).points[:, 0]
    gaps, sine = np.diff(times) - 1, np.sin(np.pi / 2 * times[:-1] / 100_000)
    mean = sine * gaps.sum() / sine.sum()
    assert np.sum((gaps - mean) ** 2) / mean.sum() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("scheme", "approach"), list(itertools.product(sp.SCHEMES, sp.APPROACHES)))
def test_pcs_keeps_whole_reads_and_varies_only_where_its_approach_says(scheme, approach):
    schedule = pcs((8, 6, 4), 0.5, 0.75, scheme=scheme, approach=approach, rng=0)
    mask = schedule.mask
    assert all((mask[..., a] == mask[..., b]).all() for a, b in sp.SCHEMES[scheme])
    assert set(mask.sum(axis=-1).flat) == {0, 6}
    assert (schedule.indel_coverage, schedule.component_coverage) == (0.5, 0.75)
    varies = [bool((mask != mask.take([0], axis=j)).any()) for j in range(3)]
    assert varies == [True, approach != "A3", approach == "A1"]


def test_all_six_pairs_of_reads_are_equally_likely():
    subsets = pcs((120, 100), 1, 0.5, rng=0).mask.reshape(-1, 4)
    counts = np.unique(subsets, axis=0, return_counts=True)[1]
    assert len(counts) == 6
    assert np.abs(counts - 2000).max() < 4 * np.sqrt(2000)


def test_the_partial_component_families():
    assert (sp.rpd((5, 4, 3), rng=0).mask.sum(axis=-1) == 1).all()
    assert (sp.rpd((5, 4, 3), scheme="S4", rng=0).mask.sum(axis=-1) == 2).all()
    for method in ("random", "exponential"):
        equal = sp.equal_coverage_pcs((10, 10), 0.3, method=method, rng=0)
        assert equal.mask.sum(axis=(0, 1)).tolist() == [30] * 4
        assert not equal.is_full_component
    assert set(sp.general_pcs((20, 20), 0.5, rng=0).mask.sum(axis=-1).flat) == {0, 1, 2, 3, 4}


@pytest.mark.parametrize("kind", ["nus", "rpd", "fcpcs", "pcs", "general"])
@pytest.mark.parametrize("coverage", [0.125, 0.25])
def test_every_kind_takes_the_same_time_at_the_same_coverage(kind, coverage):
    assert make_schedule(kind, (8, 12), coverage, rng=0).coverage == coverage


@given(dense.schedules())
def test_the_acquisition_operator_is_the_dense_matrix(schedule):
    rng, matrix = np.random.default_rng(0), dense.acquisition_matrix(schedule)
    x, y = rng.standard_normal(schedule.mask.shape), rng.standard_normal(schedule.count)
    operator = Acquisition(schedule)
    assert operator.shape == matrix.shape
    assert_allclose(operator.forward(x), matrix @ x.ravel(), atol=1e-12)
    assert_allclose(operator.adjoint(y).ravel(), matrix.T @ y, atol=1e-12)


def test_a_schedule_is_safe_from_later_changes_to_its_mask():
    mask = np.ones((3, 2), dtype=bool)
    schedule = Schedule(mask)
    mask[0] = False
    assert (schedule.shape, schedule.coverage) == ((3,), 1)
    assert not schedule.mask.flags.writeable


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Schedule(np.zeros((4, 2), bool)), "empty"),
        (lambda: Schedule(np.ones((4, 4), bool)), "shape"),
        (lambda: Schedule(np.full((4, 2), 0.5)), "True and False"),
        (lambda: Schedule.from_points([0, 8], 8), r"\(8\) is off the grid 8"),
        (lambda: Schedule.from_points([[0, -1]], (8, 8)), "off the grid"),
        (lambda: nus(8, 0.01), "empty"),
        (lambda: nus(8, 25), "fraction"),
        (lambda: nus(8, float("nan")), "fraction"),
        (lambda: nus(8, count=9), "9 of the grid's 8"),
        (lambda: nus(8), "coverage or a count"),
        (lambda: nus((8, 0), 0.5), "whole numbers"),
        (lambda: nus((10**5, 10**5), 0.5), "limit"),
        (lambda: nus(8, 0.5, method="sine"), "no method"),
        (lambda: pcs((8, 8), 1, 0.3), "0.25, 0.5, 0.75, 1"),
        (lambda: pcs((8, 8), scheme="S2"), "three-dimensional"),
        (lambda: pcs((8, 8), approach="A1"), "needs a scheme"),
        (lambda: make_schedule("rpd", (8, 8), 0.5), "at most δ = 0.25"),
        (lambda: Acquisition(nus(8, 0.5)).forward(np.ones((7, 2))), "needs"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
