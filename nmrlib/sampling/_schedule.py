"""The Schedule, and the checks on the grid it lives on."""

from collections.abc import Sequence
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Shape
from nmrlib.display import Rows, Shown, number

MAX_GRID_POINTS = 2**24


def grid_text(shape: Sequence[int]) -> str:
    """Write a grid as people say it: 48 × 128.

    Parameters
    ----------
    shape : sequence of int
        The grid's sizes.

    Returns
    -------
    str
        The sizes, joined by ×.
    """
    return " × ".join(str(size) for size in shape)


def as_grid(shape: int | Sequence[int]) -> Shape:
    """Check a grid's sizes before any memory is taken for it.

    Parameters
    ----------
    shape : int or sequence of int
        The grid's size in each of its 1 to 3 dimensions.

    Returns
    -------
    tuple of int
        The sizes.

    Raises
    ------
    ValueError
        Unless there are 1 to 3 whole sizes of 1 or more, with at most 2²⁴ points in all.
    """
    sizes = list(shape) if isinstance(shape, Sequence | np.ndarray) else [shape]
    if not 1 <= len(sizes) <= 3:
        raise ValueError(f"A grid has 1 to 3 dimensions, not {len(sizes)}.")
    if not all(isinstance(size, int | np.integer) and size >= 1 for size in sizes):
        raise ValueError(f"Grid sizes are whole numbers of 1 or more, not {grid_text(sizes)}.")
    grid = tuple(int(size) for size in sizes)
    if prod(grid) > MAX_GRID_POINTS:
        raise ValueError(
            f"The grid {grid_text(grid)} has {prod(grid):,} points; "
            f"the limit is {MAX_GRID_POINTS:,}."
        )
    return grid


class Schedule(Shown):
    """Which components of which grid points are measured. A schedule never changes.

    For a real experiment the grid covers the indirect dimensions only, and each component stands
    for one complex read of the direct one. A point of that grid is called an indel.

    Parameters
    ----------
    mask : array_like of bool, shape (T1, ..., Td, 2**d)
        True where a component is measured. It is copied.

    Raises
    ------
    ValueError
        If the mask has another shape or other values, or measures nothing.

    Examples
    --------
    >>> schedule = Schedule.from_points([0, 1, 3, 7], 16)
    >>> schedule.mask.shape, schedule.coverage
    ((16, 2), 0.25)
    """

    def __init__(self, mask: ArrayLike) -> None:
        mask = np.asarray(mask)
        if mask.ndim < 2 or mask.shape[-1] != 2 ** (mask.ndim - 1):
            raise ValueError(
                f"A mask has the shape (T1, ..., Td, 2**d), such as (64, 2) or (48, 128, 4), "
                f"not {mask.shape}."
            )
        if mask.dtype != bool and not np.isin(mask, (0, 1)).all():
            raise ValueError("A mask holds only True and False, or 1 and 0.")
        if not mask.any():
            raise ValueError("The schedule is empty: it measures nothing.")
        self._mask = np.array(mask, dtype=bool, order="C")
        self._mask.flags.writeable = False

    @classmethod
    def from_points(cls, points: ArrayLike, shape: int | Sequence[int]) -> "Schedule":
        """Measure every component at the given grid points.

        Parameters
        ----------
        points : array_like of int, shape (n,) or (n, d)
            The points' indices, counted from 0.
        shape : int or sequence of int
            The grid's size in each of its 1 to 3 dimensions.

        Returns
        -------
        Schedule
            A NUS schedule. A point that is listed twice counts once.
        """
        grid = as_grid(shape)
        points = np.asarray(points)
        if points.size == 0:
            raise ValueError("The schedule is empty: it lists no points.")
        if points.ndim == 1 and len(grid) == 1:
            points = points[:, None]
        if points.ndim != 2 or points.shape[1] != len(grid):
            raise ValueError(
                f"Points on the grid {grid_text(grid)} need the shape (n, {len(grid)}), "
                f"not {points.shape}."
            )
        if points.dtype.kind not in "iuf" or (points != np.round(points)).any():
            raise ValueError("Grid indices are whole numbers.")
        outside = ((points < 0) | (points >= grid)).any(axis=1)
        if outside.any():
            point = ", ".join(f"{index:g}" for index in points[outside][0])
            raise ValueError(f"The point ({point}) is off the grid {grid_text(grid)}.")
        mask = np.zeros((*grid, 2 ** len(grid)), dtype=bool)
        mask[tuple(points.astype(np.intp).T)] = True
        return cls(mask)

    @property
    def mask(self) -> Array:
        """True where a component is measured; read-only, of shape (T1, ..., Td, 2**d)."""
        return self._mask

    @property
    def shape(self) -> Shape:
        """The grid (T1, ..., Td), without the axis of components."""
        return self._mask.shape[:-1]

    @property
    def count(self) -> int:
        """The number of components measured, to which measuring time is proportional."""
        return int(np.count_nonzero(self._mask))

    @property
    def coverage(self) -> float:
        """δ, the fraction of all components that is measured."""
        return self.count / self._mask.size

    @property
    def points(self) -> Array:
        """The indices (n, d) of the grid points where anything is measured, sorted."""
        return np.argwhere(self._mask.any(axis=-1))

    @property
    def indel_coverage(self) -> float:
        """δi, the fraction of grid points where anything is measured."""
        return float(self._mask.any(axis=-1).mean())

    @property
    def component_coverage(self) -> float:
        """δc, the mean fraction of components measured at those points; δ = δi δc."""
        return self.coverage / self.indel_coverage

    @property
    def is_full_component(self) -> bool:
        """Whether each point is measured whole or not at all, as in uniform sampling and NUS."""
        return all(
            np.array_equal(self._mask[..., 0], self._mask[..., c])
            for c in range(1, self._mask.shape[-1])
        )

    def zero_fill(self, fid: ArrayLike, leading: int = 0) -> Array:
        """Return a copy of a real FID with zeros wherever it is not measured.

        Parameters
        ----------
        fid : array_like, shape (..., T1, ..., Td, 2**d)
            Real numbers, finite wherever they are measured.
        leading : int, default 0
            The number of axes that come before the mask's.

        Returns
        -------
        ndarray
            Floating-point numbers of the same shape.
        """
        fid = np.asarray(fid)
        if fid.shape[leading:] != self._mask.shape or np.iscomplexobj(fid):
            wanted = ", ".join(["columns"] * leading + [str(size) for size in self._mask.shape])
            raise ValueError(
                f"The FID is {fid.dtype} of shape {fid.shape}, but the schedule needs ({wanted}) "
                "real numbers."
            )
        fid = np.where(self._mask, fid, np.zeros((), np.result_type(fid, np.float32)))
        if not np.isfinite(fid).all():
            raise ValueError("The FID is NaN or infinite at a point that the schedule measures.")
        return fid

    def tables(self) -> list[Rows]:
        """Return the grid, and how much of it is measured."""
        rows = [
            ["Grid", grid_text(self.shape)],
            ["Points", f"{len(self.points)} of {prod(self.shape)}"],
            ["Components", f"{self.count} of {self._mask.size}"],
            ["Coverage δ", number(self.coverage)],
        ]
        return [rows]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and np.array_equal(self._mask, other._mask)

    def __hash__(self) -> int:
        return hash((self.shape, self._mask.tobytes()))

    def __repr__(self) -> str:
        return (
            f"<Schedule on {grid_text(self.shape)}: {self.count} of {self._mask.size} components, "
            f"δ = {self.coverage:.3g}>"
        )
