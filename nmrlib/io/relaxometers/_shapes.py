"""A curve's kernel, from its shape and from the names around it."""

import re

import numpy as np

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.decisions import Basis, Remarks
from nmrlib.io.relaxometers._options import Options
from nmrlib.relaxometry import estimate_beta
from nmrlib.relaxometry.steps import padding

_WORDS = {
    "d": r"pfg\w*|pgs[et]\w*|dosy|diff|diffusion\w*|b.?(?:values?|factor)",
    "t2": r"t2|cpmg\w*|t1.?rho|hahn|echo(?:es)?",
    "ir": r"(?:t1)?ir|inv(?:ersion)?.?rec\w*|inversion",
    "sr": r"t1.?s(?:r|at)|sr|sat(?:uration)?.?rec\w*",
    "t1": r"t1|recovery",
}
_AXIS_NAMES = {"ti": "ir", "te": "t2", "tr": "t1", "tsat": "sr", "tinv": "ir", "b": "d"}
_TITLES = {
    "t2": "a T₂ decay",
    "t1": "a T₁ decay",
    "d": "a diffusion decay",
    "ir": "an inversion recovery",
    "sr": "a saturation recovery",
}
_CLEARLY = 2.0
"""The ratio of two misfits at which the data choose between two models."""


def named_by_axis(label: str) -> str | None:
    """The experiment that an axis's symbol stands for, as TI does for an inversion time."""
    symbol = re.match(r"\W*(t_?[a-z]+|b(?=\W*$))", label.lower())
    return _AXIS_NAMES.get(symbol[1].replace("_", "")) if symbol else None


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
    order = order[(np.isfinite(signal) & ~padding(signal))[order]]
    signal = signal[order] / (np.abs(signal[order]).max(initial=0) or 1)
    if np.iscomplexobj(signal):
        signal = (signal * np.exp(-0.5j * np.angle(np.sum(signal**2)))).real
    return points[order], signal


def scatter(values: Array) -> float:
    """The noise of a smooth curve, from its second differences."""
    bends = np.abs(np.diff(values, 2))
    return float(np.median(bends) / MEDIAN_DEVIATE / np.sqrt(6)) if bends.size else 0.0


def _shape(points: Array, signal: Array) -> tuple[str, str, Basis]:
    """A kernel, what the curve does that calls for it, and whether that rules the others out."""
    times, values = in_order(points, signal)
    if len(values) < 3:
        return "t2", "is too short to have a shape", "assumed"
    width = max(1, len(values) // 50)
    sums = np.r_[0, np.cumsum(values)]
    level = (sums[width:] - sums[:-width]) / width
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


def _before_null(points: Array, signal: Array) -> float:
    """How many times better a curve that falls fits an inversion recovery than a sum of decays."""
    from scipy.optimize import nnls

    times, values = (each[:: len(points) // 500 + 1] for each in in_order(points, signal))
    if len(times) < 4 or not times[-1] > 0:
        return 1.0
    values = values * np.sign(values[0])
    decays = np.exp(-np.outer(times / times[-1], np.geomspace(0.01, 100, 200)))
    recoveries = np.hstack([beta * decays - 1 for beta in (1.6, 1.8, 2.0)])
    recoveries = recoveries[:, recoveries[0] > 0]
    sizes = values @ recoveries / np.sum(recoveries**2, axis=0)
    as_recovery = np.linalg.norm(values[:, None] - sizes * recoveries, axis=0).min()
    return float(nnls(decays[:, ::5], values, maxiter=10_000)[1] / max(as_recovery, 1e-9))


def _labelled_t1(points: Array, signal: Array, hint: str, remarks: Remarks) -> str:
    """The kernel of a curve that falls, although its labels say T1."""
    if _before_null(points, signal) > {"ir": 1 / _CLEARLY, "t1": _CLEARLY, "sr": np.inf}[hint]:
        reason = (
            "The curve is labelled as T₁ and falls, so it was taken to be the magnitude of an "
            "inversion recovery that ends before its null (`kernels`)."
        )
        remarks.decide("stated" if hint == "ir" else "tested", "kernel", "ir", "kernels", reason)
        return "ir"
    remarks.doubted(
        "kernel",
        "t1",
        "kernels",
        "The curve is labelled as T₁, but it falls, so it was fitted as a decay to zero. If it is "
        "a recovery that ends before its null use `kernels='ir'`, and if the label is wrong, "
        "`kernels='t2'`.",
    )
    return "t1"


def falls(points: Array, signal: Array) -> bool:
    """Whether a curve has the shape of a decay."""
    return _shape(points, signal)[0] == "t2"


def curve_kind(
    points: Array, signal: Array, hint: str | None, name: str, options: Options, remarks: Remarks
) -> str:
    """The kernel that was asked for, or else the one that the `hint` and the curve call for."""
    if any(options.kernels):
        return options.kinds([None], name)[0]
    kind, reason, basis = _shape(points, signal)
    if kind == "t2" and hint in ("ir", "sr", "t1"):
        return _labelled_t1(points, signal, hint, remarks)
    if kind == "t2" and (hint == "d" or (options.b_unit and not options.unit and not hint)):
        kind, reason = "d", "falls, and is labelled as one"
    elif kind != "t2" and hint in ("ir", "sr") and kind != hint and basis != "tested":
        kind, reason = hint, "rises, and is labelled as one"
    text = f"The curve was taken to be {_TITLES[kind]}: it {reason}"
    if hint in ("t2", "d") and kind != hint:
        # A label such as "echo" may only say how a recovery was read out, so the shape is kept.
        remarks.doubted(
            "kernel",
            kind,
            "kernels",
            f"{text}. But it is labelled as {_TITLES[hint]}. If it is one, its axis runs the "
            f"wrong way, or it lies on a large offset: use `kernels='{hint}'`.",
        )
    else:
        basis = "stated" if hint == kind else basis
        remarks.decide(basis, "kernel", kind, "kernels", f"{text} (`kernels`).")
    return kind
