"""Finding why a curve does not fit, by fitting it again under each likely fault."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from nmrlib._types import Array
from nmrlib.display import number
from nmrlib.relaxometry.analysis._cleaning import averaged
from nmrlib.relaxometry.solvers._kernels import MAX_GRID, RECOVERIES

_CHANCE = 1e-4
"""How seldom noise alone may favour a fault as much."""
_SINGLE = 32
"""The points that are fitted one by one. Later ones are averaged, within 1/32 of their place."""
_SKIPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_SWINGS = np.array([1, 3, 10])
"""The numbers of echoes over which an alternation may die away."""
_NEW_MODEL = 3
"""The parameters that another shape of kernel counts for."""
_PER_DECADE = 24
_LEAST_EFFECT = 0.02
"""A fault that moves no point by this share of the signal is not worth a warning."""
_USUAL_FIRST_ECHO, _LONG_TRAIN = 0.3, 64
"""Most long trains begin with an echo that is low, by up to this share. That needs no warning."""
_SETTLED = 8
"""The echoes after which such a train is searched for another fault."""
_EXACT = 3e-4
"""The share of the signal below which a misfit may come from the grid itself."""
_HALF_INVERTED = 0.8
"""A decay that heads this far below zero, against its start, is a recovery upside down."""


@dataclass(frozen=True)
class Axis:
    """The signal along one axis, in rising order, and how it was fitted."""

    points: Array
    values: Array
    weights: Array
    kind: str
    beta: float
    has_constant: bool
    """Whether an offset or β was free."""
    can_skip: bool
    kinds: str
    """The argument of `kernels`, with {} for this axis's."""
    span: tuple[float, float]
    """Of the decays that may be fitted, in the unit of the points."""


@dataclass(frozen=True)
class Fault:
    """What may be wrong with a curve."""

    name: Literal["offset", "first points", "alternation", "outlier", "square"]
    parameters: int
    """How many it adds to the fit."""
    advice: str
    is_usual: bool = False


@dataclass(frozen=True)
class _Fit:
    squares: float
    parameters: int
    signal: Array
    extra: Array
    """What the free columns add to the signal."""
    residual: Array
    size: float
    """The sum of the amounts."""


def _fit(values: Array, weights: Array, columns: Array, free: Array) -> _Fit:
    """Least squares with amounts of 0 or more of `columns`, and of either sign of `free`."""
    from scipy.optimize import nnls

    both = np.c_[columns, free, -free]
    amounts, norm = nnls(both * weights[:, None], values * weights, maxiter=20_000)
    own = amounts[: columns.shape[1]]
    signal, whole, count = columns @ own, both @ amounts, np.count_nonzero(own) + free.shape[1]
    return _Fit(norm**2, int(count), signal, whole - signal, values - whole, float(own.sum()))


def _columns(points: Array, axis: Axis) -> Array:
    size = min(MAX_GRID, round(_PER_DECADE * np.log10(axis.span[1] / axis.span[0])) + 2)
    decays = np.exp(-points[:, None] / np.geomspace(*axis.span, size))
    if axis.kind in RECOVERIES:
        return 1 - axis.beta * decays
    return np.c_[decays, np.ones(len(points))]  # a level above zero may be a very slow component


def _offset_advice(axis: Axis, level: float, start: float, size: float) -> str:
    is_curve = axis.kinds == "{}"
    if axis.kind == "ir":
        beta = axis.beta * size / ((size + level) or 1)
        return (
            f"The recovery does not begin where β = {axis.beta:.2f} puts it, as if it lay on an "
            f"offset. Use `beta={beta:.2f}`, which allows for one."
        )
    if axis.kind in ("t2", "t1") and level < -_HALF_INVERTED * start:
        return (
            "The curve heads far below zero, as the magnitude of an inversion recovery does before "
            f"its null. If it is one, use `kernels='{axis.kinds.format('ir')}'`; otherwise it lies "
            "on an offset" + " (`offset=True`)" * is_curve + "."
        )
    mend = "Fit it with `offset=True`." if is_curve else "Subtract it from the data."
    if axis.kind == "sr" and level < 0:
        mend += f" If this is an inversion recovery, use `kernels='{axis.kinds.format('ir')}'`."
    return f"The signal lies on an offset of about {level:.0%} of its size. {mend}"


