"""The default method's fast arithmetic, against the same thing written with dense matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import convolve1d
from support.simulations.simulated import crowded

from nmrlib.hypercomplex import factorizable
from nmrlib.recovery.solvers import _frame
from nmrlib.recovery.solvers._frame import Frame, product
from nmrlib.recovery.solvers._thresholding import Recipe, threshold
from nmrlib.sampling import make_schedule


@pytest.fixture(params=["matrices", "fft"])
def _either_path(request, monkeypatch):
    for limit in ("_LARGEST_MATRIX", "_LARGEST_STACKED"):
        monkeypatch.setattr(_frame, limit, 0 if request.param == "fft" else 2**30)
    monkeypatch.setattr(_frame, "_CACHED", 1000)  # so that the FFT takes several pieces


def waves(grid, shape, delays):
    """The FID of each value of a spectrum in turn: (*shape, *grid, components)."""
    fids, times = np.empty((*shape, *grid, 2 ** len(grid))), np.indices(grid, sparse=True)
    for at in np.ndindex(*shape):
        factors = [
            1j**part * np.exp(2j * np.pi * np.fft.fftfreq(n)[k] * (t + (delay or 0))) / np.sqrt(n)
            for part, k, n, t, delay in zip(
                at[::2], at[1::2], shape[1::2], times, delays, strict=True
            )
        ]
        fids[at] = factorizable(*factors)
    return fids


def plain(samples, mask, delays, shape, recipe, neighbours, noise):
    """One block's model, in double precision, with spectra of shape (columns, *shape)."""
    whole, d = waves(mask.shape[:-1], shape, delays), len(delays)
    forward, parts = whole[..., mask], tuple(range(1, 2 * d, 2))
    weights, kernel = np.ones(mask.sum()), np.r_[neighbours[::-1], 1, neighbours]
    for times, delay in zip(np.nonzero(mask), delays, strict=False):
        weights *= 1 if delay is None else np.clip(0.5 + times / 2 + delay, 0.5, 1)

    def adjoint(values):
        return np.tensordot(values * weights, forward, (1, -1))

    def local_power(x):
        power = np.sum(x**2, axis=parts, keepdims=True)
        for axis in parts:
            power = convolve1d(power, [0.25, 0.5, 0.25], axis + 1, mode="wrap")
        total, counted = (convolve1d(p, kernel, 0, mode="constant") for p in (power, power * 0 + 1))
        return total / counted

    each_column = {"axis": tuple(range(1, 2 * d + 1)), "keepdims": True}
    level = local_power(adjoint(samples)).max(**each_column)
    floor = np.maximum(
        recipe.depth**2 * level, np.sum(weights**2) / np.prod(shape[1::2]) * (noise / 2) ** 2
    )
    drop, full = (floor / level) ** (1 / recipe.rounds), False
    x = previous = np.zeros((len(samples), *shape))
    shares = np.ones_like(x)
    for i in range(recipe.rounds * recipe.steps):
        ahead = x + recipe.momentum * (x - previous)
        trial = ahead + shares * adjoint(samples - np.tensordot(ahead, forward, 2 * d))
        if i % recipe.steps == 0:
            level = np.where(full, level, level * drop)
            kept = np.maximum(0, 1 - np.sqrt(level / local_power(trial)) ** 1.25)
            unknowns = np.sum(kept * shares / shares.max(), **each_column)
            full = unknowns > recipe.capacity * mask.sum()
        previous, x, shares = x, kept * trial, np.ones_like(x)
        for axis, delay in zip(parts, delays, strict=True):
            real, imaginary = (np.linalg.norm(x.take(part, axis)) for part in (0, 1))
            if delay is not None:
                doubt = np.clip(1.35 * imaginary / real, 0.01, 1)
                overshoot = 0.8 * (1 - doubt) / (1 + doubt) * abs(np.sin(2 * np.pi * delay))
                np.moveaxis(shares, axis, -1)[...] *= np.array([2, 2 * doubt]) / (1 + doubt)
                shares /= 1 + overshoot
    return np.tensordot(x, whole, 2 * d)


@pytest.mark.usefixtures("_either_path")
@pytest.mark.parametrize("kind", ["nus", "pcs"])
@pytest.mark.parametrize(
    ("grid", "delays"),
    [((24,), [0.5]), ((24,), [0.31]), ((24,), [-0.09]), ((6, 7), [None, 0.4]), ((6, 7), [1, 0.5])],
)
def test_thresholding_matches_its_plain_twin(kind, grid, delays):
    mask = make_schedule(kind, grid, 0.4, rng=0).mask
    samples, neighbours = crowded(0, grid, 9, 6)[:, mask], np.array([0.8, 0.3])
    recipe = Recipe(
        2, rounds=12, steps=2, momentum=0.75, soft=False, depth=1e-4, fall=1, capacity=1
    )
    frame = Frame(mask, delays, recipe.oversampling)
    expected = plain(samples, mask, delays, frame.shape, recipe, neighbours, 0.02)
    assert_allclose(threshold(samples, frame, recipe, neighbours, 0.02)[0], expected, atol=1e-4)


@pytest.mark.usefixtures("_either_path")
@pytest.mark.parametrize("delay", [-5.3, -1, -0.75, -0.25, -0.09, 0, 0.16, 0.25, 0.31, 1, 7.25])
def test_no_delay_makes_the_steps_diverge(delay):
    """The worst case: every point measured, the most momentum, and a spectrum that is real."""
    mask, times = np.ones((64, 2), dtype=bool), np.arange(64) + delay
    fid = np.exp(2j * np.pi * 0.47 * times - abs(times) / 40)
    samples = np.c_[fid.real, fid.imag].reshape(1, -1)
    recipe = Recipe(2, rounds=100, steps=2, momentum=0.89, soft=False, depth=1e-4, fall=0.5)
    model, _ = threshold(samples, Frame(mask, [delay], 2), recipe, np.empty(0), 0)
    assert np.linalg.norm(model.ravel() - samples) < 0.02 * np.linalg.norm(samples)


def test_a_product_in_pieces_is_the_whole_product():
    rng = np.random.default_rng(0)
    a, b = rng.standard_normal((101, 300)), rng.standard_normal((3, 300, 90))
    assert_allclose(product(a, b, np.empty((3, 101, 90))), a @ b, atol=1e-12)
