"""From a pilot's fit and a time budget to the increments, delays and scans of a series."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nmrlib._types import Array, Progress, Seed
from nmrlib.decisions import Remarks, warn
from nmrlib.display import number
from nmrlib.options import Option, given_to, takes
from nmrlib.precision.series._curves import MODELS
from nmrlib.precision.series._expected import Outlook
from nmrlib.precision.series._plan_delays import Delays, interleaved
from nmrlib.precision.series._plan_increments import Increments
from nmrlib.precision.series._plan_pilot import Curves, expected_curves
from nmrlib.precision.series._plan_result import SeriesPlan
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
from nmrlib.sampling import Schedule

_MOST_PLANES, _PLANES_ALLOWED = 12, 64
"""More planes than the first gain little, and make the fit slower."""
_RUNGS = 5
"""So many sizes of schedule are designed, and the cost of the others is interpolated."""
_SHORTEST = 0.02
"""The shortest delay if nothing says, in units of 1/rate. Few sequences can run with none."""
_LONGEST_SCAN = 300.0
_MISFIT = 2.0
"""A residual of so many times the noise may well set the errors."""
_SHORTENED = 0.8
_FAINT = 0.15
"""Beyond this relative error a fit loses peaks, and scatters more than its covariance says."""


class _Run(NamedTuple):
    """How the time is spent."""

    times: Array
    increments: int
    scans: int


def _check(values: dict[str, float | None]) -> None:
    for name in "hours", "scan_time", "loop", "longest", "pilot_scans", "phase_cycle":
        if (value := values[name]) is not None and not 0 < value < np.inf:
            raise ValueError(f"`{name}` must be a positive number, not {value:g}.")
    for name in "pilot_scans", "phase_cycle", "planes", "increments":
        if (value := values[name]) is not None and value % 1:
            raise ValueError(f"`{name}` must be a whole number, not {value:g}.")
    if (value := values["shortest"]) is not None and not 0 <= value < np.inf:
        raise ValueError(f"`shortest` must be 0 or more, not {value:g}.")
    for name, most in ("scan_time", _LONGEST_SCAN), ("loop", 1):
        if (value := values[name]) and value > most:
            raise ValueError(f"`{name}` is in seconds, and {value:g} s is too long to be meant.")


def _timing(
    pilot: PeakFit, scans: int | None, seconds: float | None, cycle: int | None, remarks: Remarks
) -> tuple[int, float, int]:
    """The pilot's scans, the time of one, and the phase cycle."""
    stored = pilot.series
    if scans is None and stored.scans:
        scans = stored.scans
        remarks.stated("pilot's scans", scans, "pilot_scans", f"The pilot has {scans} scans.")
    if seconds is None and stored.scan_time:
        seconds = stored.scan_time
        reason = (
            f"A scan takes {number(seconds)} s, the pilot's recycle delay and acquisition time, "
            "besides t1 and its relaxation delay. Pulses and dummy scans are not counted."
        )
        remarks.stated("time of a scan", f"{number(seconds)} s", "scan_time", reason)
    if scans is None or seconds is None:
        asked = {
            "how many scans each FID has (`pilot_scans`)": scans,
            "how many seconds a scan takes (`scan_time`)": seconds,
        }
        missing = ", nor ".join(text for text, value in asked.items() if value is None)
        raise ValueError(f"The pilot's files do not say {missing}.")
    if cycle is None:
        reason = "The scans are a multiple of the pilot's. A shorter `phase_cycle` may do better."
        remarks.assumed("phase cycle", f"{scans} scans, as the pilot has", "phase_cycle", reason)
    return int(scans), seconds, int(cycle or scans)


def _shortest(pilot: PeakFit, curves: Curves, loop: float | None, remarks: Remarks) -> float:
    if pilot.times is not None and np.ptp(pilot.times):
        delay, why = float(pilot.times.min()), "as in the pilot"
    elif loop:
        delay, why = loop, "one loop"
    else:
        delay, why = float(f"{_SHORTEST / curves.spread.max():.1g}"), "next to none"
    reason = "The shorter the first delay, the better. Give the least that the sequence can run."
    remarks.assumed("shortest delay", f"{number(delay)} s, {why}", "shortest", reason)
    return delay


