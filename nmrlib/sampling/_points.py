"""Ways to choose an exact number of points from a grid. Each returns flat indices."""

from collections.abc import Callable, Mapping
from math import prod
from types import MappingProxyType

import numpy as np

from nmrlib._types import Array, Shape

DECAY = 2.0
"""The default bias to early times: the density of points falls by exp(−DECAY) along each axis."""
MAX_DECAY = 100.0
_POINTS_PER_SLACK = 200
"""A Poisson-gap walk may miss its count by one point in so many."""
_GAP_STEP = 1.02
"""The factor by which the mean gap changes after a short walk has missed its count."""

METHODS: Mapping[str, str] = MappingProxyType(
    {
        "random": "Random",
        "exponential": "Exponentially biased",
        "deterministic": "Deterministic exponential",
        "poisson-gap": "Poisson-gap",
        "quantile": "Quantile",
    }
)
"""The names of the ways to choose grid points, with their titles."""


def _chances(shape: Shape, count: int, decay: float) -> Array:
    """exp(-decay Σ t_j/T_j), scaled to sum to count with no point's share above 1."""
    times = sum(t / size for t, size in zip(np.indices(shape, sparse=True), shape, strict=True))
    weights = np.exp(-decay * np.ravel(times))
    falling = np.sort(weights)[::-1]
    # The scale that would be right if the first 0, 1, 2, ... points were taken for certain.
    scales = (count - np.arange(count)) / np.cumsum(falling[::-1])[::-1][:count]
    return np.minimum(1.0, weights * scales[np.argmax(scales * falling[:count] <= 1)])


def _random(shape: Shape, count: int, decay: float, rng: np.random.Generator) -> Array:
    return rng.choice(prod(shape), count, replace=False, shuffle=False)


def _exponential(shape: Shape, count: int, decay: float, rng: np.random.Generator) -> Array:
    # Pareto order sampling (Rosén, 1997): an exact count, each point close to its own chance.
    chances = _chances(shape, count, decay)
    draws = rng.random(chances.size)
    return np.argsort(draws * (1 - chances) / ((1 - draws) * chances))[:count]


def _deterministic(shape: Shape, count: int, decay: float, rng: np.random.Generator) -> Array:
    # A point wherever the running total of chances passes a whole number.
    totals = np.cumsum(_chances(shape, count, decay))
    steps = np.arange(count)
    chosen = np.searchsorted(totals, steps + 1e-9)
    # Rounding in a long sum must not name a point twice, or one past the end.
    return np.minimum(np.maximum.accumulate(chosen - steps), totals.size - count) + steps


def _quantile(shape: Shape, count: int, decay: float, rng: np.random.Generator) -> Array:
    # After Craft, Sonstrom, Rovnyak and Rovnyak (2018): one point from each cell of equal weight.
    chances = _chances(shape, count, decay)
    times = np.indices(shape).reshape(len(shape), -1)
    keys = rng.exponential(size=chances.size) / chances
    chosen, cells = [], [(np.arange(chances.size), count)]
    while cells:
        cell, share = cells.pop()
        if share == 1:
            chosen.append(cell[keys[cell].argmin()])
            continue
        longest = np.ptp(times[:, cell], axis=1).argmax()
        cell = cell[np.argsort(times[longest, cell], kind="stable")]
        totals, half = np.cumsum(chances[cell]), share // 2
        cut = int(np.abs(totals - totals[-1] * half / share).argmin()) + 1
        cut = min(max(cut, half), cell.size - (share - half))
        cells += [(cell[:cut], half), (cell[cut:], share - half)]
    return np.array(chosen)


def _poisson_gap(shape: Shape, count: int, decay: float, rng: np.random.Generator) -> Array:
    # Hyberts, Takeuchi and Wagner (2010). In several dimensions the walk follows the
    # anti-diagonals outwards, so that gaps still grow with the total evolution time.
    size = prod(shape)
    elapsed = np.ravel(sum(np.indices(shape, sparse=True)))
    path = np.argsort(elapsed, kind="stable")
    growth = np.sin(np.pi / 2 * (elapsed[path] + 1.5) / (elapsed.max() + 2))
    scale = 2 * (size / count - 1)
    # A long walk almost never ends on the count, so up to 0.5% is put right at random.
    slack = count // _POINTS_PER_SLACK
    while True:
        gaps, kept, at = rng.poisson(scale * growth).tolist(), [], 0
        while at < size:
            kept.append(at)
            at += 1 + gaps[at]
        excess = len(kept) - count
        if abs(excess) <= slack:
            break
        if slack:
            scale *= len(kept) * (size - count) / (count * max(size - len(kept), 1))
        else:
            scale *= _GAP_STEP if excess > 0 else 1 / _GAP_STEP
    if excess > 0:
        return np.delete(path[kept], 1 + rng.choice(len(kept) - 1, excess, replace=False))
    return np.append(path[kept], rng.choice(np.delete(path, kept), -excess, replace=False))


_CHOOSERS: dict[str, Callable[[Shape, int, float, np.random.Generator], Array]] = {
    "random": _random,
    "exponential": _exponential,
    "deterministic": _deterministic,
    "poisson-gap": _poisson_gap,
    "quantile": _quantile,
}


def choose_points(
    shape: Shape, count: int, method: str, decay: float, origin: bool, rng: np.random.Generator
) -> Array:
    """Return a boolean array of the grid's shape with exactly `count` points set."""
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}; choose from {', '.join(METHODS)}.")
    if not 0 <= decay <= MAX_DECAY:
        raise ValueError(f"The decay must lie between 0 and {MAX_DECAY:g}, not {decay:g}.")
    chosen = np.zeros(prod(shape), dtype=bool)
    if count == chosen.size:
        return ~chosen.reshape(shape)
    points = _CHOOSERS[method](shape, count, decay, rng)
    if origin and points.min() > 0:
        distances = sum(np.unravel_index(points, shape))
        points[np.argmin(distances)] = 0
    chosen[points] = True
    return chosen.reshape(shape)
