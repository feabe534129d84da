"""From an instrument's data to real data and kernels: the phase, β and the grids."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.display import number
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.solvers._kernels import MAX_GRID, RECOVERIES, Kernel, log_grid

_BEYOND_NULL = 5.0
"""How much further the grid reaches for a recovery that ends before its null."""
_USUAL_SIZES = (128, 64)
"""The points of a curve's grid, and along each axis of a map's."""


def profile_along(data: Array, measurement: Measurement, axis: int) -> tuple[Array, Array]:
    """The signal along one axis in rising order, where the other axis leaves it strongest."""
    data, points = np.moveaxis(data, axis, 0), measurement.axes[axis]
    if data.ndim == 2:
        order = np.argsort(measurement.axes[1 - axis])
        data = data[:, order[::-1] if measurement.kinds[1 - axis] in RECOVERIES else order]
        seen = ~np.isnan(data)
        # A few columns if all were measured; otherwise enough that each row has some.
        width = max(
            1, data.shape[1] // 200, 0 if seen[seen.any(axis=1)].all() else round(8 / seen.mean())
        )
        data, seen = np.nan_to_num(data[:, :width]), seen[:, :width]
        values = data.sum(axis=1) / np.maximum(seen.sum(axis=1), 1)
        for _ in range(
            20
        ):  # the best rank-one fit, so that rows with different gaps compare fairly
            shape = values @ data / np.maximum(values**2 @ seen, 1e-300)
            values = data @ shape / np.maximum(seen @ shape**2, 1e-300)
        data = np.where(seen.any(axis=1), values * np.sign(shape.sum()), np.nan)
    order = np.argsort(points)
    order = order[~np.isnan(data[order])]
    return points[order], data[order]


def _recovery_fit(times: Array, signal: Array) -> tuple[float, float]:
    """β and the residual's norm, from a non-negative fit of signal(∞) less a sum of decays."""
    from scipy.optimize import nnls

    def fit(longest: float, size: int) -> tuple[float, float]:
        grid = np.geomspace(2 * times[times > 0].min(), longest, size)
        columns = np.c_[np.ones_like(times), -np.exp(-times[:, None] / grid)]
        weights, misfit = nnls(columns, signal / np.abs(signal).max(), maxiter=10_000)
        return weights[1:].sum() / max(weights[0], 1e-9), misfit

    # Components outside the measured range can hardly be told from a change in β, so they are
    # admitted only if the recovery was plainly stopped before its end.
    within, beyond = fit(times.max() / 2, 24), fit(2 * times.max(), 48)
    unfinished = within[1] > max(3 * beyond[1], 0.01 * np.sqrt(len(times)))
    return beyond if unfinished else within


def estimate_beta(times: ArrayLike, signal: ArrayLike) -> float:
    """Return β of an inversion recovery: 1 − signal(0)/signal(∞), both extrapolated by a fit.

    Parameters
    ----------
    times : array_like
        Four or more recovery delays, in s.
    signal : array_like
        The real signal at each, rising from below zero.

    Returns
    -------
    float
        Held between 1, for saturation, and 2, for a perfect inversion.
    """
    times, signal = np.asarray(times, dtype=float), np.asarray(signal, dtype=float)
    if len(np.unique(times)) < 4:
        raise ValueError(
            "Estimating β takes at least four recovery delays. Give β instead (`beta`)."
        )
    return float(np.clip(_recovery_fit(times, signal)[0], 1, 2))


def _null(times: Array, signal: Array) -> float | None:
    """If a recovery is the modulus of one that began below zero, the first delay after its null."""
    lowest = int(signal.argmin())
    if (
        len(times) < 6
        or signal[0] - signal[lowest] < 0.1 * signal.max()
        or lowest == len(times) - 1
    ):
        return None
    # Noise can move the lowest point, and it may lie on either side of the null.
    places = [0, *range(max(1, lowest - 3), min(len(times), lowest + 5))]
    misfits = [_recovery_fit(times, signal * np.where(times < times[k], -1, 1))[1] for k in places]
    best = int(np.argmin(misfits))
    return float(times[places[best]]) if misfits[best] < misfits[0] / 2 else None


