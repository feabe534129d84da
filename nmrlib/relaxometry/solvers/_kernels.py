"""Kernels: the signal that each relaxation time or diffusion coefficient gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.display import Rows, Shown, number

KINDS: Mapping[str, str] = MappingProxyType(
    {"ir": "Inversion recovery", "sr": "Saturation recovery", "t2": "T₂ decay", "d": "Diffusion"}
)
"""The names of the built-in kernels, with their titles."""

ALL_KINDS = {**KINDS, "t1": "T₁ decay"}
"""With the one that data may have, but for which no delays are planned."""
RECOVERIES = ("ir", "sr")
"""The kinds that rise. The rest decay."""
QUANTITIES = {"ir": "T1", "sr": "T1", "t1": "T1", "t2": "T2", "d": "D"}
MAX_GRID = 512
_FIRST_SKETCH = 36
"""Random mixtures of columns with which the randomised SVD begins."""
_OVERSAMPLING = 4
"""A sketch is large enough when this many of its singular values are only rounding."""
_ROUNDING = 1e-14


def log_grid(low: float, high: float, size: int) -> Array:
    """Return `size` values from `low` to `high`, evenly spaced in the logarithm.

    Parameters
    ----------
    low, high : float
        The ends, with 0 < low < high. They are in s for relaxation times, or m²/s for diffusion.
    size : int
        From 2 to 512.

    Returns
    -------
    ndarray, shape (size,)
        Rising values that include both ends.
    """
    if not (0 < low < high < np.inf and 2 <= size <= MAX_GRID):
        raise ValueError(
            f"A grid needs 0 < low < high and 2 to {MAX_GRID} points, not {size} from {low:g} to "
            f"{high:g}."
        )
    return np.geomspace(low, high, size)


def _axis(values: ArrayLike, what: str, zero_allowed: bool) -> Array:
    values = np.array(values, dtype=np.float64)
    if values.ndim != 1 or not values.size:
        raise ValueError(f"The {what} must be a list of numbers, not of shape {values.shape}.")
    if (bad := ~np.isfinite(values) | (values < 0 if zero_allowed else values <= 0)).any():
        least = "0 or more" if zero_allowed else "above 0"
        raise ValueError(f"The {what} must be finite and {least}, but one is {values[bad][0]:g}.")
    values.flags.writeable = False
    return values


def _orthonormal(tall: Array) -> Array:
    """The Q of a QR factorisation, made from short blocks of rows.

    On the whole matrix, BLAS shares out each thin step among threads, which can treble the time.
    """
    count = -(-len(tall) // (5 * tall.shape[1]))
    blocks = [np.linalg.qr(rows) for rows in np.array_split(tall, count)]
    joined = np.linalg.qr(np.vstack([block.R for block in blocks])).Q
    return np.vstack([b.Q @ part for b, part in zip(blocks, np.split(joined, count), strict=True)])


def _recovery(beta: float, times: Array, grid: Array) -> Array:
    return 1 - beta * np.exp(-times / grid)


def _decay(times: Array, grid: Array) -> Array:
    return np.exp(-times / grid)


def _diffusion(b: Array, grid: Array) -> Array:
    return np.exp(-b * grid)


@dataclass(frozen=True, eq=False)
class Kernel(Shown):
    """The signal that each relaxation time or diffusion coefficient gives at each point.

    Make one with a class method, such as `Kernel.decay`.

    Attributes
    ----------
    matrix : ndarray, shape (n, m)
        A row for each point, and a column for each grid value.
    points : ndarray, shape (n,)
        The delays in s, or the b-values in s/m², in any order.
    grid : ndarray, shape (m,)
        The relaxation times or diffusion coefficients, in `unit`.
    quantity : str
        What the grid holds, such as "T1".
    unit : str
        The grid's unit, such as "s".

    Examples
    --------
    >>> kernel = Kernel.decay(times=[0, 0.1], grid=log_grid(0.01, 1, 3))
    >>> kernel.matrix.round(2).tolist()
    [[1.0, 1.0, 1.0], [0.0, 0.37, 0.9]]
    """

    matrix: Array
    points: Array
    grid: Array
    quantity: str = "x"
    unit: str = ""

    def __post_init__(self) -> None:
        if np.shape(self.matrix) != (len(self.points), len(self.grid)):
            raise ValueError(
                f"The kernel has the shape {np.shape(self.matrix)}, but there are "
                f"{len(self.points)} points and {len(self.grid)} grid values."
            )
        if not (np.isfinite(self.matrix).all() and np.any(self.matrix)):
            raise ValueError("The kernel is not finite, or is zero everywhere. Check the units.")

    if not TYPE_CHECKING:  # which would take any misspelt attribute for this

        def __getattr__(self, name):
            if name != "matrix" or "_formula" not in vars(self):
                raise AttributeError(f"'Kernel' object has no attribute {name!r}")
            return vars(self).setdefault(name, self._formula(self.points[:, None], self.grid))

    @classmethod
    def _built_in(
        cls,
        formula: Callable[[Array, Array], Array],
        points: ArrayLike,
        grid: ArrayLike,
        quantity: str,
        unit: str,
    ) -> "Kernel":
        """A kernel that keeps its formula, and so can be given to `release`."""
        kernel = cls.custom(formula, points, grid, quantity, unit)
        vars(kernel)["_formula"] = formula
        return kernel

    @classmethod
    def custom(
        cls,
        function: Callable[[Array, Array], Array],
        points: ArrayLike,
        grid: ArrayLike,
        quantity: str = "x",
        unit: str = "",
    ) -> "Kernel":
        """Make a kernel from any function.

        Parameters
        ----------
        function : callable
            Takes the points as a column (n, 1) and the grid (m,), and returns the matrix (n, m).
        points : array_like, shape (n,)
            The delays or b-values, each 0 or more.
        grid : array_like, shape (m,)
            At most 512 values, each above 0.
        quantity, unit : str
            What the grid holds, and in what unit.

        Returns
        -------
        Kernel
            The function's values.
        """
        points, grid = _axis(points, "delays or b-values", True), _axis(grid, "grid values", False)
        if grid.size > MAX_GRID:
            raise ValueError(f"The grid has {grid.size} values; the limit is {MAX_GRID}.")
        return cls(
            np.asarray(function(points[:, None], grid), dtype=float), points, grid, quantity, unit
        )

    @classmethod
    def inversion_recovery(cls, times: ArrayLike, grid: ArrayLike, beta: float = 2.0) -> "Kernel":
        """Make the kernel 1 − β exp(−τ/T1).

        Parameters
        ----------
        times : array_like, shape (n,)
            The delays τ, in s.
        grid : array_like, shape (m,)
            The values of T1, in s.
        beta : float, default 2.0
            β, above 0. A perfect inversion pulse has β = 2.

        Returns
        -------
        Kernel
            It rises from 1 − β towards 1.
        """
        if not 0 < beta < np.inf:
            raise ValueError(f"The inversion efficiency β must be above 0, not {beta}.")
        return cls._built_in(partial(_recovery, beta), times, grid, "T1", "s")

    @classmethod
    def saturation_recovery(cls, times: ArrayLike, grid: ArrayLike) -> "Kernel":
        """Make the kernel 1 − exp(−τ/T1).

        Parameters
        ----------
        times : array_like, shape (n,)
            The delays τ, in s.
        grid : array_like, shape (m,)
            The values of T1, in s.

        Returns
        -------
        Kernel
            It rises from 0 towards 1.
        """
        return cls.inversion_recovery(times, grid, beta=1.0)

    @classmethod
    def decay(cls, times: ArrayLike, grid: ArrayLike) -> "Kernel":
        """Make the kernel exp(−τ/T2).

        Parameters
        ----------
        times : array_like, shape (n,)
            The echo times τ, in s.
        grid : array_like, shape (m,)
            The values of T2, in s.

        Returns
        -------
        Kernel
            It falls from 1 towards 0.
        """
        return cls._built_in(_decay, times, grid, "T2", "s")

    @classmethod
    def diffusion(cls, b_values: ArrayLike, grid: ArrayLike) -> "Kernel":
        """Make the kernel exp(−b D).

        Parameters
        ----------
        b_values : array_like, shape (n,)
            b, in s/m².
        grid : array_like, shape (m,)
            The values of D, in m²/s.

        Returns
        -------
        Kernel
            It falls from 1 towards 0.
        """
        return cls._built_in(_diffusion, b_values, grid, "D", "m²/s")

    @classmethod
    def named(cls, kind: str, points: ArrayLike, grid: ArrayLike, beta: float = 2.0) -> "Kernel":
        """Make one of the `KINDS` by its name.

        Parameters
        ----------
        kind : {"ir", "sr", "t2", "d", "t1"}
            Inversion recovery, saturation recovery, T2 decay, diffusion, or exp(−τ/T1): the decay
            of equilibrium less a recovery.
        points : array_like, shape (n,)
            The delays in s, or the b-values in s/m².
        grid : array_like, shape (m,)
            The relaxation times in s, or the diffusion coefficients in m²/s.
        beta : float, default 2.0
            As in `inversion_recovery`. It applies to "ir" only.

        Returns
        -------
        Kernel
            As that kind's own method makes it.
        """
        check_kind(kind, ALL_KINDS)
        if kind == "ir":
            return cls.inversion_recovery(points, grid, beta)
        if kind == "t1":
            return cls._built_in(_decay, points, grid, "T1", "s")
        return {"sr": cls.saturation_recovery, "t2": cls.decay, "d": cls.diffusion}[kind](
            points, grid
        )

    @cached_property
    def svd(self) -> tuple[Array, Array, Array]:
        """U, the singular values, and V, with matrix = U diag(values) Vᵀ.

        A tall kernel's values below 1e-14 of the largest may be left out; they are rounding.
        """
        size = _FIRST_SKETCH
        while 2 * size <= min(self.matrix.shape):
            # Smooth kernels have so low a rank that a few mixtures of columns span them.
            mixtures = np.random.default_rng(0).standard_normal((len(self.grid), size))
            basis = _orthonormal(self.matrix @ mixtures)
            u, values, vt = np.linalg.svd(basis.T @ self.matrix, full_matrices=False)
            if values[-_OVERSAMPLING] < _ROUNDING * values[0]:
                return basis @ u, values, vt.T
            size *= 2
        u, values, vt = np.linalg.svd(self.matrix, full_matrices=False)
        return u, values, vt.T

    def tables(self) -> list[Rows]:
        """Return the number and the span of the points and of the grid values."""

        def span(values: Array) -> str:
            return f"{len(values)} from {number(np.min(values))} to {number(np.max(values))}"

        grid = f"{span(self.grid)} {self.unit}".rstrip()
        return [[["Points", span(self.points)], [f"Values of {self.quantity}", grid]]]


def release(kernel: Kernel) -> None:
    """Free a built-in kernel's matrix and SVD. Each is worked out again if it is asked for."""
    if "_formula" in vars(kernel):
        for name in ("matrix", "svd"):
            vars(kernel).pop(name, None)


