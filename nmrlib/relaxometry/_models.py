"""The simulated experiment of Cloninger et al., section 5."""

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Seed
from nmrlib.relaxometry.solvers._kernels import Kernel, log_grid

_GRID_ENDS = (0.01, 1)
"""The paper's shortest and longest relaxation times, in s."""

# The centre, the widths in decades along and across the diagonal, and the volume. The paper gives
# the centres, Model 1's width, and a ridge's ratio of variances, 7; the rest is our choice.
_RIDGE = (0.1, 0.1, 0.09 * 7**0.5, 0.09)
_MODELS = {
    1: [(0.1, 0.1, 0.087, 0.087, 1.0)],
    2: [(*_RIDGE, 1.0)],
    3: [(*_RIDGE, 0.7), (0.05, 0.4, 0.09, 0.09, 0.3)],
    4: [(0.06, 0.03, 0.1, 0.1, 0.5), (0.4, 0.2, 0.1, 0.1, 0.5)],
}


def paper_kernels(size: int = 64) -> tuple[Kernel, Kernel]:
    """Return the kernels of Cloninger et al., on a grid from 0.01 to 1 s.

    Parameters
    ----------
    size : int, default 64
        The number of grid values.

    Returns
    -------
    first : Kernel
        Saturation recovery at 30 delays, from 0.5 ms to 4 s.
    second : Kernel
        T2 decay at 4000 echoes, from 0.2 ms to 0.4 s.
    """
    grid = log_grid(*_GRID_ENDS, size)
    return (
        Kernel.saturation_recovery(np.geomspace(0.0005, 4, 30), grid),
        Kernel.decay(np.linspace(0.0002, 0.4, 4000), grid),
    )


def model(number: int, size: int = 64) -> Array:
    """Return a simulated density that sums to 1, on the grid of `paper_kernels`.

    Parameters
    ----------
    number : {1, 2, 3, 4}
        Models 1 to 3 are the paper's: a round peak, a ridge, and both. Model 4 is two round peaks.
    size : int, default 64
        The number of grid values along each axis.

    Returns
    -------
    ndarray, shape (size, size)
        The density, with a row for each T1 and a column for each T2.
    """
    if number not in _MODELS:
        raise ValueError(f"The models are numbered 1 to {len(_MODELS)}, not {number}.")
    logs, density = np.log10(log_grid(*_GRID_ENDS, size)), np.zeros((size, size))
    for x, y, along, across, volume in _MODELS[number]:
        dx, dy = logs[:, None] - np.log10(x), logs - np.log10(y)
        peak = np.exp(-(((dx + dy) / along) ** 2 + ((dx - dy) / across) ** 2) / 4)
        density += volume * peak / peak.sum()
    return density


def simulate(
    density: ArrayLike, kernel1: Kernel, kernel2: Kernel, snr: float, *, rng: Seed = None
) -> Array:
    """Return simulated data, K1 F K2ᵀ + E, where E is white noise.

    Parameters
    ----------
    density : array_like, shape (m1, m2)
        F, on the kernels' grids.
    kernel1, kernel2 : Kernel
        K1 and K2.
    snr : float
        10 log10(‖M‖²/‖E‖²) in dB, for the noiseless data M. The noise is scaled to give it exactly.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    ndarray, shape (n1, n2)
        A row for each point of K1, and a column for each point of K2.

    Examples
    --------
    >>> simulate(model(1), *paper_kernels(), snr=30, rng=1).shape
    (30, 4000)
    """
    clean = kernel1.matrix @ np.asarray(density) @ kernel2.matrix.T
    noise = np.random.default_rng(rng).standard_normal(clean.shape)
    return clean + noise * (np.linalg.norm(clean) / np.linalg.norm(noise) / 10 ** (snr / 20))


def chances(weights: ArrayLike, count: int) -> Array:
    """Return probabilities that add up to `count`, in proportion to `weights` but at most 1."""
    weights = np.asarray(weights, dtype=float)
    if not (np.isfinite(weights) & (weights >= 0)).all():
        raise ValueError("The weights must be finite, and 0 or more.")
    if (positive := np.count_nonzero(weights)) < count:
        raise ValueError(f"{count} entries cannot be kept: only {positive} have a weight above 0.")
    certain = np.zeros(weights.shape, dtype=bool)
    while (rest := np.where(certain, 0, weights)).any():
        rest = rest / rest.sum() * (count - certain.sum())
        if rest.max() <= 1:
            break
        certain |= rest > 1
    return certain + rest


def undersample(
    data: ArrayLike,
    fraction: float,
    *,
    rows: bool = False,
    weights: ArrayLike | None = None,
    rng: Seed = None,
) -> Array:
    """Return a copy that keeps a fraction of the entries at random and is NaN elsewhere.

    Parameters
    ----------
    data : array_like
        Real values.
    fraction : float
        The share to keep, above 0 and at most 1.
    rows : bool, default False
        Keep whole rows, one drawn from each of as many equal runs of rows.
    weights : array_like, optional
        One for each entry, and not with `rows`. The chance of being kept is very nearly in
        proportion to the weight, but stops at 1. `Compression.incoherence` gives the frame's own
        weights.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    ndarray
        Of the data's shape.
    """
    data, rng = np.asarray(data, dtype=float), np.random.default_rng(rng)
    total = len(data) if rows else data.size
    if not 0 < fraction <= 1 or (count := round(fraction * total)) == 0:
        raise ValueError(
            f"A fraction of {fraction:g} must be at most 1 and keep some of the {total} "
            f"{'rows' if rows else 'entries'}."
        )
    kept = np.full(data.shape, np.nan)
    if weights is not None:
        if rows or np.shape(weights) != data.shape:
            raise ValueError(
                f"Weights are for scattered entries, and need the data's shape, {data.shape}."
            )
        # Rosén's Pareto sampling: an exact count, and a choice that rounding does not disturb.
        chance, draws = chances(weights, count).ravel(), rng.random(total)
        with np.errstate(divide="ignore"):
            keys = draws / (1 - draws) * (1 - chance) / chance
        chosen = np.argpartition(keys, count - 1)[:count]
        kept.flat[chosen] = data.flat[chosen]
    elif rows:
        edges = np.arange(count + 1) * total // count
        chosen = rng.integers(edges[:-1], edges[1:])
        kept[chosen] = data[chosen]
    else:
        chosen = rng.choice(total, count, replace=False, shuffle=False)
        kept.flat[chosen] = data.flat[chosen]
    return kept
