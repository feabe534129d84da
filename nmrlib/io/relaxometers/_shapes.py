"""A curve's kernel, from its shape and from the names around it."""

import re

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Basis, Remarks
from nmrlib.io.relaxometers._options import Options
from nmrlib.relaxometry import estimate_beta

_WORDS = {
    "d": r"pfg\w*|pgs[et]\w*|dosy|diff|diffusion\w*|b.?(?:values?|factor)",
    "t2": r"t2|cpmg\w*|t1.?rho|hahn|echo(?:es)?",
    "ir": r"(?:t1)?ir|inv(?:ersion)?.?rec\w*|inversion",
    "sr": r"t1.?s(?:r|at)|sr|sat(?:uration)?.?rec\w*",
    "t1": r"t1|recovery",
}


def named(*texts: str) -> str | None:
    """The experiment that the first telling text names: a kernel, or "t1" for either recovery."""
    for text in texts:
        text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text).lower()
        found = [k for k, w in _WORDS.items() if re.search(rf"(?<![a-z])(?:{w})(?![a-z])", text)]
        if found:
            return found[0]
    return None


def in_order(points: Array, signal: Array) -> tuple[Array, Array]:
    """The measured points in rising order, with a real signal whose sign may be either."""
    order = np.argsort(points, kind="stable")
    order = order[np.isfinite(signal[order])]
    signal = signal[order] / (np.abs(signal[order]).max(initial=0) or 1)
    if np.iscomplexobj(signal):
        signal = (signal * np.exp(-0.5j * np.angle(np.sum(signal**2)))).real
    return points[order], signal


def scatter(values: Array) -> float:
    """The noise of a smooth curve, from its second differences."""
    bends = np.abs(np.diff(values, 2))
    return float(np.median(bends) / 0.6745 / np.sqrt(6)) if bends.size else 0.0


def _shape(points: Array, signal: Array) -> tuple[str, str, Basis]:
    """A kernel, what the curve does that calls for it, and whether that rules the others out."""
    times, values = in_order(points, signal)
    if len(values) < 3:
        return "t2", "is too short to have a shape", "assumed"
    width = max(1, len(values) // 50)
    level = np.convolve(values, np.ones(width) / width, "valid")
    margin = 4 * scatter(values) / np.sqrt(width) * (len(values) > 15)
    start, end, low = level[0], level[-1], level.min()
    if abs(values[0]) > 2 * max(abs(start), abs(end)):  # over within a few points
        start = values[0]
    # A decay can end a little below zero, but a real one does not start there.
    share = 0.1 if start < 0 and not np.iscomplexobj(signal) else 0.3
    crosses = start * end < 0 and abs(end) > max(share * abs(start), margin)
    if crosses and abs(start) > max(0.1 * abs(end), margin):
        return "ir", "passes through zero", "tested"
    dips = min(start, end) - low > max(0.15 * level.max(), margin)
    if dips and values.min() >= 0 and low < 0.5 * end:
        return "ir", "falls and rises again, as the magnitude of one does", "tested"
    if abs(end) <= max(1.05 * abs(start), abs(start) + margin):
        return "t2", "falls", "assumed"  # as a diffusion decay does too
    enough = len(np.unique(times)) > 4 and times[0] >= 0
    if enough and estimate_beta(times, values * np.sign(end)) > 1.2:
        return "ir", "rises from well below zero when followed back", "assumed"
    return "sr", "rises without passing through zero", "assumed"


def curve_kind(
    points: Array, signal: Array, hint: str | None, name: str, options: Options, remarks: Remarks
) -> str:
    """The kernel that was asked for, or else the one that the curve and the `hint` call for."""
    if any(options.kernels):
        return options.kinds([None], name)[0]
    kind, reason, basis = _shape(points, signal)
    if kind == "t2" and (hint == "d" or (options.b_unit and not options.unit and not hint)):
        kind, reason = "d", "falls, and is labelled as one"
    elif kind == "sr" and hint == "ir":
        kind, reason = "ir", "rises, and is labelled as one"
    what = {
        "t2": "a T₂ decay",
        "d": "a diffusion decay",
        "ir": "an inversion recovery",
        "sr": "a saturation recovery",
    }[kind]
    if kind == "t2" and hint in ("ir", "sr", "t1"):
        remarks.doubted(
            "kernel",
            kind,
            "kernels",
            f"The curve is labelled as T₁, but it {reason}, so it was fitted as a decay and its "
            "time is called T₂. If it is a recovery, name its kernel (`kernels`).",
        )
    else:
        text = f"The curve was taken to be {what}: it {reason} (`kernels`)."
        remarks.decide("stated" if hint == kind else basis, "kernel", kind, "kernels", text)
    return kind
