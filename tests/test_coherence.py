import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose
from support.references import dense

from nmrlib import coherence as co
from nmrlib import hypercomplex as hc
from nmrlib.coherence import _search
from nmrlib.sampling import (
    APPROACHES,
    SCHEMES,
    Schedule,
    equal_coverage_pcs,
    general_pcs,
    nus,
    pcs,
    rpd,
    uniform,
)


def hold_against_dense(schedule):
    shape, whole = schedule.shape, dense.hpsf(schedule)
    sidelobes = dense.off_diagonal(whole)
    worst = co.worst_pair(schedule)
    assert_allclose(worst.value, sidelobes.max(), rtol=1e-9, atol=1e-12)
    pair = tuple(np.ravel_multi_index(k, shape) for k in (worst.first, worst.second))
    assert_allclose(whole[pair], worst.value, rtol=1e-9, atol=1e-12)
    assert (worst.first == worst.second) == math.isinf(worst.value)
    for flat in {0, 1, len(whole) // 2, len(whole) - 1}:
        spike = np.unravel_index(flat, shape)
        assert_allclose(
            co.point_spread(schedule, spike).ravel(), whole[flat], rtol=1e-9, atol=1e-12
        )
        assert_allclose(co.coherence(schedule, spike), sidelobes[flat].max(), rtol=1e-9, atol=1e-12)


@settings(max_examples=250)
@given(dense.schedules())
def test_any_mask_matches_the_dense_matrix(schedule):
    hold_against_dense(schedule)


@pytest.mark.parametrize(("scheme", "approach"), list(itertools.product(SCHEMES, APPROACHES)))
def test_schemes_and_approaches_match_the_dense_matrix(scheme, approach):
    hold_against_dense(pcs((6, 3, 5), 1, 0.75, scheme=scheme, approach=approach, rng=1))


@given(dense.schedules())
def test_gram_blocks_and_weights_match_the_dense_matrix(schedule):
    blocks, grid = dense.gram_blocks(schedule), list(np.ndindex(*schedule.shape))
    for i, j in [(0, 0), (1, 1), (0, 1), (1, -1), (len(grid) // 2, 1)]:
        assert_allclose(co.gram_block(schedule, grid[i], grid[j]), blocks[i, j], atol=1e-13)
    least = [np.linalg.eigvalsh(blocks[i, i])[0] for i in range(len(grid))]
    assert_allclose(co.group_weights(schedule).ravel() ** 2, least, atol=1e-12)


@pytest.mark.parametrize("shape", [(201,), (256,), (18, 24), (21, 16), (19, 17), (6, 7, 5)])
@pytest.mark.parametrize("coverage", [0.25, 0.9])
def test_pruning_loses_nothing_on_grids_cut_into_many_pieces(shape, coverage, monkeypatch):
    monkeypatch.setattr(_search, "_TABLE_ENTRIES", 256)
    schedule = general_pcs(shape, coverage, rng=2)
    columns = []
    for spike in np.ndindex(*shape):
        spread = co.point_spread(schedule, spike)
        spread[spike] = 0
        columns.append(spread.max())
    seen = []
    found = co.coherence(schedule, progress=lambda done, total: seen.append((done, total)))
    assert found == pytest.approx(max(columns), rel=1e-12)
    assert seen[-1][0] == seen[-1][1]


def test_lemma_11_1_nus_does_not_leak_along_a_uniform_dimension():
    mask = np.broadcast_to(nus(9, count=4, rng=0).mask[:, None, :1], (9, 6, 4))
    blocks = dense.gram_blocks(Schedule(mask)).reshape(9, 6, 9, 6, 4, 4)
    spread = co.point_spread(Schedule(mask), (2, 4))
    assert np.abs(np.delete(blocks[2, 4], 4, axis=1)).max() < 1e-14
    assert not np.delete(spread, 4, axis=1).any()
    assert np.delete(spread[:, 4], 2).max() > 0.1


@pytest.mark.parametrize(
    ("scheme", "planes"), [("S1", [2, 5]), ("S2", [2, 5]), ("S3", [2, 5]), ("S4", [2])]
)
def test_lemma_12_1_pcs_leaks_to_the_mirror_plane_only_without_quadrature(scheme, planes):
    schedule = pcs((4, 3, 7), 1, 0.5, scheme=scheme, rng=0)
    blocks = dense.gram_blocks(schedule).reshape(4, 3, 7, 4, 3, 7, 64)[1, 1, 2]
    assert np.flatnonzero(np.abs(blocks).max(axis=(0, 1, 3)) > 1e-13).tolist() == planes
    assert np.flatnonzero(co.point_spread(schedule, (1, 1, 2)).max(axis=(0, 1))).tolist() == planes


@pytest.mark.parametrize("approach", ["A2", "A3"])
def test_quadrature_detection_lets_the_direct_dimension_be_dropped(approach):
    whole = pcs((12, 9, 8), 1, 0.5, scheme="S4", approach=approach, rng=3)
    indirect = Schedule(whole.mask[:, :, 0, :4])
    assert co.coherence(whole) == pytest.approx(co.coherence(indirect), rel=1e-12)


@pytest.mark.parametrize("shape", [(15,), (6, 7), (3, 4, 5)])
def test_traditional_measures_follow_the_complex_matrix(shape):
    schedule = nus(shape, 0.4, rng=4)
    grid = np.array(list(np.ndindex(*shape)))
    a = np.exp(2j * np.pi * (schedule.points / shape) @ grid.T)
    gram = a.conj().T @ a / len(a)
    assert_allclose(co.traditional_point_spread(schedule).ravel(), gram[:, 0], atol=1e-13)
    mu = dense.off_diagonal(np.abs(gram)).max()
    assert co.traditional_coherence(schedule) == pytest.approx(mu)
    assert co.coherence(schedule) == pytest.approx(mu)
    assert co.peak_to_sidelobe(schedule) == pytest.approx(1 / mu)
    moduli = hc.modulus(dense.gram_blocks(schedule)[0, 1:, :, 0]) / schedule.coverage
    assert co.modulus_coherence(schedule) == pytest.approx(moduli.max())


def test_a_difference_set_meets_the_welch_bound():
    squares_mod_31 = sorted({t * t % 31 for t in range(1, 31)})
    welch = math.sqrt((31 - 15) / (15 * 30))
    assert co.coherence(Schedule.from_points(squares_mod_31, 31)) == pytest.approx(welch)


def test_uniform_sampling_has_no_sidelobes():
    schedule = uniform((7, 11))
    assert co.coherence(schedule) == 0
    assert co.peak_to_sidelobe(schedule) == math.inf
    assert co.guaranteed_sparsity(schedule) == 77


@pytest.mark.parametrize(
    ("mu", "peaks"),
    [
        (math.inf, 0),
        (1.5, 0),
        (1, 0),
        (0.99, 1),
        (1 / 3, 1),
        (1 / 3 - 1e-16, 1),
        (0.33, 2),
        (0.1, 5),
    ],
)
def test_guaranteed_sparsity_is_strictly_below_the_bound(mu, peaks):
    assert co.guaranteed_sparsity(mu) == peaks


def test_a_component_never_measured_is_infinite_and_explained():
    mask = uniform((6, 6)).mask.copy()
    mask[..., 2] = False
    result = co.score(Schedule(mask))
    assert result.coherence == result.origin_coherence == math.inf
    assert result.guaranteed_sparsity == 0
    assert "never measures component i2" in result.explanation


def test_alternating_reads_hide_a_quarter_frequency_peak():
    mask = np.tile([[True, False], [False, True]], (8, 1))
    result = co.score(Schedule(mask))
    assert result.coherence == math.inf
    assert "frequency 4" in result.explanation


def test_score_names_the_two_coherences_apart():
    schedule = equal_coverage_pcs((40, 40), 0.25, rng=0)
    result = co.score(schedule)
    assert result.origin_coherence == co.coherence(schedule, spike=(0, 0)) < result.coherence
    assert (result.reads, result.coverage, result.peak_to_sidelobe) == (1600, 0.25, None)


def test_negative_frequencies_count_from_the_end():
    schedule = rpd((8, 9), rng=0)
    assert_allclose(co.point_spread(schedule, (-1, -2)), co.point_spread(schedule, (7, 7)))


@pytest.mark.parametrize(
    ("spike", "cause"), [((8, 0), "off the grid"), ((1,), "2 whole"), ((0.5, 1), "2 whole")]
)
def test_a_bad_spike_is_named(spike, cause):
    with pytest.raises(ValueError, match=cause):
        co.coherence(rpd((8, 9), rng=0), spike)
