"""The simulated experiment of Cloninger et al., section 5."""

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Seed
from nmrlib.relaxometry.solvers._kernels import Kernel, log_grid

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
    """Return the paper's kernels, of 30 recovery delays and 4000 echoes, on 0.01 to 1 s."""
    grid = log_grid(0.01, 1, size)
    return (
        Kernel.saturation_recovery(np.geomspace(0.0005, 4, 30), grid),
        Kernel.decay(np.linspace(0.0002, 0.4, 4000), grid),
    )


def model(number: int, size: int = 64) -> Array:
    """Return a simulated density that sums to 1, on the grid of `paper_kernels`.

    Models 1 to 3 are the paper's: a round peak, a ridge, and both. Model 4 is two round peaks.
    """
    if number not in _MODELS:
        raise ValueError(f"The models are numbered 1 to {len(_MODELS)}, not {number}.")
    logs, density = np.log10(log_grid(0.01, 1, size)), np.zeros((size, size))
    for x, y, along, across, volume in _MODELS[number]:
        dx, dy = logs[:, None] - np.log10(x), logs - np.log10(y)
        peak = np.exp(-(((dx + dy) / along) ** 2 + ((dx - dy) / across) ** 2) / 4)
        density += volume * peak / peak.sum()
    return density


def simulate(
    density: ArrayLike, kernel1: Kernel, kernel2: Kernel, snr: float, *, rng: Seed = None
) -> Array:
    """Return K1 F K2ᵀ + E, with white noise scaled so that 10 log10(‖M‖²/‖E‖²) is `snr` dB."""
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

    With `rows=True` it keeps whole rows, one drawn from each of as many equal runs of rows.

    With `weights`, one for each entry, the chance of being kept is very nearly in proportion to
    the weight, but stops at 1. `Compression.incoherence` gives the frame's own weights.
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
        chance, luck = chances(weights, count).ravel(), rng.random(total)
        with np.errstate(divide="ignore"):
            keys = luck / (1 - luck) * (1 - chance) / chance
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
