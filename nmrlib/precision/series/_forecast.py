"""How much longer a run must go on, for a wanted precision."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Decided, Decision, Remarks
from nmrlib.display import Rows, number
from nmrlib.options import given_to, takes
from nmrlib.precision.series._expected import Outlook
from nmrlib.precision.series._results import PeakFit
from nmrlib.precision.series._wanted import (
    PRECISION,
    SHARE,
    WANTED,
    check_precision,
    for_share,
    percent,
    stretches,
)
from nmrlib.recovery import Experiment

_MEASURES = {"ratio": "ratios", "none": "amplitudes"}


@dataclass(frozen=True, eq=False)
class Forecast(Decided):
    """What more time would do for a fit, from `forecast_run`.

    Attributes
    ----------
    verdict : {"stop", "continue", "extend", "misfit"}
        The precision is reached; it will be within the planned run; it takes more than that; or
        misfit keeps the errors above it, and time is not expected to help.
    advice : str
        The same in sentences, with the figures.
    precision, share : float
        What was wanted.
    reached, expected : float
        The precision that this share of the peaks has now, and should have at the planned end.
    errors : ndarray
        Each peak's error at the planned end, in the unit of its rate, ratio or tallest amplitude.
        It is NaN for a peak that has none now.
    floors : ndarray
        The part of each that misfit sets.
    increments : int or None
        How many more each plane needs. It is None unless the planned ones are enough.
    increments_left : int
        How many more are planned, for the plane that lacks most.
    factor : float
        The whole time that is needed, over that spent so far. With misfit it is infinite.
    hours, hours_left : float or None
        The further time that is needed, and that is planned. They are None unless the files say how
        long a scan takes.
    notes : tuple of str
        What was decided or noticed; see `decisions`.
    given : tuple of Decision
        The options that were given.
    """

    verdict: str
    advice: str
    precision: float
    share: float
    reached: float
    expected: float
    errors: Array
    floors: Array
    increments: int | None
    increments_left: int
    factor: float
    hours: float | None
    hours_left: float | None
    notes: tuple[str, ...] = ()
    given: tuple[Decision, ...] = ()

    def tables(self) -> list[Rows]:
        rows = [
            ["Wanted", f"{percent(self.precision)}, for {percent(self.share)} of the peaks"],
            ["Reached now", percent(self.reached)],
        ]
        if self.increments_left:
            left = _more(self.increments_left, self.hours_left)
            rows.append(["At the planned end", f"{percent(self.expected)}, after {left}"])
        return [[*rows, ["Advice", self.advice]]]


def _more(increments: int, hours: float | None) -> str:
    text = f"{increments} more increment{'' if increments == 1 else 's'}"
    return text if hours is None else f"{text} ({number(hours, 2)} h)"


def _to_come(outlook: Outlook) -> Array:
    """The reads (steps, planes, reads) that are added as each plane gets its next increment."""
    series, waiting = outlook.fit.series, []
    for plane, planned in zip(series.planes, series.planned, strict=False):
        assert isinstance(plane, Experiment)
        done, left = Counter(plane.points[:, 0].tolist()), []
        for increment in np.ravel(planned).tolist():
            done[increment] -= 1
            left += [increment] if done[increment] < 0 else []
        # Which reads a partial-component schedule will take is not known, only how many.
        waiting.append((left, 1.0 if plane.measured is None else plane.measured.mean()))
    steps = max((len(left) for left, _ in waiting), default=0)
    added = np.zeros((steps, len(series.planes), outlook.grid, 2), np.float32)
    for p, (left, share) in enumerate(waiting):
        added[np.arange(len(left)), p, np.array(left, dtype=int)] = share
    return added.reshape(steps, len(series.planes), 2 * outlook.grid)


def _read_times(outlook: Outlook) -> tuple[Array, bool]:
    """What each read (planes, reads) costs, and whether that is in hours."""
    series, evolution = outlook.fit.series, outlook.reads.times
    if not (series.scans and series.scan_time):
        return np.ones((len(series.planes), len(evolution))), False
    delays = np.zeros(len(series.planes)) if series.times is None else series.times
    return series.scans * (series.scan_time + delays[:, None] + evolution) / 3600, True


@takes(*WANTED)
def forecast_run(fit: PeakFit, precision: float | None = None, *, share: float = SHARE) -> Forecast:
    """Say how much longer a run must go on for a wanted precision, or that it can stop.

    An unfinished run is followed along its own list of increments. Beyond its end, and for a
    finished one, the noise falls as the root of the time. What misfit adds to an error is taken to
    stay. A ratio's precision is its error itself. With amplitudes only, it is a fraction of each
    peak's tallest. If no precision is named, it is 2%.

    Parameters
    ----------
    fit : PeakFit
        From `fit_peaks`, of what has been measured so far.
    {options}

    Returns
    -------
    Forecast

    Examples
    --------
    >>> import nmrlib
    >>> examples = nmrlib.io.write_examples("demo")
    >>> data = nmrlib.io.read_experiment("demo/hsqc-nus")
    >>> fit = nmrlib.precision.fit_peaks(data, region=(8.8, 9.6))
    >>> forecast_run(fit, 0.2, share=0.5).verdict
    'stop'
    """
    given, remarks = given_to(forecast_run, locals()), Remarks()
    if not isinstance(fit, PeakFit):
        raise TypeError("forecast_run takes the PeakFit that fit_peaks returns.")
    check_precision(precision, share)
    if precision is None:
        precision, reason = PRECISION, "No `precision` was named for the forecast."
        remarks.assumed("wanted precision", percent(precision), "precision", reason)
    outlook, what = Outlook(fit), _MEASURES.get(fit.model, "rates")
    values, errors = outlook.found
    if not (known := np.isfinite(errors)).any():
        raise ValueError(f"The fit has no {what} yet, so nothing can be forecast.")
    if lacking := np.sum(~known):
        remarks.notes.append(
            f"{lacking} of the {len(known)} peaks have no {what} now, and the forecast leaves them "
            "out. More time may bring them out of the noise."
        )
    scales = np.ones(len(values)) if fit.model == "ratio" else np.abs(values)
    floors, added, (costs, timed) = outlook.floors, _to_come(outlook), _read_times(outlook)
    now = np.sqrt(np.maximum(errors**2 - floors**2, 0))
    counts = outlook.counts if fit.reads else np.ones_like(costs)

    @cache
    def noise(steps: int) -> Array:
        if not steps:
            return now
        later = counts + added[:steps].sum(axis=0)
        model = outlook.measured(later, outlook.variances, outlook.model.amplitudes)
        return np.asarray(now * outlook.errors(model, fit.model, fit.times, values) / outlook.noise)

    def reached(steps: int) -> float:
        return for_share((np.hypot(noise(steps), floors) / scales)[known], share)

    left, spent = len(added), float(np.vdot(counts, costs))
    further = np.r_[0, np.cumsum(np.sum(added * costs, axis=(1, 2)))]
    stretch = for_share(stretches(precision * scales, noise(left), floors)[known], share)
    goal = f"{percent(precision)} for {percent(share)} of the {known.sum()} {what}"
    steps: int | None = None
    if reached(0) <= precision:
        verdict, steps, more = "stop", 0, 0.0
        advice = f"{'You can stop now' if left else 'No more is needed'}: the fit has {goal}."
    elif reached(left) <= precision:
        steps = bisect_left(range(left), True, 1, key=lambda n: reached(n) <= precision)
        verdict, more = "continue", float(further[steps])
        advice = (
            f"Go on for {_more(steps, more if timed else None)}, to "
            f"{number(1 + more / spent)} times the time so far. That should give {goal}."
        )
    elif np.isfinite(stretch):
        verdict, more = "extend", stretch * (spent + float(further[-1])) - spent
        hours = f", or {number(more, 2)} h more" if timed else ""
        advice = (
            f"To reach {goal} takes {number(1 + more / spent)} times the time so far{hours}. "
            f"{'Finish the run, and then repeat' if left else 'Repeat'} it or add scans."
        )
    else:
        verdict, more = "misfit", np.inf
        count, limit = (
            np.sum(floors >= precision * scales),
            for_share((floors / scales)[known], share),
        )
        advice = (
            f"More time is not expected to give {goal}. For {count} of them misfit, and not noise, "
            f"sets a larger error, so the limit is about {percent(limit)}. Look at the residuals."
        )
    if verdict in ("continue", "extend"):
        remarks.notes.append("Misfit that the noise still hides would make the forecast hopeful.")
    if fit.series.planned and (not left or (left > 1 and not added.any(axis=(0, 2)).all())):
        remarks.notes.append(
            "The planes seem to be measured one after another. Any that are not yet begun are not "
            "in the forecast."
        )
    return Forecast(
        verdict, advice, precision, share, reached(0), reached(left), np.hypot(noise(left), floors),
        floors, steps, left, 1 + more / spent, more if timed else None,
        float(further[-1]) if timed else None, tuple(remarks.notes), given,
    )  # fmt: skip
