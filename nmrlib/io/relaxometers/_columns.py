"""What each column of a table holds: from its label, or else from its numbers."""

import re

import numpy as np

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.decisions import Basis, Remarks
from nmrlib.io import _units
from nmrlib.io.relaxometers._shapes import scatter

_LABELS = {
    "sigma": r"sigma|σ|±|\+/?-|std|stdev|stddev|s\.?d|sem|se|err(?:ors?)?|yerr|dy|uncertainty"
    r"|deviation|noise|fehler",
    "imag": r"im|imag|imagin\w+|quadrature",
    "skip": r"fit(?:ted)?|residuals?|phase|temp|temperature|base.?line|background|bkg|offset",
    "abs": r"abs|absolute|mag|magn|magnitude|modulus|betrag",
    "time": r"times?|zeit|temps|tiempo|delays?|tau|τ|vd(?:list)?|b.?(?:values?|factor)",
    "signal": r"re|real|signal|amplitude|intensity|integral",
}
_RAW = re.compile(r"\W*(?:peak|max(?:imum)?|raw)\W*", re.I)
"""Beside a column that is labelled as the signal, these are what it was worked out from."""
_UNTELLING = re.compile(r"|[yzq]|(?:col(?:umn)?|var|ch(?:annel)?)[ _]?\w", re.I)
_ALIKE = 1.25
"""Columns within this factor of each other are likelier repeats than channels at about 45°."""
_INDEX = re.compile(r"\W*(?:index|idx|i|n|no|nr|num|number|id|point|row|step|echo.?(?:n\w*)?)\W*")
_MEANINGS = {
    "index": "an index",
    "time": "the axis",
    "signal": "a signal",
    "imag": "its imaginary part",
    "abs": "its modulus (not used)",
    "sigma": "its standard deviation (used as weights)",
    "skip": "something that is not used",
}


def _labelled(label: str) -> str | None:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", label).lower()
    for role, words in _LABELS.items():
        if re.search(rf"(?<![^\W\d])(?:{words})(?![^\W\d])", text):
            return role
    timed = re.match(r"\W*t[12eir]?\b", text) and _units.time_unit(text)
    return "time" if timed or _units.b_unit(text) else None


def names_axis(label: str) -> bool:
    """Whether a label is that of times or b-values."""
    return _labelled(label) == "time" or label.strip().lower() in ("t", "b", "x", "te", "ti", "tr")


def is_axis(column: Array) -> bool:
    """Whether numbers run one way, from 0 or above."""
    steps = np.diff(column := column[np.isfinite(column)])
    return bool(steps.any() and column.min() >= 0 and ((steps >= 0).all() or (steps <= 0).all()))


def _is_index(values: Array, labels: list[str]) -> bool:
    if values.shape[1] < 3 or len(values) < 3:
        return False
    if _labelled(labels[0]) == "time" or _units.time_unit(labels[0]):
        return False
    if not (np.diff(values[:, 0]) == 1).all():
        return False
    # Times are spaced evenly or ever more widely, whereas a recovery levels off.
    steps = np.diff(values[:, 1])
    spaced = (steps > 0).all() and values[0, 1] >= 0 and steps[-1] > 0.8 * steps[0]
    labelled = _INDEX.fullmatch(labels[0].lower()) or _units.time_unit(labels[1])
    return bool(spaced or (labelled and is_axis(values[:, 1])))


def _beside(signal: Array, other: Array, has_name: bool) -> tuple[str, bool]:
    """The role of the column after a signal, and whether its numbers leave little doubt."""
    both = np.isfinite(signal + other)
    if not (top := np.abs(signal[both]).max(initial=0)):
        return "signal", True
    signal, other = signal[both] / top, other[both] / top
    noise, size = scatter(signal), float(np.linalg.norm(other) / np.linalg.norm(signal))
    positive = other.min() > 0
    if (other >= np.abs(signal) * (1 - 1e-4)).all() and size < 1.05 and signal.min() < 0:
        return "abs", True
    # A standard deviation is about as large as the signal's scatter, and smoother than it.
    if positive and size < 0.5 and scatter(other) < 0.6 * noise and len(signal) > 4:
        ratio = np.median(np.abs(np.diff(signal, 2)) / other[1:-1]) / MEDIAN_DEVIATE / np.sqrt(6)
        if 0.2 < ratio < 5 or np.ptp(other) == 0:
            return "sigma", True
    # The two channels of one signal are in proportion, but for noise.
    turned = (signal + 1j * other) * np.exp(-0.5j * np.angle(np.sum((signal + 1j * other) ** 2)))
    rest = float(np.sqrt(np.mean(turned.imag**2)))
    in_proportion = rest <= max(2 * scatter(turned.imag), 1e-3 * np.std(turned.real))
    if has_name and not np.abs(other).max() < 6 * scatter(other):
        return "signal", True
    if size < 0.25:
        return "imag", in_proportion or not positive
    if in_proportion and 1 / _ALIKE < size < _ALIKE and signal @ other > 0:
        return "signal", True  # either way each gives the right value
    if in_proportion:
        return "imag", True
    return "signal", bool(rest > 0.1 * np.sqrt(np.mean(turned.real**2)) and other.mean() > 0)