def _faults(
    axis: Axis, points: Array, values: Array, weights: Array, plain: _Fit
) -> Iterator[tuple[Fault, _Fit]]:
    """Each fault that this axis can have, with the fit that allows for it."""
    n, columns = len(points), _columns(points, axis)
    constant, place = np.ones((n, int(axis.has_constant))), np.arange(n)[:, None]

    def beside(free: Array) -> _Fit:
        return _fit(values, weights, columns, np.c_[constant, free])

    if not axis.has_constant:
        fit = beside(np.ones(n))
        yield Fault("offset", 1, _offset_advice(axis, fit.extra[0], values[0], fit.size)), fit
    for count in (count for count in _SKIPS if axis.can_skip and count <= len(axis.points) // 4):
        which = f"first {count} points lie" if count > 1 else "first point lies"
        advice = (
            f"The {which} off the curve of the rest, as after ringing, an overload or imperfect "
            f"pulses. Use `skip={count}`."
        )
        fit = beside(place == np.arange(count))
        if (
            axis.kind not in RECOVERIES
            and fit.extra[0] > 0
            and (np.diff(fit.extra[:count]) < 0).all()
        ):
            advice += (
                " Or it may be true signal that decays faster than the grid's lower edge allows "
                f"(`limits[{int(axis.kinds[0] != '{')}]`)."
            )
        yield Fault("first points", count, advice), fit
    if axis.kind == "t2" and axis.can_skip and n > 8:
        advice = (
            "Odd and even echoes alternate, as stimulated echoes from imperfect refocusing pulses "
            "make them. The signal then comes out too small and T₂ too long, most of all in fast "
            "components. `skip=2` drops the worst; only better pulses remove the rest."
        )
        swings = (-1.0) ** place * np.exp(-place / _SWINGS) * (place < _SINGLE)
        yield Fault("alternation", len(_SWINGS), advice), beside(swings)
    worst = int(np.abs(plain.residual * weights).argmax())
    if worst or not axis.can_skip:
        advice = (
            f"The point at {number(points[worst])} {'s/m²' if axis.kind == 'd' else 's'} lies far "
            "off the curve of the rest. If it is a bad scan or a slip, empty its cell."
        )
        yield Fault("outlier", 2, advice), beside(place == worst)  # its place is a parameter too
    if axis.kind not in RECOVERIES:
        advice = (
            "The signal falls with the square of the axis, which no sum of exponentials does. If "
            "the axis holds gradients, give b-values in their place (`axis1`)."
        ) + " A solid's Gaussian decay needs another model." * (axis.kind != "d")
        gaussians = _columns(points**2 / points[-1], axis)
        yield Fault("square", _NEW_MODEL, advice), _fit(values, weights, gaussians, constant)


def _effect(fault: Fault, fit: _Fit, plain: _Fit, weights: Array) -> float:
    """How far a fault misleads the plain fit, as a share of the signal."""
    if fault.name in ("offset", "square"):  # of the whole curve, whose largest miss is about this
        missed = 3 * np.sqrt(max(plain.squares - fit.squares, 0) / (weights @ weights))
        return float(max(missed, abs(fit.extra[0]) * (fault.name == "offset")))
    missed, followed = np.abs(plain.residual - fit.residual).max(), plain.signal - fit.signal
    if fault.name == "outlier":  # which does no harm unless the fit bends to it
        return float(min(missed, np.abs(followed).max()))
    return float(max(missed, followed.max()))


def _later(axis: Axis, start: int) -> Axis:
    points, values, weights = (each[start:] for each in (axis.points, axis.values, axis.weights))
    return replace(axis, points=points, values=values, weights=weights, can_skip=False)


def likely_fault(axis: Axis) -> Fault | None:
    """The fault that explains a curve best, if it does so beyond chance and is large enough."""
    from scipy.special import fdtrc

    place = np.arange(len(axis.points))
    labels = np.where(place < _SINGLE, place, np.floor(_SINGLE * np.log(place + 1)))
    scaled = axis.values / np.abs(axis.values).max()
    points, values, weights = averaged(labels, axis.weights, axis.points, scaled)
    n, found = len(points), []
    plain = _fit(values, weights, _columns(points, axis), np.ones((n, int(axis.has_constant))))
    for fault, fit in _faults(axis, points, values, weights, plain):
        squares, added = max(fit.squares, _EXACT**2 * float(weights @ weights)), fault.parameters
        if (spare := n - fit.parameters) < 2 or squares >= plain.squares:
            continue
        if fdtrc(added, spare, (plain.squares / squares - 1) * spare / added) < _CHANCE:
            # As in Schwarz's criterion, a fault with more parameters must earn them.
            found.append((n * np.log(squares) + 2 * added * np.log(n), fault, fit))
    if not found:
        return None
    found.sort(key=lambda each: each[0])
    if found[0][1].name == "square" and axis.can_skip:  # which low first echoes can pass for
        again = likely_fault(_later(axis, min(_SETTLED, len(place) // 8)))
        if not (found := found if again and again.name == "square" else found[1:]):
            return again
    _, fault, fit = found[0]
    if (effect := _effect(fault, fit, plain, weights)) < _LEAST_EFFECT:
        return None
    early = fault.name == "alternation" or (fault.name == "first points" and fault.parameters < 3)
    small = values[0] < values[1] and effect < _USUAL_FIRST_ECHO and len(place) > _LONG_TRAIN
    if not (axis.kind == "t2" and early and small):
        return fault
    return likely_fault(_later(axis, _SETTLED)) or replace(fault, is_usual=True)
