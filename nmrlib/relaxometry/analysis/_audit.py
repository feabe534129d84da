"""Checks of a finished inversion that know nothing of where its data came from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.decisions import Remarks, decisions_in
from nmrlib.display import number
from nmrlib.relaxometry.analysis._cleaning import skipped_axis
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.analysis._preparation import ends_of, profile_along
from nmrlib.relaxometry.analysis._rivals import Axis, likely_fault
from nmrlib.relaxometry.solvers._kernels import RECOVERIES, efficiency
from nmrlib.relaxometry.solvers._result import Inversion

_USUAL = {"T1": (1e-6, 60.0), "T2": (1e-6, 10.0), "D": (1e-16, 1e-7)}
"""Liquids and solids lie within these, in SI units. Beyond them a wrong unit is likelier."""
_SHORTEST_TIME = 2.5e-7
"""In s. No delay or echo is shorter."""
_WARM_WATER = 3.2e-9
"""D at 40 °C, in m²/s."""
_CLEAR = 5.0
"""The norm that a signal needs, in standard deviations of the noise."""
_SLOWEST = 30.0
"""The slowest decay that a fault must improve on, in lengths of the measurement."""
_POOR = 2.0
"""The residual, over the noise, that is quoted beside its cause."""
_LEFT_OVER = 0.25
"""The share of the signal that may stay in the imaginary channel."""


def _scatter(values: Array) -> float:
    """The noise of a smooth curve, or of a map's rows, from second differences."""
    bends = np.abs(np.diff(values, 2))
    bends = bends[~np.isnan(bends)]
    return float(np.median(bends) / MEDIAN_DEVIATE / np.sqrt(6)) if bends.size else 0.0


def _impossible(result: Inversion) -> Iterator[str]:
    """Values that no sample has, and times that no instrument has."""
    guessed = {each.option for each in decisions_in(result.notes) if each.basis == "assumed"}
    for kernel, mean in zip(result.kernels, result.log_mean, strict=True):
        (low, high), diffusion = _USUAL[kernel.quantity], kernel.quantity == "D"
        check = f"Check the unit of the {'b-values (`b_unit`)' if diffusion else 'times (`unit`)'}."
        value = f"A {kernel.quantity} of {number(mean)} {kernel.unit}"
        if mean < low or mean > high:
            yield f"{value} is implausible for a liquid or a solid. {check}"
        elif diffusion and mean > _WARM_WATER and "b_unit" in guessed:
            yield f"{value} is faster than warm water's, and b came with no unit. {check}"
        elif not diffusion and (first := kernel.points[kernel.points > 0].min()) < _SHORTEST_TIME:
            yield f"A time of {number(first)} s is too short for any instrument. {check}"
    means = {k.quantity: mean for k, mean in zip(result.kernels, result.log_mean, strict=True)}
    if means.get("T2", 0) > 2 * means.get("T1", np.inf):
        yield (
            "T2 comes out longer than T1, which it cannot be. Check each axis's unit (`unit`) and "
            "their order (`axis1`, `kernels`)."
        )


def _nothing_there(result: Inversion) -> Iterator[str]:
    """Data that are only noise, or noise about a constant."""
    data = result.data if result.weights is None else result.data * result.weights
    data = data[np.ix_(*(np.argsort(kernel.points) for kernel in result.kernels))]
    values = data[~np.isnan(data)]
    steps = np.sqrt(np.mean(np.diff(values) ** 2) / 2)
    # Noise changes as much from point to point as it does over all of them, and a curve does not.
    rough = steps**2 > np.var(values) * (1 - 4 / np.sqrt(values.size + 32))
    seen = ~np.isnan(result.data)
    if np.linalg.norm(result.fitted[seen]) < _CLEAR * result.misfit:
        if rough:
            yield (
                "The fitted signal hardly stands out from the scatter about it, so its values mean "
                "little. Check that this is the right column (`columns`) or peak (`region`)."
            )
    elif rough and abs(values.mean()) > _CLEAR * values.std():
        yield (
            "The signal does not change beyond its scatter, so these points show no decay. Check "
            "that this is the right column (`columns`), or measure for longer."
        )


def _several_curves(result: Inversion) -> Iterator[str]:
    """Runs that follow one another in one column, and disagree."""
    points, data = result.kernels[0].points, result.data
    restarts = np.count_nonzero(np.diff(points) < 0)
    if data.ndim == 1 and 0 < restarts < len(points) / 6 and result.misfit > 4 * _scatter(data) > 0:
        runs = np.split(result.residual, np.flatnonzero(np.diff(points) < 0) + 1)
        spans = [np.ptp(run) for run in np.split(points, np.flatnonzero(np.diff(points) < 0) + 1)]
        if sorted(spans)[-2] > np.ptp(points) / 2 and min(map(len, runs)) > 3:
            yield (
                f"The axis runs over its range {restarts + 1} times, and the runs disagree. If "
                "they are different samples, give each a column of its own (`columns`)."
            )


