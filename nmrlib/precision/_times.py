"""Sampling times: the paper's schemes, and grids kept as the product that they are."""

from math import prod

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Seed
from nmrlib.display import Rows, Shown, number
from nmrlib.sampling import nus

_LONGEST_CYCLE = 70_000
"""How many rows of times are searched for the end of a column's first cycle."""


def _as_columns(times: ArrayLike) -> Array:
    times = np.asarray(times, dtype=np.float64)
    if times.ndim not in (1, 2) or not times.size or not np.isfinite(times).all():
        raise ValueError(f"Times are finite numbers of shape (n,) or (n, R), not {times.shape}.")
    return times.reshape(len(times), -1)


class Grid(Shown):
    """Every combination of some lists of times, the last list changing fastest.

    Parameters
    ----------
    *factors : array_like, shape (n,) or (n, columns)
        The lists. One may itself have several columns, such as the indels of a NUS schedule.

    Attributes
    ----------
    factors : tuple of ndarray
        The lists, each of shape (n, columns).
    dimensions : tuple of list of int
        Which dimensions each list covers.
    """

    def __init__(self, *factors: ArrayLike) -> None:
        self.factors = tuple(_as_columns(factor) for factor in factors)
        ends = np.cumsum([factor.shape[1] for factor in self.factors]).tolist()
        self.dimensions = tuple(
            [*range(end - f.shape[1], end)] for f, end in zip(self.factors, ends, strict=True)
        )
        """Which dimensions each list covers."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each list."""
        return tuple(len(factor) for factor in self.factors)

    def __len__(self) -> int:
        return prod(self.shape)

    def expand(self) -> Array:
        """Return the times as an array of shape (n, R), with a row for each combination."""
        picks = np.indices(self.shape).reshape(len(self.factors), -1)
        times = np.empty((len(self), sum(map(len, self.dimensions))))
        for factor, dimensions, pick in zip(self.factors, self.dimensions, picks, strict=True):
            times[:, dimensions] = factor[pick]
        return times

    def tables(self) -> list[Rows]:
        """Return the length and the span of each list."""
        rows = [
            [f"List {i}", f"{len(times)} times from {number(times.min())} to {number(times.max())}"]
            for i, times in enumerate(self.factors, 1)
        ]
        return [rows]


def _split(times: Array, columns: list[int]) -> list[tuple[Array, list[int]]]:
    """Peel off, for as long as there is one, a column that runs through a cycle by itself."""
    for j in range(len(columns) if len(columns) > 1 else 0):
        rest = [i for i in range(len(columns)) if i != j]
        period = int(np.argmax((times[:_LONGEST_CYCLE, rest] != times[0, rest]).any(axis=1)))
        if period > 1 and len(times) % period == 0:
            blocks = times.reshape(-1, period, len(columns))
            if (blocks[..., j] == blocks[0, :, j]).all() and all(
                (blocks[..., i] == blocks[:, :1, i]).all() for i in rest
            ):
                return [
                    *_split(blocks[:, 0, rest], [columns[i] for i in rest]),
                    (blocks[0, :, j], [columns[j]]),
                ]
    return [(times, columns)]


def as_grid(times: ArrayLike | Grid) -> Grid:
    """Find the product structure in a list of times, if it has any."""
    if isinstance(times, Grid):
        return times
    times = _as_columns(times)
    parts = _split(times, list(range(times.shape[1])))
    grid = Grid(*(factor for factor, _ in parts))
    grid.dimensions = tuple(columns for _, columns in parts)
    return grid


def exponential_times(count: int, last: float, rate: float) -> Array:
    """Return Schmieder's times, of density exp(−rate t). They lie off the grid.

    Parameters
    ----------
    count : int
        The number of times, 2 or more.
    last : float
        The last time, in any unit.
    rate : float
        How fast the density falls, per that unit. It is above 0.

    Returns
    -------
    ndarray, shape (count,)
        Rising times from 0 to `last`.
    """
    if count < 2 or not (last > 0 and rate > 0):
        raise ValueError(
            "Exponential sampling needs two points or more, and a span and rate above 0."
        )
    inner = -np.log1p(np.arange(count - 1) / (count - 1) * np.expm1(-rate * last)) / rate
    return np.append(inner, last)


def poisson_gap_times(count: int, size: int, rng: Seed = None) -> Array:
    """Return the times of a Poisson-gap schedule in one dimension.

    Parameters
    ----------
    count : int
        The number of times.
    size : int
        The number of grid points to choose from.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    ndarray, shape (count,)
        Rising times in dwells, among 0 to size − 1.
    """
    return nus(size, count=count, method="poisson-gap", rng=rng).points[:, 0].astype(float)
