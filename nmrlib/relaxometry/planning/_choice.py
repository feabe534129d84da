"""Choosing which delays or b-values to measure, before there are any data.

Let each cell of the distribution vary independently, and each point have the same noise. The mean
square error of the best linear estimate from the rows K is then λ trace((KᵀK + λI)⁻¹), where λ is
the ratio of the two variances. Points are exchanged, one at a time, until that stops falling.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nmrlib._types import Array
from nmrlib.relaxometry.solvers._kernels import Kernel

SNR = 100.0
_STARTS = 12
_LEAST_GAIN = 1e-9
"""An exchange must lower the error by this fraction."""
_NEGLIGIBLE = 1e-9
"""Singular values below this fraction of the largest are left out."""


def _errors(rows: Array, others: list[int], ridges: Array) -> Array:
    """The error left by `others` and each one more row, whose λ is its entry in `ridges`."""
    powers, axes = np.linalg.eigh(rows[others].T @ rows[others])
    left, squares = 1 / (np.maximum(powers, 0) + ridges[:, None]), (rows @ axes) ** 2
    gained = np.sum(squares * left**2, axis=1) / (1 + np.sum(squares * left, axis=1))
    errors = ridges * (left.sum(axis=1) - gained)  # by Sherman and Morrison's formula
    errors[others] = np.inf
    return errors


def _exchange(
    rows: Array, kept: list[int], free: list[int], shares: Array
) -> tuple[float, list[int]]:
    """Improve a choice until no one exchange does. Its λ is the sum of its rows' `shares`."""
    free, least, settled = list(free), np.inf, 0
    while settled < len(free):
        others = kept + free[1:]
        errors = _errors(rows, others, shares[others].sum() + shares)
        best = int(errors.argmin())
        if errors[best] < least * (1 - _LEAST_GAIN):
            free[0], least, settled = best, float(errors[best]), 0
        free, settled = [*free[1:], free[0]], settled + 1
    return least, kept + free


def _check_cost(cost: ArrayLike, size: int) -> Array:
    cost = np.asarray(cost, dtype=float)
    if cost.shape != (size,):
        raise ValueError(f"A cost is needed for each of the {size} points, not shape {cost.shape}.")
    if (bad := ~(np.isfinite(cost) & (cost > 0))).any():
        raise ValueError(f"Each cost must be finite and above 0, but one is {cost[bad][0]:g}.")
    return cost


def choose_delays(
    kernel: Kernel,
    count: int,
    *,
    cost: ArrayLike | None = None,
    keep: Sequence[int] = (),
    snr: float = SNR,
) -> NDArray[np.intp]:
    """Choose the delays or b-values that best determine a distribution.

    The choice minimises the mean square error of the best linear estimate, by exchanging points.

    Parameters
    ----------
    kernel : Kernel
        Its points are those on offer. All that is assumed of the sample is that it lies on the
        kernel's grid, so let the grid span what is plausible and no more.
    count : int
        How many points to choose.
    cost : array_like, shape (n,), optional
        The seconds that one scan of each point takes. The choice is then the best for a fixed total
        time, that of the choice without costs: a quicker list is given more scans.
    keep : sequence of int, optional
        Indices that must be among those chosen. If the β of an inversion recovery is to be
        estimated, keep a delay well below the grid and one well above it, and choose four or more.
    snr : float, default 100.0
        Roughly the full signal over the noise of one point, as a plain ratio from 0.001 to 10⁶.

    Returns
    -------
    ndarray of int, shape (count,)
        Sorted indices into `kernel.points`.

    Examples
    --------
    >>> from nmrlib.relaxometry import Kernel, log_grid
    >>> kernel = Kernel.inversion_recovery(np.geomspace(0.001, 10, 41), log_grid(0.05, 2, 32))
    >>> delays = kernel.points[choose_delays(kernel, 6, keep=[0, -1])]
    >>> len(delays), delays[[0, -1]].tolist()
    (6, [0.001, 10.0])
    """
    size = len(kernel.points)
    if not isinstance(count, int | np.integer) or not 1 <= count <= size:
        raise ValueError(
            f"The count is a whole number from 1 to the {size} points on offer, not {count!r}."
        )
    if not 1e-3 <= snr <= 1e6:
        raise ValueError(f"The signal-to-noise ratio must lie from 0.001 to 10⁶, not {snr:g}.")
    for index in keep:
        if not isinstance(index, int | np.integer) or not -size <= index < size:
            raise ValueError(f"{index!r} cannot be kept: it is no index of the {size} points.")
    kept = sorted({int(index) % size for index in keep})
    if len(kept) > count:
        raise ValueError(f"{len(kept)} points cannot be kept in a choice of {count}.")
    seconds = None if cost is None else _check_cost(cost, size)

    u, values, _ = kernel.svd
    # With the strongest row at unit length, λ does not depend on the grid's size or the units.
    rows = (u * values)[:, values > _NEGLIGIBLE * values[0]] / np.linalg.norm(
        kernel.matrix, axis=1
    ).max()
    offered = np.setdiff1d(np.arange(size), kept)
    # An exchange can stop short of the best, so it has several starts, the same at every call.
    rng = np.random.default_rng(0)
    starts = [rng.permutation(offered)[: count - len(kept)].tolist() for _ in range(_STARTS)]

    def best(shares: Array) -> list[int]:
        return min(_exchange(rows, kept, start, shares / snr**2) for start in starts)[1]

    chosen = best(np.full(size, 1 / count))
    if seconds is not None:
        starts.append(chosen[len(kept) :])
        chosen = best(seconds / seconds[chosen].sum())
    return np.sort(chosen)
