"""From a fully sampled experiment to the fewest increments that would have done."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count as counting
from math import prod
from typing import Any

import numpy as np

from nmrlib._types import Progress
from nmrlib.decisions import Remarks, collected_warnings, warn
from nmrlib.options import Option, given_to, options_of, takes
from nmrlib.recovery.processing._experiment import Experiment, Spectrum
from nmrlib.recovery.processing._peaks import PeakList, list_peaks
from nmrlib.recovery.processing._process import Processed, process
from nmrlib.recovery.processing._settings import several
from nmrlib.recovery.rehearsal._result import Rehearsal, Trial, check_sampling
from nmrlib.recovery.rehearsal._samplings import EARLY, NUS, PARTIAL, SAMPLINGS, why_not_partial
from nmrlib.recovery.rehearsal._scoring import SHARE, Targets, nine_in_ten, positions_of
from nmrlib.recovery.rehearsal._search import FEWEST, RUN, Search, compared_counts
from nmrlib.recovery.rehearsal._strips import Strips, chosen_columns

_DRAWS = {1: 5, 2: 3}
"""By the number of indirect dimensions."""
_FEW_PEAKS = 10


def _check(
    experiment: Experiment, level: float, tolerance: float, draws: int | None, seed: int
) -> None:
    if not isinstance(experiment, Experiment):
        raise TypeError(
            f"rehearse takes an Experiment, not a {type(experiment).__name__}. Read one with "
            "nmrlib.io.read_experiment."
        )
    schedule = experiment.schedule
    if schedule.coverage < 1:
        raise ValueError(
            f"A rehearsal needs a fully sampled experiment to compare with, and this one has "
            f"{schedule.coverage:.1%} of its FIDs. To judge it, reconstruct it with the held-out "
            "check."
        )
    if (size := prod(schedule.shape)) < (least := 2 ** len(schedule.shape) * FEWEST):
        raise ValueError(f"A rehearsal needs {least} increments or more, not {size}.")
    for name, value in ("level", level), ("tolerance", tolerance):
        if not 0 < value < 1:
            raise ValueError(f"`{name}` is a fraction between 0 and 1, such as 0.1, not {value:g}.")
    if draws is not None and not (isinstance(draws, int | np.integer) and draws >= 1):
        raise ValueError(f"`draws` is a whole number of 1 or more, not {draws}.")
    if not (isinstance(seed, int | np.integer) and seed >= 0):
        raise ValueError(f"`seed` is a whole number of 0 or more, not {seed}.")


def _samplings(experiment: Experiment, asked: Sequence[str], remarks: Remarks) -> list[str]:
    for name in asked:
        check_sampling(name, experiment)
    if not asked and (reason := why_not_partial(experiment)):
        remarks.notes.append(f"PCS and RPD were left out, since {reason}.")
        return [name for name in SAMPLINGS if name not in PARTIAL]
    return [name for name in SAMPLINGS if name in asked or not asked]


def _peaks(reference: Spectrum, level: float, remarks: Remarks) -> PeakList:
    """The peaks that matter: those that stand clear of the noise and reach the level."""
    found = list_peaks(reference)
    if not len(found.heights):
        raise ValueError(
            "No peak of the full spectrum stands clear of the noise, so there is nothing to "
            "rehearse. Check the `region` and the phases, or measure more scans."
        )
    assert found.signal_to_noise is not None
    wanted = np.abs(found.heights) >= level * abs(found.heights[0])
    place = ", ".join(f"{ppm:.2f}" for ppm in found.shifts[0])
    remarks.notes.append(
        f"The tallest peak, which `level` is a fraction of, is at {place} ppm. If that is solvent, "
        "leave it out with `region`."
    )
    if wanted.sum() < _FEW_PEAKS and not wanted.all():
        remarks.notes.append(
            f"Only {wanted.sum()} of the {len(wanted)} clear peaks reach `level={level:g}`. The "
            "others have no say in the recommendation."
        )
    return PeakList(
        found.shifts[wanted], found.heights[wanted], found.axes, found.signal_to_noise[wanted]
    )


def _targets(
    full: Processed, peaks: PeakList, strips: Strips, level: float, tolerance: float
) -> Targets:
    positions, columns = positions_of(peaks), strips.columns
    positions[:, -1] = np.interp(positions[:, -1], columns, np.arange(len(columns)))
    noise = np.abs(peaks.heights) / peaks.signal_to_noise
    if full.settings.display != "phased":  # a modulus's long tails would pass for t1 noise
        noise = np.full(len(noise), full.spectrum.noise)
    return Targets(
        strips.reference,
        positions,
        noise,
        level * abs(peaks.heights[0]),
        tolerance,
        np.array([axis.width / axis.size for axis in peaks.axes]),
        ~(np.isin(columns - 1, columns) & np.isin(columns + 1, columns)),
    )


def _noise_floor(targets: Targets, seed: int) -> float:
    """The error that nine in ten repeats of the full experiment would stay within."""
    heights = targets.reference[*np.rint(targets.positions).astype(int).T]
    errors = np.random.default_rng(seed).normal(size=(len(heights), 1000))
    return float(nine_in_ten(nine_in_ten(np.abs(errors * (targets.noise / heights)[:, None]))))


def _why_none(rows: Sequence[Trial], floor: float, tolerance: float) -> str:
    remedy = "Raise `tolerance` or `level`, or measure"
    if floor > tolerance:
        return (
            f"No coverage will do: even with every increment, noise leaves errors of {floor:.1%} "
            f"in the heights, and the tolerance is {100 * tolerance:g}%. {remedy} more scans."
        )
    return (
        f"No coverage will do: up to {rows[-1].count} increments, too many schedules left the "
        f"heights outside the tolerance of {100 * tolerance:g}%. Noise alone gives {floor:.1%}. "
        f"{remedy} every increment."
    )


def _rivals(rows: Sequence[Trial], best: Trial) -> list[str]:
    """Say if a sampling that could not be recommended did as well in the same time."""
    return [
        f"{SAMPLINGS[row.sampling]} did as well with {best.count} increments' time"
        + (", and needs no schedule, but its lines are wider." if row.sampling == EARLY else
           ", but needs a pulse program that can skip single FIDs.")
        for row in rows
        if row.count == best.count and best.sampling in NUS and row.sampling not in NUS
        and row.passed.all() and np.median(row.height_error) <= np.median(best.height_error)
    ]  # fmt: skip


@takes(
    options_of(process)["region"],
    Option("level", "--level", "Weakest peak",
           "The weakest peak that matters, as a fraction of the tallest.",
           float, metavar="FRACTION"),
    Option("tolerance", "--tolerance", "Tolerance",
           "The error allowed in a peak's height, as a fraction of that height.",
           float, metavar="FRACTION"),
    Option("samplings", "--samplings", "Samplings",
           "The ways of measuring less to compare; by default all that the data allow. NUS is "
           "recommended if it is among them.", count="+", choices=SAMPLINGS),
    Option("draws", "--draws", "Draws",
           "The schedules behind each range in the comparison: 5 unless given, or 3 in 3D.",
           int, metavar="N"),
    Option("seed", "--seed", "Seed", "Another seed draws other schedules.", int, metavar="N"),
)  # fmt: skip
def rehearse(
    experiment: Experiment,
    *,
    region: tuple[float, float] | None = None,
    level: float = 0.05,
    tolerance: float = 0.1,
    samplings: str | Sequence[str] = (),
    draws: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    **processing: Any,
) -> Rehearsal:
    """Find how few increments would have done, as `nmrlib rehearse` does.

    It drops FIDs from a fully sampled experiment as each schedule would, reconstructs, and compares
    the peaks with the full spectrum's. Equal time means as many FIDs, with the same scans in each.
    A schedule passes if nine peaks in ten are within the tolerance. The count rises until 29
    schedules pass in a row, which is good evidence that nine in ten do.

    Parameters
    ----------
    experiment : Experiment
        Fully sampled 2D or 3D data, from `nmrlib.io.read_experiment`.
    {options}
    progress : callable, optional
        Called with the work done so far and an estimate of the work there is in all.
    **processing
        Keywords of `process`, such as `phase` or `windows`, for the full spectrum and every trial.

    Returns
    -------
    Rehearsal

    Raises
    ------
    ValueError
        If the experiment is not fully sampled, or has no peaks.
    """
    given = given_to(rehearse, dict(locals()) | {"region": None})  # `process` records the region
    _check(experiment, level, tolerance, draws, seed)
    remarks, grid = Remarks(), experiment.schedule.shape
    names, draws = _samplings(experiment, several(samplings), remarks), draws or _DRAWS[len(grid)]
    with collected_warnings():  # the result holds them
        full = process(experiment, region=region, **processing)
    peaks = _peaks(full.spectrum, level, remarks)
    method = processing.get("method", options_of(process)["method"].default)
    tops = np.rint(positions_of(peaks)).astype(int)
    columns = chosen_columns(full.spectrum.data, tops[:, -1])
    strips = Strips(experiment, full, region, method, tops, columns)
    targets, counts = _targets(full, peaks, strips, level, tolerance), compared_counts(grid)
    floor = _noise_floor(targets, seed)

    # The search's length is not known beforehand. It seldom takes three runs' worth of draws.
    total, done = (len(counts) + 1) * len(set(names) - {EARLY}) * draws + 3 * RUN, counting(1)

    def tick() -> None:
        if progress:
            progress(min(next(done), total - 1), total)

    search, best = Search(grid, strips, targets, seed, tick), None
    with collected_warnings():  # a reconstruction that does not settle shows in its errors
        for count in counts:
            search.compare(names, count, draws)
        if floor <= tolerance:
            best = search.fewest([name for name in names if name in NUS] or names)
        if best:
            search.compare(names, best.count, draws)
            counts = sorted({*counts, best.count})
    if progress:
        progress(total, total)
    rows = search.trials()
    if best:
        best = next(r for r in rows if (r.sampling, r.count) == (best.sampling, best.count))
        remarks.notes += _rivals(rows, best)
        if (false := int(np.median(best.false))) > (1 - SHARE) * len(peaks.heights):
            remarks.concerns.append(
                f"With {best.count} increments, a typical schedule also gives {false} false peaks "
                f"as tall as `level={level:g}`. If you must pick peaks that weak, measure more."
            )
    else:
        remarks.concerns.append(_why_none(rows, floor, tolerance))
    settings = replace(
        full.settings,
        predict=full.settings.predict or (1,),
        solvent=full.settings.solvent or 0,
        dc_offset=bool(full.settings.dc_offset),
    )
    result = Rehearsal(
        best,
        search.best_schedule(best) if best else None,
        rows,
        tuple(counts),
        peaks,
        level,
        tolerance,
        floor,
        full,
        experiment,
        {"method": method, "region": region, "phases": full.phases, "settings": settings},
        seed,
        (*full.notes, *remarks.notes),
        (*full.concerns, *remarks.concerns),
        (*full.given, *given),
    )
    warn(*result.concerns)
    return result