def _unused_channel(result: Inversion, measured: Array) -> Iterator[str]:
    """Signal that no one phase can bring into the real channel, and so was not fitted."""
    if np.iscomplexobj(measured):
        left = np.nan_to_num(measured * np.exp(-0.5j * np.angle(np.nansum(measured**2)))).imag
        # The product of neighbours keeps what is smooth, and averages the noise away.
        products = left[..., 1:] * left[..., :-1]
        smooth, error = products.sum(), _scatter(left) ** 2 * products.size**0.5
        if smooth > max(_LEFT_OVER**2 * np.nansum(result.data**2), _CLEAR * error):
            yield (
                "Much of the signal stays in the imaginary channel, and was not fitted. If the "
                "phase drifts, use `magnitude=True`; if that channel is another sample, name the "
                "`columns`."
            )


def _misfits(result: Inversion, measurement: Measurement, remarks: Remarks) -> Iterator[str]:
    """A kernel that runs the wrong way, or else the fault that explains an axis's residual."""
    for i, (kernel, kind) in enumerate(zip(result.kernels, measurement.kinds, strict=True)):
        points, values = profile_along(result.data, measurement, i)
        kinds = ",".join("{}" if j == i else each for j, each in enumerate(measurement.kinds))
        skips = i == skipped_axis(measurement.kinds)
        first, last = ends_of(values, kind not in RECOVERIES)
        if kind not in RECOVERIES and abs(last) > 1.1 * abs(first):
            likely = kinds.format("ir" if first * last < 0 else "sr")
            yield (
                f"The signal rises along axis {i + 1}, so it is no decay. Name its kernel, as in "
                f"`kernels='{likely}'`."
            )
        elif kind in RECOVERIES and _dies_away(values):
            yield (
                f"The signal dies away along axis {i + 1}, so it is no recovery. For equilibrium "
                f"less a recovery use `kernels='{kinds.format('t1')}'`, or else name its kernel."
            )
        elif kind not in RECOVERIES and skips and (count := _clipped(values)):
            yield (
                f"The first {count} points reach one and the same value, as if the receiver was "
                f"overloaded. Use `skip={count}`."
            )
        elif values.any() and len(values) > 3:
            weights = np.ones(len(points))
            if result.weights is not None:
                order = np.argsort(kernel.points)
                weights = result.weights[order[~np.isnan(result.data[order])]]
            beta = efficiency(kernel) if kind in RECOVERIES else 0.0
            free = result.offset is not None or (i in result.beta_axes and 1.001 < beta < 1.999)
            values = values * (1 if kind in RECOVERIES or first > 0 else -1)
            ends = 1 / kernel.grid if kind == "d" else kernel.grid
            # Wider than the grid, whose edges have a warning of their own. A recovery's is not,
            # since a very slow one is the same as a larger β.
            slowest = points[-1] * (1 if kind in RECOVERIES else _SLOWEST)
            span = min(ends.min(), points[points > 0][0]), max(ends.max(), slowest)
            axis = Axis(points, values, weights, kind, beta, free, skips, kinds, span)
            if (fault := likely_fault(axis)) and fault.is_usual:
                remarks.assumed("first echo", "kept, although it is low", "skip", fault.advice)
            elif fault:
                yield f"Axis {i + 1}: {fault.advice}" if result.kernels[1:] else fault.advice


def _clipped(values: Array) -> int:
    """How many of a decay's first points are held at a limit, after which it falls steeply."""
    sizes = np.abs(values) / (np.abs(values).max() or 1)
    at_limit = np.flatnonzero(sizes > 1 - 1e-6)
    count = int(at_limit.max(initial=0)) + 1
    held = len(at_limit) > max(2, count / 2) and count < len(sizes) / 2
    return count if held and sizes[count : 4 * count].min() < 0.9 else 0


def _dies_away(values: Array) -> bool:
    """Whether a curve comes to rest near zero, which one that stops at its null does not."""
    sizes = np.abs(values) / (np.abs(values).max() or 1)
    return len(sizes) > 5 and bool(sizes[-max(2, len(sizes) // 10) :].max() < 0.1 < sizes[0])


def audited(result: Inversion, measurement: Measurement, from_solver: list[str]) -> Inversion:
    """The result with the warnings of its audit, and those of the solver that it cannot explain."""
    causes, remarks = [*_nothing_there(result)], Remarks([*result.notes])
    values = [] if causes else [*_impossible(result)]
    causes = causes or [*_several_curves(result)]
    causes = causes or [*_unused_channel(result, measurement.data)]
    causes = causes or [*_misfits(result, measurement, remarks)]
    if causes and result.misfit > _POOR * result.noise > 0:
        causes[0] += f" The residual is {result.misfit / result.noise:.1f} times the noise."
    doubts = (*result.doubts, *values, *(causes or from_solver))
    return replace(result, notes=(*remarks.notes,), doubts=doubts, explained=bool(causes))
