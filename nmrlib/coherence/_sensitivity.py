"""What a schedule gains in signal-to-noise ratio, and what it pays in line width."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import inf, pi, sqrt
from textwrap import fill

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Shape
from nmrlib.coherence._measures import as_schedule
from nmrlib.display import Rows, Shown, number
from nmrlib.options import Option, takes
from nmrlib.sampling import Schedule, grid_text

SHORT = 1.26
"""In units of T2: the time after which a further increment adds more noise than signal."""
_NAMES = ("t1", "t2", "t3")

LINE_OPTIONS = (
    Option("line_widths", "--line-width", "Line width",
           "The natural line width in each indirect dimension, at half height: 1/(π T2).",
           float, "+", "Hz"),
    Option("spectral_widths", "--sw", "Spectral width",
           "The spectral width of each indirect dimension.", float, "+", "Hz"),
    Option("constant_time", "--constant-time", "Constant time",
           "The dimensions in which the signal does not decay, whatever their line width.",
           count="+", choices={name: name for name in _NAMES}),
)  # fmt: skip


@dataclass(frozen=True)
class Sensitivity(Shown):
    """A schedule against uniform sampling in equal time, from `sensitivity`.

    A gain is the schedule's signal-to-noise ratio over its rival's. A width is the full width at
    half height in Hz, for each indirect dimension. It is infinite if the line never falls to half.

    Attributes
    ----------
    gain : float
        Over uniform sampling of the whole grid, with no window on either.
    gain_over_matched : float
        Over the same with a matched window, while the schedule has none.
    gain_both_matched : float
        With a matched window on both, which is the best that either can do.
    gain_over_short : float
        Over uniform sampling that stops at 1.26 T2, or at the grid's end if that comes first.
    width : tuple of float
        Of the schedule's line, with zeros for what is not measured and no window.
    uniform_width : tuple of float
        Of the whole grid's line, which is also that of a perfect reconstruction.
    matched_width : tuple of float
        The same under the matched window.
    short_width : tuple of float
        Of the line when sampling stops at 1.26 T2.
    span : tuple of float
        The grid's length in units of T2; 0 in constant time.
    explanation : str
        What was assumed, and what the figures mean.
    """

    gain: float
    gain_over_matched: float
    gain_both_matched: float
    gain_over_short: float
    width: tuple[float, ...]
    uniform_width: tuple[float, ...]
    matched_width: tuple[float, ...]
    short_width: tuple[float, ...]
    span: tuple[float, ...]
    explanation: str

    def tables(self) -> list[Rows]:
        rows = [
            ["S/N over uniform", f"{self.gain:.2f}"],
            ["S/N over uniform, matched window", f"{self.gain_over_matched:.2f}"],
            ["S/N with both windows matched", f"{self.gain_both_matched:.2f}"],
            [f"S/N over stopping at {SHORT} T2", f"{self.gain_over_short:.2f}"],
            ["Line width, zero-filled (Hz)", _listed(self.width)],
        ]
        return [rows]

    def __str__(self) -> str:
        return f"{super().__str__()}\n\n{fill(self.explanation, 88)}"

    def _html(self) -> str:
        return f"{super()._html()}<p>{self.explanation}</p>"


def _listed(values: ArrayLike) -> str:
    return " × ".join(number(value) for value in np.ravel(values))


def _half_height_width(weights: Array) -> float:
    """The full width of the absorption line Σ w(t) cos 2πft, in cycles a dwell."""
    times = np.flatnonzero(weights)
    # The first point counts half, or the line would stand on a raised baseline.
    shares = weights[times] * np.where(times == 0, 0.5, 1.0)
    shares, turns = shares / shares.sum(), 2 * pi * times
    bend, f = float(shares @ turns**2), 0.0
    while bend and f <= 0.5:
        above = float(shares @ np.cos(turns * f)) - 0.5
        if above < 1e-10:
            return 2 * f
        # No curvature exceeds `bend`, so this step cannot pass the first crossing.
        slope = -float((shares * turns) @ np.sin(turns * f))
        f += (slope + sqrt(slope**2 + 2 * bend * above)) / bend
    return inf


def _in_hertz(values: ArrayLike | None, keyword: str, grid: Shape) -> Array:
    found = np.atleast_1d(np.asarray([] if values is None else values, dtype=float))
    if found.shape != (len(grid),):
        raise ValueError(
            f"For the sensitivity, give `{keyword}` in Hz: one number for each dimension of the "
            f"grid {grid_text(grid)}."
        )
    if not (np.isfinite(found) & (found >= 0)).all():
        raise ValueError(f"`{keyword}` must be finite and not negative.")
    return found


def _steady(constant_time: str | Sequence[str], grid: Shape) -> Array:
    """Whether each dimension is in constant time."""
    names = _NAMES[: len(grid)]
    given = constant_time.split() if isinstance(constant_time, str) else constant_time
    if not isinstance(given, Sequence) or any(name not in names for name in given):
        raise ValueError(
            f"`constant_time` names dimensions of the grid {grid_text(grid)}: {', '.join(names)}."
        )
    return np.isin(names, list(given))


def _explain(lines: Array, span: Array, rivals: list[tuple[float, ...]], median: bool) -> str:
    decays = "; ".join(
        f"in {name} the line is {number(line)} Hz wide and the grid spans {number(length)} T2"
        if line
        else f"in {name} the signal does not decay, so no choice of times gains anything there"
        for name, line, length in zip(_NAMES, lines, span, strict=False)
    )
    uniform, matched, short = map(_listed, rivals)
    stopping = (
        f"and {short} Hz if it stops at {SHORT} T2."
        if span.max() > SHORT
        else f"and reaches the grid's end before {SHORT} T2."
    )
    return (
        f"S/N is at equal time, before any reconstruction, for {'the median' if median else 'a'} "
        f"Lorentzian peak: {decays}. Uniform sampling gives a width of {uniform} Hz, as would a "
        f"perfect reconstruction; {matched} Hz with a matched window; {stopping}"
    )


@takes(*LINE_OPTIONS)
def sensitivity(
    schedule: Schedule,
    line_widths: ArrayLike | None,
    spectral_widths: ArrayLike | None,
    *,
    constant_time: str | Sequence[str] = (),
) -> Sensitivity:
    """Compare a schedule's signal-to-noise ratio and resolution with those of uniform sampling.

    Each rival takes the same time, so fewer FIDs get more scans each. The ratio is then
    proportional to the mean of the signal's envelope over the FIDs that are measured, or with a
    matched window to its root mean square. For a partial-component schedule that is an average
    over the peak's phases. `line_widths` may have a row for each peak, and their median is used.

    Parameters
    ----------
    schedule : Schedule
        Its grid must hold indirect dimensions only.
    {options}

    Returns
    -------
    Sensitivity

    Examples
    --------
    A density that follows the decay, out to 3 T2:

    >>> schedule = nmrlib.sampling.new_schedule(512, count=64, method="quantile", decay=3, rng=0)
    >>> result = sensitivity(schedule, 3.73, 2000)
    >>> round(result.gain, 1), round(result.gain_over_short, 1)
    (1.7, 0.9)
    """
    schedule = as_schedule(schedule, "sensitivity")
    grid, axes = schedule.shape, range(len(schedule.shape))
    steady = _steady(constant_time, grid)
    if median := line_widths is not None and np.ndim(line_widths) == 2:
        line_widths = np.median(np.asarray(line_widths, dtype=float), axis=0)
    if line_widths is None and steady.all():
        line_widths = np.zeros(len(grid))
    lines = np.where(steady, 0.0, _in_hertz(line_widths, "line_widths", grid))
    sweeps = _in_hertz(spectral_widths, "spectral_widths", grid)
    if (lines >= sweeps).any():
        raise ValueError("`spectral_widths` must exceed `line_widths` in each dimension.")

    rates = pi * lines / sweeps  # a dwell over T2
    decays = [np.exp(-rate * np.arange(size)) for rate, size in zip(rates, grid, strict=True)]
    shorts = [
        decay[: max(1, round(SHORT / rate))] if rate * decay.size > SHORT else decay
        for decay, rate in zip(decays, rates, strict=True)
    ]
    envelope = reduce(np.multiply.outer, decays)
    signal = schedule.mask.sum(axis=-1) * envelope
    plain = signal.sum() / schedule.count
    matched = sqrt((signal * envelope).sum() / schedule.count)
    uniform_matched = sqrt(np.mean(envelope**2))

    # The trace through the top of a peak is the transform of the sum over the other dimensions.
    traces = [signal.sum(axis=tuple(k for k in axes if k != j)) for j in axes]
    width, *rivals = (
        tuple(float(sweeps[j] * _half_height_width(weights[j])) for j in axes)
        for weights in (traces, decays, [decay**2 for decay in decays], shorts)
    )
    span = rates * grid
    return Sensitivity(
        gain=float(plain / envelope.mean()),
        gain_over_matched=float(plain / uniform_matched),
        gain_both_matched=matched / uniform_matched,
        gain_over_short=float(plain / np.prod([decay.mean() for decay in shorts])),
        width=width,
        uniform_width=rivals[0],
        matched_width=rivals[1],
        short_width=rivals[2],
        span=tuple(span.tolist()),
        explanation=_explain(lines, span, rivals, median),
    )
