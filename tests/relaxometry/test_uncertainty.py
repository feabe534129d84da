from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import nnls

from nmrlib.relaxometry import (
    Kernel,
    Measurement,
    Uncertainty,
    analyse,
    invert,
    log_grid,
    model,
    paper_kernels,
    resample,
    simulate,
    undersample,
)
from nmrlib.relaxometry.solvers._newton import solve
from nmrlib.relaxometry.solvers._problem import Operator
from nmrlib.relaxometry.solvers._pruning import _Scaled

ECHOES, DELAYS = 4e-3 * np.arange(1, 301), np.geomspace(1e-3, 5, 18)


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


def decay(seed, noise=0.005):
    clean = 0.4 * np.exp(-ECHOES / 0.02) + 0.6 * np.exp(-ECHOES / 0.15)
    return clean + noise * np.random.default_rng(seed).standard_normal(len(ECHOES))


def recovery(seed):
    clean = 1 - 1.8 * (0.4 * np.exp(-DELAYS / 0.02) + 0.6 * np.exp(-DELAYS / 0.4))
    return clean + 0.005 * np.random.default_rng(seed).standard_normal(len(DELAYS))


def test_draws_match_the_scatter_of_fresh_noise():
    kernels, region = paper_kernels(20), [(0.01, 0.15), None]
    fresh = [
        invert(simulate(model(4, 20), *kernels, 20, rng=seed), *kernels, 10) for seed in range(60)
    ]
    spread = Uncertainty(fresh[0], resample(fresh[0], 60, rng=0).densities)
    # Two standard deviations from 60 draws each have a ratio that scatters by 13%.
    assert spread.volume(region).error == pytest.approx(
        np.std([r.volume(region) for r in fresh]), rel=0.4
    )
    assert spread.log_mean()[1].error == pytest.approx(
        np.std([r.log_mean[1] for r in fresh]), rel=0.4
    )


@pytest.mark.filterwarnings("ignore:.*edge of the")
@pytest.mark.parametrize(
    ("kind", "points", "curve", "slow"),
    [("t2", ECHOES, decay, 0.15), ("ir", DELAYS, recovery, 0.4)],
)
def test_two_errors_hold_the_truth_and_are_not_much_too_wide(kind, points, curve, slow):
    fast, truth = [(0, np.sqrt(0.02 * slow))], [1, 0.02**0.4 * slow**0.6, 0.4, 0.4]
    misses, errors = [], []
    for seed in range(25):
        spread = resample(analyse(Measurement(curve(seed), (points,), (kind,))), 10, rng=100 + seed)
        found = spread.volume(), *spread.log_mean(), spread.volume(fast), spread.share(fast)
        misses.append([each.value - true for each, true in zip(found, truth, strict=True)])
        errors.append([each.error for each in found])
    assert np.mean(np.abs(misses) <= 2 * np.array(errors)) >= 0.9
    assert (rms(errors) < 2 * rms(misses)).all()


def test_the_bias_of_heavy_smoothing_is_in_the_error():
    result = invert(decay(0), Kernel.decay(ECHOES, log_grid(4e-3, 3, 64)), alpha=100)
    spread = resample(result, 20, rng=0)
    found, scatter = spread.volume(), Uncertainty(result, spread.densities).volume().error
    assert found.value == result.volume()
    assert 3 * scatter < abs(found.value - 1) < 2 * found.error


def test_an_estimated_beta_or_offset_widens_the_error():
    result = analyse(Measurement(recovery(0), (DELAYS,), ("ir",)))
    free, held = (resample(r, 30, rng=0) for r in (result, replace(result, beta_axes=())))
    assert free.log_mean()[0].error > 1.2 * held.log_mean()[0].error
    kernel = Kernel.decay(ECHOES[:100], log_grid(0.01, 1, 48))
    free, held = (
        resample(invert(decay(0)[:100], kernel, offset=offset), 30, rng=0)
        for offset in (True, False)
    )
    assert free.volume().error > 1.2 * held.volume().error


def test_weighted_noise_goes_where_it_was():
    kernel, errors = Kernel.decay(ECHOES, log_grid(0.01, 1, 48)), []
    for sigma in np.geomspace(0.001, 0.02, 300), np.geomspace(0.02, 0.001, 300):
        errors.append(resample(invert(decay(0, sigma), kernel, sigma=sigma), rng=0).volume().error)
    # The total is read from the first echoes.
    assert errors[1] > 4 * errors[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"method": "completion"}, {"penalty": "adaptive"}])
def test_a_map_with_missing_entries(options):
    grid, steps = log_grid(0.01, 1, 20), []
    kernels = Kernel.saturation_recovery(DELAYS, grid), Kernel.decay(ECHOES, grid)
    data = undersample(simulate(model(4, 20), *kernels, 30, rng=0), 0.5, rng=0)
    result = invert(data, *kernels, **options)
    spread = resample(result, 6, rng=0, progress=lambda *step: steps.append(step))
    assert steps == [(done, 6) for done in range(1, 7)]
    assert abs(spread.volume().value - 1) < 2 * spread.volume().error < 0.1
    mask = np.broadcast_to(grid[:, None] <= 0.15, (20, 20))
    assert spread.share(mask) == spread.share([(0, 0.15), None])
    assert spread.share().error == 0


@pytest.mark.filterwarnings("error")
def test_draws_with_an_empty_region_are_left_out_of_its_mean():
    kernel = Kernel.decay(ECHOES, [0.01, 0.1, 1])
    result = replace(invert(decay(0), kernel, alpha=1), density=np.array([0, 1.0, 0]))
    spread = Uncertainty(result, np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1]]))
    assert spread.log_mean([(0, 0.5)])[0].error == pytest.approx(np.std([0.01, 0.1], ddof=1))
    assert np.isnan(spread.log_mean([(0.5, 2)])[0].error)


def test_too_few_points_to_show_the_noise_are_warned_of():
    kernel = Kernel.inversion_recovery(DELAYS[::5], log_grid(1e-3, 5, 32), 1.8)
    with pytest.warns(UserWarning, match="too small"):
        resample(invert(recovery(0)[::5], kernel, alpha=1e-3), 2, rng=0)


def test_scaled_columns_are_a_weighted_penalty():
    rng, grid = np.random.default_rng(0), log_grid(0.01, 1, 6)
    kernels = Kernel.saturation_recovery(DELAYS, grid), Kernel.decay(ECHOES[::10], grid)
    data, scales = simulate(model(4, 6), *kernels, 20, rng=rng), rng.uniform(0.1, 2, (6, 6))
    operator = Operator(*kernels, np.ones(data.shape, dtype=bool))
    found = solve(_Scaled(operator, scales), operator.reduce(data).values, 0.1).density * scales
    stacked = np.vstack(
        [np.kron(kernels[0].matrix, kernels[1].matrix), np.diag(0.1**0.5 / scales.ravel())]
    )
    assert_allclose(found.ravel(), nnls(stacked, np.r_[data.ravel(), np.zeros(36)])[0], atol=1e-6)
