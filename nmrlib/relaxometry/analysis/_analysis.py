"""From a measurement to a map, with a note on each choice and a concern for each doubt."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from nmrlib._types import Array, Progress
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.analysis._preparation import prepare, profile_along
from nmrlib.relaxometry.solvers._inversion import invert
from nmrlib.relaxometry.solvers._kernels import Kernel
from nmrlib.relaxometry.solvers._result import Inversion

_USUAL = {"T1": (1e-6, 60.0), "T2": (1e-6, 10.0), "D": (1e-16, 1e-7)}
"""Liquids and solids lie within these, in SI units. Beyond them a wrong unit is likelier."""


def _without_first(measurement: Measurement, count: int) -> Measurement:
    """Drop the earliest points of the last T2 axis, or else of the last axis."""
    kinds, axes = measurement.kinds, list(measurement.axes)
    axis = 0 if kinds[0] == "t2" != kinds[-1] else len(kinds) - 1
    if not 0 <= count <= len(axes[axis]) - 3 * bool(count):
        raise ValueError(f"Of {len(axes[axis])} points, {count} cannot be skipped (--skip).")
    if not count:
        return measurement
    kept = np.sort(np.argsort(axes[axis], kind="stable")[count:])
    axes[axis] = np.asarray(axes[axis])[kept]
    return replace(
        measurement,
        data=np.take(measurement.data, kept, axis=axis),
        axes=tuple(axes),
        sigma=None if measurement.sigma is None else np.asarray(measurement.sigma)[kept],
        notes=(*measurement.notes, f"The first {count} of axis {axis + 1}'s points were dropped."),
    )


def _has_offset(data: Array, kernel: Kernel, sigma: Array | None) -> bool:
    """Whether a decay comes to rest on a level other than zero.

    A tail that still falls may be a slow component, and is left to the distribution. So a constant
    must fit clearly better than no constant, and the decay must be over long before the data are.
    """
    seen = ~np.isnan(data)
    if seen.sum() < 12:
        return False
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        free = invert(data, kernel, sigma=sigma, offset=True)
    level, last = free.offset or 0.0, seen & (kernel.points >= kernel.points[seen].max() / 2)
    weights = np.ones(len(data)) if free.weights is None else free.weights
    error = free.noise / np.linalg.norm(weights[last])
    still_decaying = np.mean(kernel.matrix[last] @ free.density)
    return bool(last.sum() >= 3 and abs(level) > 4 * error and still_decaying < 0.25 * abs(level))


def _doubts(result: Inversion, measurement: Measurement) -> Iterator[str]:
    for axis, (kernel, kind) in enumerate(zip(result.kernels, measurement.kinds, strict=True)):
        (low, high), mean = _USUAL[kernel.quantity], result.log_mean[axis]
        if mean < low or mean > high:
            option, what = ("--b-unit", "b-values") if kind == "d" else ("--unit", "times")
            yield (
                f"A {kernel.quantity} of {mean:.3g} {kernel.unit} is implausible for a liquid or a "
                f"solid. Check the unit of the {what} ({option})."
            )
        if kind in ("t2", "d"):
            profile = profile_along(result.data, measurement, axis)[1]
            quarter = max(1, len(profile) // 4)
            if abs(profile[-quarter:].sum()) > 1.1 * abs(profile[:quarter].sum()):
                yield (
                    f"The signal rises along axis {axis + 1}, so it is no decay. Name its kernel "
                    "(--kernels)."
                )


def analyse(
    measurement: Measurement,
    alpha: float | str = "s-curve",
    *,
    penalty: str = "plain",
    method: str = "direct",
    size: int | None = None,
    limits: Sequence[tuple[float, float] | None] | None = None,
    beta: float | None = None,
    progress: Progress | None = None,
    offset: bool | None = None,
    skip: int = 0,
) -> Inversion:
    """Phase a measurement, choose its kernels' grids and β, and `invert` it.

    The result's notes say what was chosen, and each of its `concerns` is given as a warning.
    `size` is the number of grid points an axis, and `limits` each axis's range. `skip` drops the
    first echoes. A curve gets a constant `offset` by default if it decays to a level other than 0.
    """
    measurement = _without_first(measurement, skip)
    data, kernels, notes = prepare(measurement, size, limits, beta)
    kinds, sigma = measurement.kinds, measurement.sigma
    if offset and kinds == ("ir",) and beta is None:
        raise ValueError("An offset cannot be told from β. Give --beta too, or leave --offset out.")
    guessed = offset is None and kinds in (("t2",), ("d",))
    result = invert(
        data,
        kernels[0],
        kernels[1] if len(kernels) > 1 else None,
        alpha,
        penalty=penalty,
        method=method,
        progress=progress,
        sigma=sigma,
        offset=_has_offset(data, kernels[0], sigma) if guessed else bool(offset),
    )
    if result.offset is not None:
        fraction = abs(result.offset) / np.nanmax(np.abs(data))
        share = f"{result.offset:.3g}, or {fraction:.1%} of the signal"
        notes.append(
            f"The decay comes to rest at {share}. That was taken as an offset, and left out of the "
            "distribution; --no-offset keeps it, as a very slow component."
            if guessed
            else f"The offset is {share}."
        )
    result = replace(
        result,
        notes=(*notes, *result.notes),
        beta_axes=tuple(i for i, kind in enumerate(kinds) if kind == "ir" and beta is None),
        doubts=(*measurement.concerns, *_doubts(result, measurement)),
    )
    for concern in result.concerns:
        warnings.warn(concern, stacklevel=2)
    return result
