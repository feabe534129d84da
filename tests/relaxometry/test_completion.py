"""Program (2.8), sampling by weight and the search for the isometry constant."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from nmrlib.relaxometry import (
    Compression,
    Kernel,
    complete,
    log_grid,
    model,
    paper_kernels,
    simulate,
    undersample,
)
from nmrlib.relaxometry._models import chances
from nmrlib.relaxometry.solvers._isometry import extremes, stretch

GRID = log_grid(0.01, 1, 12)
KERNELS = (
    Kernel.saturation_recovery(np.geomspace(0.005, 3, 9), GRID),
    Kernel.decay(np.geomspace(0.005, 1, 25), GRID),
)
SMALL = Compression(*KERNELS, ranks=(4, 5))
FRAME = np.kron(*SMALL.bases)


def problem(fraction, seed=0):
    """Data with gaps, the dense operator R, the measurements, and the least residual."""
    data = undersample(simulate(model(3, 12), *KERNELS, 25, rng=seed), fraction, rng=seed)
    rows, y = FRAME[~np.isnan(data).ravel()], data[~np.isnan(data)]
    return data, rows, y, np.linalg.norm(rows @ np.linalg.lstsq(rows, y)[0] - y)


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
@pytest.mark.parametrize("slack", [1e-4, 0.01, 0.5])
@pytest.mark.parametrize(("fraction", "seed"), [(0.07, 0), (0.4, 1), (1, 2)])
def test_a_residual_gives_cvxpys_least_nuclear_norm(fraction, seed, slack, scale):
    data, rows, y, least = problem(fraction, seed)
    eps, x = least + slack * np.linalg.norm(y), cp.Variable((4, 5))
    fits = cp.norm(rows @ cp.vec(x, order="C") - y) <= eps
    best = cp.Problem(cp.Minimize(cp.normNuc(x)), [fits]).solve("CLARABEL")
    found = complete(scale * data, SMALL, residual=scale * eps).compressed / scale
    assert np.linalg.norm(rows @ found.ravel() - y) == pytest.approx(eps, rel=1e-6)
    assert np.linalg.norm(found, "nuc") == pytest.approx(best, rel=1e-6)
    assert_allclose(found, x.value, atol=1e-3 * best)


def test_the_threshold_reported_gives_the_same_matrix_at_the_papers_size():
    kernels = paper_kernels(24)
    clean = kernels[0].matrix @ model(3, 24) @ kernels[1].matrix.T
    data = undersample(simulate(model(3, 24), *kernels, 25, rng=0), 0.1, rng=0)
    compression = Compression(*kernels)
    found = complete(data, compression, residual=np.sqrt(np.nansum((data - clean) ** 2)))
    again = complete(data, compression, threshold=found.threshold).compressed
    assert_allclose(found.compressed, again, atol=1e-5 * np.linalg.norm(again))


def test_a_residual_of_zero_fits_noiseless_data_exactly():
    whole = Compression(*(Kernel.decay([0.1, 0.5], GRID),) * 2)
    found = complete([[1, 1], [1, np.nan]], whole, residual=0)
    assert_allclose(whole.expand(found.compressed), 1, atol=1e-3)


@pytest.mark.parametrize("times", [1.0001, np.inf])
def test_a_residual_larger_than_the_data_gives_zero(times):
    data, _, y, _ = problem(0.4)
    assert not complete(data, SMALL, residual=times * np.linalg.norm(y)).compressed.any()


def test_a_residual_that_cannot_be_reached_or_makes_no_sense():
    data, _, _, least = problem(0.4)
    with pytest.raises(ValueError, match=f"cannot be reached.*leaves {least:.6g}"):
        complete(data, SMALL, residual=0.999 * least)
    assert complete(data, SMALL, residual=least).converged
    for bad in (-1, np.nan):
        with pytest.raises(ValueError, match="0 or more"):
            complete(data, SMALL, residual=bad)
    for other in ({"threshold": 1}, {"method": "least-squares"}):
        with pytest.raises(ValueError, match="threshold's place"):
            complete(data, SMALL, residual=1, **other)
    with pytest.warns(UserWarning, match="did not converge"):
        assert not complete(data, SMALL, residual=1.1 * least, max_iterations=2).converged


def test_empty_rows_are_filled_in_if_the_rank_allows():
    clean = SMALL.expand(np.random.default_rng(0).standard_normal((4, 5)))
    data = clean.copy()
    data[1::2] = np.nan
    assert_allclose(SMALL.expand(complete(data, SMALL, residual=0).compressed), clean, atol=1e-6)
    with pytest.warns(UserWarning, match="no more than the 5 rows"):
        complete(data, Compression(*KERNELS, ranks=(6, 5)))


def test_entries_are_kept_as_often_as_their_weights_say():
    weights = np.tile([0, 1, 2, 3, 40.0], (20, 1))
    expected = np.array([0, 0.25, 0.5, 0.75, 1])
    assert_allclose(chances(weights, 50)[0], expected)
    kept = ~np.isnan([undersample(weights, 0.5, weights=weights, rng=i) for i in range(500)])
    assert (kept.sum(axis=(1, 2)) == 50).all()
    assert_allclose(kept.mean(axis=(0, 1)), expected, atol=0.02)  # four standard errors
    assert_allclose(undersample(weights, 1, weights=weights + 1), weights)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": np.ones(4)}, "shape"),
        ({"weights": np.ones((4, 4)), "rows": True}, "scattered"),
        ({"weights": -np.ones((4, 4))}, "0 or more"),
        ({"weights": np.full((4, 4), np.nan)}, "finite"),
        ({"weights": np.eye(4)}, "only 4"),
    ],
)
def test_bad_weights(options, message):
    with pytest.raises(ValueError, match=message):
        undersample(np.ones((4, 4)), 0.5, **options)


def test_the_normal_matrix_counts_entries_by_their_weights():
    counts = np.random.default_rng(0).integers(0, 3, (9, 25)) / 2
    assert_allclose(SMALL.normal_matrix(counts), FRAME.T * counts.ravel() @ FRAME, atol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_extreme_stretches(seed):
    rows = np.random.default_rng(seed).standard_normal((12, 6))
    normal = rows.T @ rows
    # A 2 × 3 matrix of rank 1 has a left factor with one angle, which can be scanned.
    lefts = [np.kron([[np.cos(t)], [np.sin(t)]], np.eye(3)) for t in np.linspace(0, np.pi, 2000)]
    scanned = np.linalg.svd(rows @ np.array(lefts), compute_uv=False)
    worst = extremes(normal, (2, 3), 1)
    assert (np.linalg.matrix_rank(worst, 1e-12) == 1).all()
    assert_allclose(stretch(normal, worst), [scanned.min(), scanned.max()], rtol=1e-3)
    exact = np.linalg.svd(rows, compute_uv=False)[[-1, 0]]
    assert_allclose(stretch(normal, extremes(normal, (2, 3), 2)), exact)
    with pytest.raises(ValueError, match="from 1 to 2"):
        extremes(normal, (2, 3), 3)
