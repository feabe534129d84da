"""Points that are not to be fitted as they stand: first echoes, padding, and very long trains."""

from dataclasses import replace

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import sentence
from nmrlib.relaxometry.analysis._measurement import Measurement

MAX_KERNEL_ENTRIES = 2**25
"""Points times grid values. A kernel of this size takes 270 MB, and a fit about three of them."""
_FINE = 500
"""Neighbours within 1/500 of their time are averaged, which changes no decay by 1e-6."""
_ABRUPT = 0.01
"""Zeros that follow a value above this share of the signal are no natural end of a decay."""


def skipped_axis(kinds: tuple[str, ...]) -> int:
    """The axis that `skip` shortens: the last T2 axis, or else the last."""
    return 0 if kinds[0] == "t2" != kinds[-1] else len(kinds) - 1


def _only(measurement: Measurement, axis: int, kept: Array, note: str) -> Measurement:
    axes = [np.asarray(x)[kept] if i == axis else x for i, x in enumerate(measurement.axes)]
    return replace(
        measurement,
        data=np.take(measurement.data, kept, axis=axis),
        axes=tuple(axes),
        sigma=None if measurement.sigma is None else np.asarray(measurement.sigma)[kept],
        notes=(*measurement.notes, note),
    )


def without_first(measurement: Measurement, count: int) -> Measurement:
    """Drop the earliest points."""
    points = measurement.axes[axis := skipped_axis(measurement.kinds)]
    if not 0 <= count <= len(points) - 3 * bool(count):
        raise ValueError(f"Of {len(points)} points, {count} cannot be skipped (`skip`).")
    if not count:
        return measurement
    kept = np.sort(np.argsort(points, kind="stable")[count:])
    return _only(
        measurement, axis, kept, f"The first {count} of axis {axis + 1}'s points were dropped."
    )


def padding(data: Array) -> Array:
    """Mark the last points, or a map's last rows, if they are the zeros of a stopped run."""
    sizes = np.nan_to_num(np.abs(data)).reshape(len(data), -1).max(axis=1)
    end = int(np.flatnonzero(sizes).max(initial=0)) + 1
    abrupt = end > 3 and sizes[1:end].all() and sizes[end - 1] > _ABRUPT * sizes.max()
    zeros = (np.reshape(data, (len(data), -1)) == 0).all(axis=1)
    return (np.arange(len(data)) >= end) & zeros & bool(abrupt and zeros[end:].size * data.ndim > 1)


def without_padding(measurement: Measurement) -> Measurement:
    """Drop any `padding`."""
    if not (empty := padding(np.asarray(measurement.data))).any():
        return measurement
    reason = f"The last {empty.sum()} steps are exactly 0, as in a stopped run, and were dropped."
    note = sentence("steps that were not measured", int(empty.sum()), "", "tested", reason)
    return _only(measurement, 0, np.flatnonzero(~empty), note)


def averaged(labels: Array, weights: Array, *columns: Array) -> list[Array]:
    """Each column's weighted mean over every run of equal labels, and last the means' weights."""
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    totals = np.add.reduceat(weights**2, starts)
    return [*(np.add.reduceat(each * weights**2, starts) / totals for each in columns), totals**0.5]


def of_workable_size(measurement: Measurement, size: int) -> Measurement:
    """A curve that is too long for its kernel, with neighbouring points averaged and weighted."""
    if (longest := max(map(len, measurement.axes))) * size <= MAX_KERNEL_ENTRIES:
        return measurement
    if len(measurement.axes) > 1:
        raise ValueError(
            f"A map with a grid of {size} may have {MAX_KERNEL_ENTRIES // size:,} points along an "
            f"axis, not {longest:,}. Average neighbouring echoes, or use a smaller `size`."
        )
    order = np.argsort(measurement.axes[0], kind="stable")
    order = order[~np.isnan(measurement.data[order])]
    points, sigma = measurement.axes[0][order], measurement.sigma
    weights = np.ones(len(order)) if sigma is None else 1 / np.asarray(sigma)[order]
    labels = np.floor(_FINE * np.log(np.maximum(points, np.finfo(float).tiny)))
    points, data, weights = averaged(labels, weights, points, measurement.data[order])
    note = (
        f"The {longest:,} points were averaged into {len(points):,}, each within "
        f"{1 / _FINE:.1%} of its time, and weighted by their number."
    )
    return replace(
        measurement, data=data, axes=(points,), sigma=1 / weights, notes=(*measurement.notes, note)
    )