def ends_of(profile: Array, decays: bool) -> tuple[float, float]:
    """The mean signal early and late: over quarters, unless a decay is over much sooner."""
    quarter = max(1, len(profile) // 4)
    first, last = float(profile[:quarter].mean()), float(profile[-quarter:].mean())
    start = float(profile[: max(1, min(8, len(profile) // 16))].mean())
    return start if decays and abs(start) > 2 * max(abs(first), abs(last)) else first, last


def phased(measurement: Measurement, remarks: Remarks | None = None) -> Array:
    """Real data with the sign that the kernels have."""
    remarks = remarks or Remarks()
    data, kinds, angle = np.asarray(measurement.data), measurement.kinds, 0.0
    if np.iscomplexobj(data):
        # Squaring removes the signal's sign and averages the noise away.
        angle = float(np.angle(np.nansum(data**2)) / 2)
        data = (data * np.exp(-1j * angle)).real
    recovery = next((i for i, kind in enumerate(kinds) if kind in RECOVERIES), None)
    times, profile = profile_along(data, measurement, recovery or 0)
    if kinds[recovery or 0] == "ir" and np.nanmin(data) >= 0 and (null := _null(times, profile)):
        signs = np.where(measurement.axes[recovery or 0] < null, -1, 1)
        data = data * (signs[:, None] if data.ndim == 2 and not recovery else signs)
        profile = np.where(times < null, -profile, profile)
        remarks.tested(
            "signs",
            f"negative before {number(null)} s",
            "kernels",
            f"The recovery falls and then rises, as a magnitude does, so the points before "
            f"{number(null)} s were made negative.",
        )
    first, last = ends_of(profile, recovery is None)
    if (first if recovery is None else last - first) < 0:
        data, angle = -data, angle + np.pi
    if angle:
        turn = f"{(180 - np.degrees(angle)) % 360 - 180:.1f}°"
        remarks.tested("phase", turn, "", f"The data were turned by {turn}.")
    return data


def _limits(kind: str, points: Array) -> tuple[float, float]:
    """The range of the grid that an axis can say something about."""
    low, high = float(points[points > 0].min()), 3 * float(points.max())
    return (1 / high, min(1 / low, 1e4 / high)) if kind == "d" else (low, high)


def grid_size(measurement: Measurement, size: int | None) -> int:
    """The points along each axis of the grid."""
    if size is not None and not 2 <= size <= MAX_GRID:
        raise ValueError(
            f"A grid has 2 to {MAX_GRID} points along each axis, not {size:,}. Decays resolve no "
            f"more than about {_USUAL_SIZES[0]} do (`size`)."
        )
    return size or _USUAL_SIZES[len(measurement.axes) - 1]


def reaches_null(data: Array, measurement: Measurement, axis: int) -> bool:
    """Whether an inversion recovery gets as far as zero, without which β cannot be estimated."""
    return bool(profile_along(data, measurement, axis)[1].max() > 0)


def prepare(
    measurement: Measurement,
    size: int | None = None,
    limits: Sequence[tuple[float, float] | None] | None = None,
    beta: float | None = None,
) -> tuple[Array, list[Kernel], Remarks]:
    """Return the phased data, the kernels, and the remarks so far."""
    remarks, kinds = Remarks([*measurement.notes], [*measurement.concerns]), measurement.kinds
    data, limits = phased(measurement, remarks), [*(limits or ()), *[None] * len(kinds)]
    if any(limits[len(kinds) :]):
        raise ValueError("The grid needs limits for each of its axes, and a curve has no second.")
    kernels = []
    for i, (kind, points) in enumerate(zip(kinds, measurement.axes, strict=True)):
        efficiency, (low, high) = 2.0 if beta is None else beta, _limits(kind, points)
        if early := kind == "ir" and not reaches_null(data, measurement, i):
            high *= _BEYOND_NULL
        if early and beta is None:
            remarks.doubted(
                "inversion efficiency β",
                "2",
                "beta",
                "The recovery ends before its null, so the data cannot tell T₁ from the inversion "
                "efficiency, which was taken to be perfect. At a usual β of 1.8, T₁ would be about "
                "a fifth longer. Give `beta`, or measure longer delays.",
            )
        elif kind == "ir" and beta is None:
            efficiency = estimate_beta(*profile_along(data, measurement, i))
            reason = f"The inversion efficiency was estimated as β = {efficiency:.2f}."
            remarks.tested("inversion efficiency β", f"{efficiency:.2f}", "beta", reason)
        ends = limits[i] or (low, high)
        grid = log_grid(*ends, grid_size(measurement, size))
        kernels.append(Kernel.named(kind, points, grid, efficiency))
    return data, kernels, remarks