def _best_run(
    lists: Sequence[Array], delays: Delays, sizes: Array, costs: Array, seconds: float, cycle: int
) -> _Run:
    """Share the time among planes, increments and scans. `costs` are the schedules' of `sizes`."""
    counts, runs = np.arange(sizes[0], sizes[-1] + 1), []
    cost = np.interp(counts, sizes, costs * sizes) / counts
    for times in lists:
        cycles = np.floor(seconds / (2 * counts * cycle * delays.seconds(times)) + 1e-9)
        best = int(np.argmax(merits := cycles / cost / delays.variance(times)))
        runs.append((merits[best], _Run(times, int(counts[best]), int(cycles[best]) * cycle)))
    return max(runs, key=lambda run: run[0])[1]


def _audit(plan: SeriesPlan, least: float, delays: Delays, remarks: Remarks) -> None:
    relative = (plan.errors / plan.rates)[known := np.isfinite(plan.errors)]
    if lost := np.sum(~known):
        remarks.notes.append(f"{lost} of the peaks were not fitted in the pilot, and are left out.")
    if (faint := np.sum(relative > _FAINT)) > (1 - plan.share) * len(relative):
        remarks.concerns.append(
            f"{faint} of the {len(relative)} rates would be less sure than {percent(_FAINT)}. Such "
            "peaks may be lost, or scatter more than is predicted. Allow more `hours`."
        )
    if misfit := np.sum(plan.floors >= plan.precision * plan.rates):
        said = remarks.notes if np.isfinite(plan.hours_needed) else remarks.concerns
        said.append(
            f"In the pilot, misfit alone gives {misfit} of the {len(relative)} rates an error over "
            f"{percent(plan.precision)}. More time is not expected to mend that."
        )
    if not plan.floors.any():
        remarks.notes.append(
            "The errors are those of the noise. Drift, t1 noise or a wrong curve would add more."
        )
    if plan.hours_needed <= least:
        remarks.notes.append(f"The shortest plan, of {number(least, 2)} h, is precise enough.")
    if (last := plan.schedule.points.max() + 1) < _SHORTENED * plan.schedule.shape[0]:
        remarks.notes.append(
            f"The plan stops at increment {last} of {plan.schedule.shape[0]}, so its peaks are "
            "broader in t1 than the pilot's. Fit it with a list of the pilot's peaks."
        )
    if plan.full_hours > plan.hours:
        remarks.notes.append(
            f"Full sampling takes {number(plan.full_hours, 2)} h at least. It is compared as if "
            "its scans could be cut to fit the time."
        )
    if plan.times.max() * np.median(delays.rates) < 0.7:
        remarks.concerns.append(
            "The curve is not halfway by the `longest` delay, so a wrong one would hardly show."
        )


