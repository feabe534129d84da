"""The unit of a table's axis: from the user, the labels, the parameters or the numbers."""

import re
from collections.abc import Sequence
from math import isclose

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.display import number
from nmrlib.io import _units
from nmrlib.io._units import B_UNITS, UNITS
from nmrlib.io.files import Parameters
from nmrlib.io.relaxometers._options import Options
from nmrlib.relaxometry import b_values

_TIME = r"time|zeit|temps|tiempo|delay|tau|τ|\bt[12ei]?"
_STATEMENT = re.compile(
    # "time (ms)" or "unit: ms" gives the axis's unit, but "echo time = 200 us" does not.
    rf"(?:{_TIME}|units?|axis)s?(?:[\s_]|\b(?:in|is|are|given|units?)\b|[:=/(\[])+"
    r"([^\W\d_]+)(?![^\W_])(?![)\]]?\s*[:=,;\t]?\s*\d)",
    re.I,
)
_GRADIENT = re.compile(
    r"(?<![a-z])(?:(?:g(?:auss)?/cm|m?t/m)(?![\w/^²])|grad(?:ients?)?(?![a-z])|gp?z|difflist)"
    r"|^\W*grad|^\W*g\W*$",
    re.I,
)
_SOLID = re.compile(r"(?<![a-z])(?:fids?|solid|mse)(?![a-z])", re.I)
_SPECTRAL = re.compile(r"(?<![a-z])(?:ppm|dosy)(?![a-z])", re.I)
_CLOSEST_ECHOES, _SHORTEST_DWELL = 0.015, 1e-4
"""In ms. No echoes come closer than the first, and no FID is sampled faster than the second."""
_DEAD_STEPS = 2.5
"""Echoes begin within this many steps of 0. An FID begins after a dead time, which is longer."""


def stated_time(label: str, heading: Sequence[str]) -> str | None:
    """The unit of time in an axis's own label, or else in a remark above the table."""
    said = (match[1] for line in heading[::-1] for match in _STATEMENT.finditer(line[:500]))
    return next(filter(None, map(_units.time_unit, [label, *said])), None)


def stated_b(label: str, heading: Sequence[str]) -> tuple[str, float] | None:
    """The same for b."""
    lines = [] if _units.time_unit(label) else [line[:500] for line in heading[::-1]]
    return next(filter(None, map(_units.b_unit, [label, *lines])), None)


def refuse_gradients(label: str, name: str, options: Options) -> None:
    """The signal is no exponential in the gradient, whose timing a table does not give."""
    if _GRADIENT.search(label) and not (_units.b_unit(label) or options.b_unit):
        raise ValueError(
            f"{name}: the axis {label[:40]!r} holds gradient strengths, and b-values are needed: "
            "b = (γ g δ)² (Δ − δ/3). If these are b-values, give their unit (`b_unit`)."
        )


def unit_in(acqu: Parameters | None, points: Array) -> tuple[str, str] | None:
    """The unit in which an axis agrees with an acqu.par, and the parameter that shows it."""
    if acqu is None or len(points := np.unique(points)) < 2:
        return None
    step = float(np.median(np.diff(points)))
    longest = [(key, 1e-3, points[-1]) for key in ("maxDelay", "maxTau", "tMax")]
    for key, size, value in [*longest, ("echoTime", 1e-6, step)]:
        for name, unit in UNITS.items():
            if isclose(value * unit, acqu.number(key, 0) * size, rel_tol=0.05):
                return name, f"which agrees with {key} in {acqu.name}"
    return None


def b_unit_in(acqu: Parameters | None, points: Array) -> tuple[str, str] | None:
    """The same for b-values."""
    if acqu is None:
        return None
    top, length, gap = (acqu.number(key, 0) / 1e3 for key in ("gradMax", "lDelta", "bDelta"))
    largest = b_values(top, length, gap)
    fits = (n for n, size in B_UNITS.items() if isclose(points.max() * size, largest, rel_tol=0.3))
    return next(((name, f"which agrees with gradMax in {acqu.name}") for name in fits), None)