def recovers(kernel: Kernel) -> bool:
    """Whether the signal rises along this axis."""
    column = kernel.matrix[:, kernel.grid.argmax()]
    return bool(column[kernel.points.argmax()] > column[kernel.points.argmin()])


def efficiency(kernel: Kernel) -> float:
    """The β of a recovery's kernel, which its first row and last column hold."""
    first, last = kernel.points.argmin(), kernel.grid.argmax()
    return float(
        (1 - kernel.matrix[first, last]) * np.exp(kernel.points[first] / kernel.grid[last])
    )


def check_kind(kind: str, kinds: Mapping[str, str] = KINDS) -> None:
    """Refuse a name that is not one of these."""
    if kind not in kinds:
        raise ValueError(f"There is no kernel {kind[:20]!r}; choose from {', '.join(kinds)}.")


ONE = Kernel(np.ones((1, 1)), np.zeros(1), np.ones(1))
"""The second kernel of a one-dimensional problem."""


def as_matrix(data: ArrayLike, first: Kernel, second: Kernel) -> Array:
    """Check data against their kernels, and return them as a real matrix."""
    data, wanted = np.asarray(data), (len(first.points), len(second.points))
    if np.iscomplexobj(data):
        raise ValueError("The data are complex. Phase them first, or use `analyse`, which does.")
    if second is ONE and data.ndim == 1:
        data = data[:, None]
    if data.shape != wanted:
        advice = " They would fit if transposed." * (data.shape == wanted[::-1])
        raise ValueError(
            f"The data have the shape {data.shape}, but the kernels' axes have "
            f"{' and '.join(map(str, wanted[: 1 + (second is not ONE)]))} points.{advice}"
        )
    data = data.astype(np.float64, copy=False)
    if np.isinf(data).any():
        raise ValueError("The data hold an infinite value. Mark what was not measured with NaN.")
    if np.isnan(data).all():
        raise ValueError("Every entry is NaN, so nothing was measured.")
    return data


def check_sigma(sigma: Array, data: Array) -> None:
    """Refuse standard deviations that cannot weight these data."""
    if np.ndim(data) != 1 or np.shape(sigma) != np.shape(data):
        raise ValueError("Standard deviations are for a curve, with one for each point.")
    used = np.asarray(sigma)[~np.isnan(data)]
    if not (np.isfinite(used) & (used > 0)).all():
        raise ValueError("The standard deviation of each measured point must be above 0.")