def _is_modulus(values: Array, j: int) -> bool:
    if j < 3:
        return False
    modulus = np.hypot(values[:, j - 2], values[:, j - 1])
    slack = 2e-3 * np.nan_to_num(modulus).max()
    return bool(np.allclose(values[:, j], modulus, rtol=1e-2, atol=slack, equal_nan=True))


def _basis(roles: list[str], said: list[str | None]) -> Basis:
    """On what the roles rest, given those that the labels name."""
    if all(role == label or role == "index" for role, label in zip(roles, said, strict=True)):
        return "stated"
    # Of two columns only one way round is possible, and a modulus bears out the two before it.
    return "tested" if len(roles) == 2 or roles[1:] == ["signal", "imag", "abs"] else "assumed"


def guess_roles(values: Array, labels: list[str], remarks: Remarks) -> list[str]:
    """A role from `ROLES` for each column."""
    said, width = list(map(_labelled, labels)), values.shape[1]
    if "signal" in said:
        said = ["skip" if _RAW.fullmatch(text) else r for text, r in zip(labels, said, strict=True)]
    values = values[~np.isinf(values).any(axis=1)] if np.isfinite(values).any() else values
    roles = ["index", "time"] if _is_index(values, labels) else ["time"]
    at = said.index("time") if "time" in said else 0
    possible = is_axis(values[:, at]) or said[0] == "signal"
    if at and not _units.time_unit(labels[0]) and possible:
        # The axis is labelled, and is not first. A plain count before it is an index.
        counts = (np.diff(values[:, :at], axis=0) == 1).all(axis=0)
        roles = ["index" if counts[j] else said[j] or "signal" for j in range(at)] + ["time"]
    counted = [
        bool(_INDEX.fullmatch(label.lower())) and bool((np.diff(column) == 1).all())
        for label, column in zip(labels, values.T, strict=True)
    ]
    axis = values[:, roles.index("time")]
    # A bare count may be the axis or an index, if the next column could be an axis too.
    counts_first = width > 2 and roles == ["time"] and not labels[0] and (np.diff(axis) == 1).all()
    sure = not (counts_first and is_axis(values[:, 1]))
    for j in range(len(roles), width):
        role, column = said[j], values[:, j]
        alone = "signal" not in roles and j + 1 == width
        if np.isnan(column).all():
            role = "skip"
        elif counted[j]:
            role = "index"
        elif alone or (role == "time" and not is_axis(column)):
            role = "signal"
        elif role == "abs" and (roles[-1] == "time" or said[j - 1] == "abs"):
            role = role if "imag" in said else "signal"
        elif role is None and np.array_equal(column, axis, equal_nan=True):
            role = "time"
        elif role is None and _is_modulus(values, j) and roles[-1] == "imag":
            role = "abs"
        elif role is None and j + 1 < width and _is_modulus(values, j + 1):
            role = "imag"
        elif role is None and roles[-1] == "signal" and roles[-2] != "signal":
            has_name = not _UNTELLING.fullmatch(labels[j])
            role, certain = _beside(values[:, j - 1], column, has_name)
            sure &= certain
        roles.append(role or "signal")
    meanings = [_MEANINGS[role] for role in roles[:6]] + ["so on"] * (width > 6)
    text = f"The columns were taken to be {', '.join(meanings[:-1])} and {meanings[-1]}"
    value = ",".join(roles[:6]) + ",…" * (width > 6)
    if sure:
        remarks.decide(_basis(roles, said), "columns", value, "columns", f"{text} (`columns`).")
    else:
        remarks.doubted(
            "columns",
            value,
            "columns",
            f"{text}, but neither labels nor numbers settle that. Name them, as in "
            '`columns="time,signal,imag"`; a second sample is a signal, and an error a sigma.',
        )
    return roles