def _only_seconds(points: Array, kind: str, about: str) -> bool:
    """Whether these times would be too short for any instrument if they were in ms."""
    if len(points := np.unique(points[points > 0])) < 2:
        return False
    step = float(np.median(steps := np.diff(points)))
    if kind == "t2" and step >= _SHORTEST_DWELL:
        late = np.ptp(steps) < step / 2 and points[0] > _DEAD_STEPS * step
        if late or _SOLID.search(about):
            return False
    closest = min(points[0], step) <= _CLOSEST_ECHOES and points[-1] <= 100
    return bool(closest or (kind != "t2" and points[-1] < 1))  # no recovery is over within 1 ms


def _bare_b(points: Array, title: str, about: str, remarks: Remarks) -> float:
    """Gradients are chosen to make the signal fall, so b D is about 3 at the last of them."""
    rate = 3 / (float(points.max()) or 1)
    usual = ("s/m2", "s/cm2", "s/mm2", "1e9s/m2")
    possible = [name for name in usual if 1e-14 < rate / B_UNITS[name] < 1e-7]
    if not possible or rate < 1e-7:
        possible = ["s/m2"]
    best = min(possible, key=lambda name: abs(np.log(abs(rate) / B_UNITS[name] / 1e-9)))
    what = f"unit of {title.lower()}"
    others = [name for name in possible if name != best]
    if best == "1e9s/m2" and _SPECTRAL.search(about):  # solutes, which may be of any size
        others += ["1e10s/m2", "1e11s/m2"]
    if others:
        remarks.doubted(
            what,
            best,
            "b_unit",
            f"{title} has no unit, and was taken to be in {best}, but {' or '.join(others)} would "
            "also give a possible D. Give the unit (`b_unit`).",
        )
    else:
        reason = f"{title} was taken to be in {best}: no other usual unit suits a liquid."
        remarks.assumed(what, best, "b_unit", reason)
    return B_UNITS[best]


def in_si(
    points: Array,
    kind: str,
    label: str,
    heading: Sequence[str],
    options: Options,
    remarks: Remarks,
    *,
    title: str = "The axis",
    known: tuple[str, str] | None = None,
    name: str = "",
) -> Array:
    """An axis in s or s/m². `known` is a unit that other files show, with the reason."""
    about = " ".join([name, *heading])[:2000]
    given, units = (options.b_unit, B_UNITS) if kind == "d" else (options.unit, UNITS)
    if given is not None:
        return points * _units.factor(given, units)
    what = f"unit of {title.lower()}"
    if kind == "d":
        if stated := stated_b(label, heading):
            reason = f"{title} is in {stated[0]} by its heading (`b_unit`)."
            remarks.stated(what, stated[0], "b_unit", reason)
            return points * stated[1]
        if known:
            reason = f"{title} is in {known[0]}, {known[1]} (`b_unit`)."
            remarks.stated(what, known[0], "b_unit", reason)
        return points * (B_UNITS[known[0]] if known else _bare_b(points, title, about, remarks))
    if (unit := stated_time(label, heading)) and known and known[0] != unit:
        reason = f"The heading's {unit} was used, and not {known[0]}, {known[1]} (`unit`)."
        remarks.doubted(what, unit, "unit", reason)
    elif unit:
        remarks.stated(what, unit, "unit", f"{title} is in {unit} by its heading (`unit`).")
    elif known:
        unit = known[0]
        remarks.stated(what, unit, "unit", f"{title} is in {unit}, {known[1]} (`unit`).")
    elif _only_seconds(points, kind, about):
        reason = f"{title} was taken to be in s: in ms its times would be too short to measure."
        remarks.assumed(what, "s", "unit", reason)
    else:
        reason = (
            f"{title} has no unit, and was taken to be in s, from {number(points.min())} to "
            f"{number(points.max())}. If it is in ms or µs, the result is 1000 or a million times "
            "too long: give the unit (`unit`)."
        )
        if kind == "t2" and not options.kernels:
            reason += " If it holds b-values, use `kernels='d'`."
        remarks.doubted(what, "s", "unit", reason)
    return points * UNITS[unit or "s"]