def _at_the_ends(delays: Delays, times: Array) -> str:
    rates = delays.rates[[0, len(delays.rates) // 2, -1]]
    slow, middle, fast = (replace(delays, rates=rate[None]).variance(times) for rate in rates)
    return (
        f"The errors are for {number(rates[1])} s⁻¹. As a share of the rate they are "
        f"{np.sqrt(slow / middle):.2f} times as large at {number(rates[0])} s⁻¹, and "
        f"{np.sqrt(fast / middle):.2f} times at {number(rates[2])} s⁻¹."
    )


def _counting(progress: Progress | None, total: int) -> Callable[[], None]:
    steps = iter(range(1, total + 1))
    return lambda: progress(next(steps), total) if progress else None


@takes(
    Option("hours", "--hours", "Time", "The time that the series may take.", float, unit="hours"),
    Option("rate", "--rate", "Expected rate",
           "The rate that is expected, or the two ends of a range. A pilot series gives its own.",
           float, "+", "s⁻¹"),
    Option("curve", "--curve", "Curve",
           "What the series will follow. By default the pilot's curve, or else a decay.",
           choices={name: MODELS[name] for name in ("decay", "recovery")}),
    Option("initial", "--initial", "Signal at no delay",
           "For a recovery, as a share of the plateau: -1 after inversion, 0 after saturation.",
           float, metavar="SHARE"),
    *WANTED,
    Option("pilot_scans", "--pilot-scans", "Scans of the pilot",
           "The scans of each FID in the pilot's first plane, if its files do not say.",
           int, metavar="N"),
    Option("scan_time", "--scan-time", "Time of a scan",
           "What one scan takes without its relaxation delay. By default the pilot's files say.",
           float, unit="seconds"),
    Option("phase_cycle", "--phase-cycle", "Phase cycle",
           "The scans are a multiple of this. By default, of the pilot's.", int, metavar="N"),
    Option("loop", "--loop", "Length of a loop",
           "Make every delay a whole number of such loops, as a CPMG train needs.",
           float, unit="seconds"),
    Option("shortest", "--shortest", "Shortest delay",
           "The least delay that the sequence can run.", float, unit="seconds"),
    Option("longest", "--longest", "Longest delay",
           "The most that the probe and the sample can bear.", float, unit="seconds"),
    Option("planes", "--planes", "Planes",
           f"How many delays, with repeats. By default the best number up to {_MOST_PLANES}.",
           int, metavar="N"),
    Option("increments", "--increments", "Increments",
           "How many to measure in each plane. By default the best number.", int, metavar="N"),
)  # fmt: skip
def plan_series(
    pilot: PeakFit,
    hours: float,
    *,
    rate: float | Sequence[float] | None = None,
    curve: str | None = None,
    initial: float | None = None,
    precision: float = PRECISION,
    share: float = SHARE,
    pilot_scans: int | None = None,
    scan_time: float | None = None,
    phase_cycle: int | None = None,
    loop: float | None = None,
    shortest: float | None = None,
    longest: float | None = None,
    planes: int | None = None,
    increments: int | None = None,
    rng: Seed = 0,
    progress: Progress | None = None,
) -> SeriesPlan:
    """Design a relaxation series for a time budget and predict its errors, as `nmrlib plan` does.

    The increments, the delays and the scans are chosen together. There are always enough increments
    to keep neighbours apart, and enough different delays for a wrong curve to show.

    Parameters
    ----------
    pilot : PeakFit
        From `fit_peaks`: one plane or a short series, measured with the same sample, pulse sequence
        and spectral widths. The increments are chosen from its grid.
    {options}
    rng : int or Generator, default 0
        The seed of the search for increments.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    SeriesPlan
        `nmrlib.io.write_plan` writes its lists for the spectrometer.

    Examples
    --------
    >>> import nmrlib
    >>> examples = nmrlib.io.write_examples("demo")
    >>> data = nmrlib.io.read_experiment("demo/hsqc-nus")
    >>> pilot = nmrlib.precision.fit_peaks(data, region=(8.8, 9.6))
    >>> plan = plan_series(pilot, 4, rate=(5, 15), pilot_scans=4, scan_time=1.5)
    >>> plan.hours <= 4, plan.scans % 4, len(set(plan.times)) >= 5
    (True, 0, True)
    """
    options, remarks, rng = dict(locals()), Remarks(), np.random.default_rng(rng)
    if not isinstance(pilot, PeakFit):
        raise TypeError("plan_series takes the PeakFit that fit_peaks makes of a pilot spectrum.")
    _check(options)
    check_precision(precision, share)
    if not any((outlook := Outlook(pilot)).lines):
        raise ValueError("No peak was fitted in the pilot, so there is nothing to plan for.")
    remarks.concerns += pilot.concerns
    curves = expected_curves(outlook, rate, curve, initial, remarks)
    pilot_scans, scan_time, cycle = _timing(pilot, pilot_scans, scan_time, phase_cycle, remarks)
    shortest = _shortest(pilot, curves, loop, remarks) if shortest is None else shortest
    if longest is not None and longest <= shortest:
        raise ValueError(f"The `longest` delay must be over the `shortest`, {number(shortest)} s.")
    each_scan = scan_time + float(outlook.reads.times.mean())
    delays = Delays(curves.kind, curves.spread, each_scan, shortest, longest or np.inf, loop)
    chooser, fewest, grid = Increments(outlook), len(delays.checks()), outlook.grid
    if planes is not None and not fewest <= planes <= _PLANES_ALLOWED:
        raise ValueError(f"A {curves.kind} is planned in {fewest} to {_PLANES_ALLOWED} `planes`.")
    if increments is not None and not 2 <= increments <= grid:
        raise ValueError(f"The pilot's grid allows 2 to {grid} `increments`, not {increments}.")
    if increments and increments < chooser.fewest:
        remarks.concerns.append(
            f"With fewer than {chooser.fewest} `increments` the fit may confuse these peaks, and "
            "its errors may be larger than predicted."
        )

    numbers = [int(planes)] if planes else range(fewest, _MOST_PLANES + 1)
    lists = [delays.designed(count) for count in numbers]
    ends = (increments or chooser.fewest, increments or grid)
    sizes = np.unique(np.rint(np.geomspace(*ends, _RUNGS)).astype(int))
    if (least := 2 * sizes[0] * cycle * float(delays.seconds(lists[0])) / 3600) > hours:
        raise ValueError(
            f"The shortest plan takes {number(1.005 * least)} h: {sizes[0]} increments in "
            f"{len(lists[0])} planes, with {cycle} scans. Allow more `hours`, or give a shorter "
            "`phase_cycle` or fewer `increments`."
        )
    step, masks = _counting(progress, len(sizes) + 3), {}
    for size in sizes:
        masks[size] = chooser.designed(size, rng)
        step()
    costs = np.array([*map(chooser.cost, masks.values())])
    run = _best_run(lists, delays, sizes, costs, 3600 * hours, cycle)
    if (chosen := masks.get(run.increments)) is None:
        chosen = chooser.designed(run.increments, rng)
    step()

    def noise(times: Array, mask: Array, scans: float) -> Array:
        variances = np.full(len(times), outlook.variances[0] * pilot_scans / scans)
        counts = np.tile(mask.repeat(2), (len(times), 1)).astype(float)
        model = outlook.measured(counts, variances, curves.at(times))
        errors = outlook.errors(model, curves.kind, times, curves.of_peaks)
        step()
        return errors

    times = interleaved(run.times)
    spent = 2 * run.increments * run.scans * float(delays.seconds(times)) / 3600
    even = min(
        map(delays.even, range(fewest, max(numbers) + 1)),
        key=lambda each: float(delays.variance(each) * delays.seconds(each)),
    )
    full_scan = 2 * grid * float(delays.seconds(even)) / 3600
    ours, rival = noise(times, chosen, run.scans), noise(even, np.ones(grid), spent / full_scan)
    factors = stretches(precision * curves.of_peaks, ours, curves.floors)[np.isfinite(ours)]
    plan = SeriesPlan(
        Schedule(np.repeat(chosen[:, None], 2, axis=1)), times, run.scans, spent, curves.kind,
        tuple(peak.name for peak in pilot.peaks), curves.of_peaks, np.hypot(ours, curves.floors),
        curves.floors, np.hypot(rival, curves.floors), even, cycle * full_scan, precision, share,
        max(spent * for_share(factors, share), least), loop,
    )  # fmt: skip
    if rate is not None and np.ptp(curves.spread):
        remarks.notes.append(_at_the_ends(delays, times))
    if close := sum("overlap" in peak.flags and peak.position is not None for peak in pilot.peaks):
        remarks.notes.append(
            f"The pilot flags {close} of the peaks for overlap, whose errors may well be larger."
        )
    if rate is not None and pilot.misfit > _MISFIT:
        remarks.concerns.append(
            f"The pilot's residual is {number(pilot.misfit, 2)} times its noise, so misfit may set "
            "larger errors than these. A pilot series, with no `rate` given, would show them."
        )
    _audit(plan, least, delays, remarks)
    warn(*remarks.concerns[len(pilot.concerns) :])
    return replace(
        plan,
        notes=tuple(remarks.notes),
        concerns=tuple(remarks.concerns),
        given=given_to(plan_series, options),
    )
