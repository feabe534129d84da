"""A list of delays or b-values for the instrument, from the range that the sample may lie in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Decided, Decision, Remarks, warn
from nmrlib.display import Rows, number
from nmrlib.options import Option, given_to, takes
from nmrlib.relaxometry.planning._choice import SNR, choose_delays
from nmrlib.relaxometry.planning._gradients import GAMMAS, b_values
from nmrlib.relaxometry.solvers._kernels import KINDS, Kernel, check_kind, log_grid

LIST_FORMATS = ("plain", "vdlist", "difflist", "difframp")
FEWEST_FOR_BETA = 4
"""Delays that it takes to estimate β beside a distribution."""
_OFFERED, _MOST, _GRID = 160, 64, 64
_EARLIEST, _LATEST = 1 / 20, 5
"""The points offered by default, as multiples of the fastest and of the slowest time of decay."""
_PLAUSIBLE = {"d": 1e-6, "ir": 1000, "sr": 1000, "t2": 1000}
_POSITIVE = (
    "range", "between", "beta", "overhead", "little_delta", "big_delta", "max_gradient", "gamma",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class DelayPlan(Decided):
    """Which delays or b-values to measure. `nmrlib.io.write_delays` writes the list.

    Attributes
    ----------
    points : ndarray
        The delays or b-values, rising.
    unit : str
        Theirs: "s" or "s/m²".
    format : str
        The kind of list that they are meant for, from `nmrlib.io.DELAY_FORMATS`.
    values : ndarray
        What that list holds: the points, gradients in T/m, or fractions of the full gradient.
    kernel : Kernel
        The signal at each point on offer, for each value that the sample may have.
    gradients : ndarray or None
        The gradient for each b-value in T/m, if the pulses' timing was given.
    seconds : float or None
        What one scan of the whole list takes, if an overhead was given.
    notes, concerns : tuple of str
        Advice, and the `warnings`.
    given : tuple of Decision
        The options that were given.
    """

    points: Array
    unit: str
    format: str
    values: Array
    kernel: Kernel
    gradients: Array | None = None
    seconds: float | None = None
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    given: tuple[Decision, ...] = ()

    def tables(self) -> list[Rows]:
        columns = {"Delay (s)" if self.unit == "s" else "b (s/m²)": self.points}
        if self.gradients is not None:
            columns["Gradient (T/m)"] = self.gradients
        rows = enumerate(zip(*columns.values(), strict=True), 1)
        return [[["", *columns], *([str(i), *map(number, row)] for i, row in rows)]]

    def _headline(self) -> str:
        return f"{', '.join(map(number, self.points))} {self.unit}"


def select(
    kernel: Kernel, count: int, estimates_beta: bool, overhead: float | None, snr: float = SNR
) -> tuple[Array, float | None]:
    """The best of a kernel's points, and the seconds that a scan of them takes.

    β is estimated from the two ends of a recovery, so then the first and last delays are kept.
    """
    if estimates_beta and count < FEWEST_FOR_BETA:
        raise ValueError("Estimating β takes at least four delays. Raise `count`, or give `beta`.")
    points = kernel.points
    # A longer delay takes longer, but a stronger gradient does not.
    waits = np.zeros_like(points) if kernel.quantity == "D" else points
    cost = None if overhead is None else overhead + waits
    keep = (int(points.argmin()), int(points.argmax())) if estimates_beta else ()
    chosen = choose_delays(kernel, count, cost=cost, keep=keep, snr=snr)
    return np.sort(points[chosen]), None if cost is None else float(cost[chosen].sum())


def _check(given: Mapping[str, Any]) -> None:
    check_kind(kind := given["kernel"])
    for name in _POSITIVE:
        if (value := given[name]) is None:
            continue
        if not all(1e-30 < each < 1e30 for each in np.ravel(value)):
            raise ValueError(f"`{name}` must be above 0 and finite, in SI units, not {value}.")
        if name in ("range", "between") and not (np.size(value) == 2 and value[0] < value[1]):
            raise ValueError(f"`{name}` takes a lower value and then a higher one, not {value}.")
    if not 1 <= given["count"] <= _MOST:
        raise ValueError(f"`count` must lie from 1 to {_MOST}, not {given['count']}.")
    if given["beta"] and (kind != "ir" or given["beta"] > 2):
        raise ValueError("`beta` is at most 2, and is for `kernel='ir'` only.")
    if (format := given["format"]) not in LIST_FORMATS:
        raise ValueError(f"`format` is one of {', '.join(LIST_FORMATS)}, not {format!r}.")
    length, time, strongest = (given[k] for k in ("little_delta", "big_delta", "max_gradient"))
    gradients = format.startswith("diff") or length or time or strongest or given["gamma"]
    if gradients and kind != "d":
        raise ValueError("Gradients, with their options and formats, are for `kernel='d'` only.")
    if format == "vdlist" and kind == "d":
        raise ValueError(
            "A vdlist holds delays. For b-values, use `format='difframp'` or difflist."
        )
    if gradients and not (length and time):
        raise ValueError("To turn b-values into gradients, give `little_delta` and `big_delta`.")
    if gradients and length > time:
        raise ValueError("`little_delta` cannot exceed `big_delta`. Both are in seconds.")
    if format == "difframp" and not strongest:
        raise ValueError("A difframp holds fractions of the full gradient: give `max_gradient`.")


def _offered(
    times: tuple[float, float],
    between: tuple[float, float] | None,
    limit: float,
    estimates_beta: bool,
    remarks: Remarks,
) -> Array:
    """The points to choose from, for signals that decay over these `times`, up to a `limit`."""
    (fast, slow), option = times, "`between`"
    least, most = between or (_EARLIEST * fast, _LATEST * slow)
    if limit < most:
        most, option = limit, "`max_gradient`, `little_delta`, `big_delta`"
    if most <= least or least > _LATEST * slow or most < _EARLIEST * fast:
        raise ValueError(
            f"The signal from `range` changes between {number(fast)} and {number(slow)}, which the "
            f"points allowed do not reach ({option}). All are in SI units."
        )
    if estimates_beta and (least > fast / 2 or most < 3 * slow):
        remarks.concerns.append(
            "Estimating β needs a delay below half the shortest T1, and a plateau at three times "
            "the longest. Widen `between`, or give `beta`."
        )
    elif least > 2 * fast or most < slow / 2:
        remarks.concerns.append(
            f"Points from {number(least)} to {number(most)} cannot resolve all of `range` "
            f"({option})."
        )
    rounded = [float(f"{point:.3g}") for point in np.geomspace(least, most, _OFFERED)]
    return np.unique(np.clip(rounded, least, most))


OVERHEAD = Option(
    "overhead", "--overhead", "Overhead",
    "What a scan takes besides its delay. With it, each delay's cost in time is weighed.",
    float, unit="s", metavar="SECONDS",
)  # fmt: skip


@takes(
    Option("kernel", "--kernel", "Kernel", "The experiment.", choices=KINDS),
    Option("range", "--range", "Range", "Where the sample's T1, T2 or D may lie.",
           float, 2, "s or m²/s", ("LOW", "HIGH")),
    Option("count", "--count", "Count", f"How many points to choose, up to {_MOST}.", int),
    Option("between", "--between", "Between",
           "The delays or b-values allowed. By default they follow from `range`.",
           float, 2, "s or s/m²", ("LEAST", "MOST")),
    Option("beta", "--beta", "Inversion β",
           "The inversion efficiency, 2 if perfect. Without it the list allows for estimating it.",
           float),
    OVERHEAD,
    Option("snr", "--snr", "Signal to noise", "The full signal over one point's noise.", float),
    Option("format", "--format", "Format", "The kind of list: plain, in SI units, or Bruker's.",
           choices={name: name for name in LIST_FORMATS}),
    Option("little_delta", "--little-delta", "δ", "The length of a gradient pulse.",
           float, unit="s", metavar="SECONDS"),
    Option("big_delta", "--big-delta", "Δ", "The diffusion time.",
           float, unit="s", metavar="SECONDS"),
    Option("max_gradient", "--max-gradient", "Full gradient",
           "The mean over a pulse at full strength.", float, unit="T/m", metavar="T/M"),
    Option("gamma", "--gamma", "γ/2π", "The nucleus's gyromagnetic ratio, if it is no proton.",
           float, unit="MHz/T", metavar="MHZ/T"),
)  # fmt: skip
def plan_delays(
    kernel: str,
    range: tuple[float, float],
    count: int,
    *,
    between: tuple[float, float] | None = None,
    beta: float | None = None,
    overhead: float | None = None,
    snr: float = SNR,
    format: str = "plain",
    little_delta: float | None = None,
    big_delta: float | None = None,
    max_gradient: float | None = None,
    gamma: float | None = None,
) -> DelayPlan:
    """Choose the recovery delays or b-values that best settle a distribution, before measuring.

    Parameters
    ----------
    {options}

    Returns
    -------
    DelayPlan

    Examples
    --------
    >>> plan = plan_delays("ir", (0.01, 1), 6)
    >>> len(plan.points), float(plan.points[0]), float(plan.points[-1])
    (6, 0.0005, 5.0)
    """
    _check(locals())
    given, (low, high), diffusion = given_to(plan_delays, locals()), range, kernel == "d"
    remarks = Remarks([f"Invert the data on the same range: `limits[0]=({low:g}, {high:g})`."])
    estimates_beta, unit_b = kernel == "ir" and not beta, None
    if little_delta and big_delta:
        unit_b = float(b_values(1, little_delta, big_delta, gamma or GAMMAS["1H"]))
        if not gamma:
            remarks.assumed("nucleus", "1H", "gamma", "The gradients are worked out for protons.")
    limit = unit_b * max_gradient**2 if unit_b and max_gradient else np.inf
    times = (1 / high, 1 / low) if diffusion else (low, high)
    offered = _offered(times, between, limit, estimates_beta, remarks)
    if high > _PLAUSIBLE[kernel]:
        remarks.concerns.append(f"`range` reaches {high:g}, which is implausible in SI units.")
    signals = Kernel.named(kernel, offered, log_grid(low, high, _GRID), beta or 2.0)
    points, seconds = select(signals, count, estimates_beta, overhead, snr)
    gradients = np.sqrt(points / unit_b) if unit_b else None
    values = points
    if gradients is not None and format != "plain":
        values = np.minimum(gradients / max_gradient, 1) if format == "difframp" else gradients
    if estimates_beta:
        remarks.notes.append("The first and last delays are there to settle β; `beta` frees them.")
    if kernel == "t2":
        remarks.notes.append(
            "Each delay is the whole time of decay, which a sequence may split in two."
        )
    if seconds:
        remarks.notes.append(f"One scan of the whole list takes {number(seconds)} s.")
    warn(*remarks.concerns)
    unit, notes, concerns = "s/m²" if diffusion else "s", (*remarks.notes,), (*remarks.concerns,)
    return DelayPlan(
        points, unit, format, values, signals, gradients, seconds, notes, concerns, given
    )
