"""What a rehearsal found."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.decisions import Decided, Decision, collected_warnings
from nmrlib.display import Rows, Shown, number
from nmrlib.recovery.processing._experiment import Experiment, Spectrum
from nmrlib.recovery.processing._peaks import PeakList
from nmrlib.recovery.processing._process import Processed, process
from nmrlib.recovery.rehearsal._samplings import (
    EARLY,
    PARTIAL,
    SAMPLINGS,
    draw,
    kind_and_method,
    most_points,
    shortened,
    undersampled,
    why_not_partial,
)
from nmrlib.recovery.rehearsal._scoring import positions_of
from nmrlib.recovery.rehearsal._strips import Strips
from nmrlib.sampling import Schedule, grid_text


def _span(values: Array, scale: float = 1, unit: str = "") -> str:
    """The least and the most of some figures, as 3.1-7.4%."""
    values = values[np.isfinite(values)] * scale
    if not values.size:
        return "none"
    whole = values.dtype.kind == "i"
    ends = (str(v) if whole else f"{v:.{int(v < 9.95)}f}" for v in (values.min(), values.max()))
    return "-".join(dict.fromkeys(ends)) + unit


@dataclass(frozen=True, eq=False)
class Trial(Shown):
    """One way of sampling at one measuring time. Each array has an entry for each schedule drawn.

    Every error is the one that nine peaks in ten stay within. The weak peaks are the weakest
    quarter of those that matter.

    Attributes
    ----------
    sampling : str
        One of `SAMPLINGS`.
    count : int
        The measuring time, as a number of whole increments.
    coverage : float
        That as a fraction of the full experiment's.
    passed : ndarray of bool
        Whether nine peaks in ten were within the tolerance.
    kept : ndarray of int
        The peaks that were found within two points of their place, with half their height or more.
    false : ndarray of int
        Peaks tall enough to matter, where the full spectrum has under half their height.
    within : ndarray
        The fraction of the peaks whose heights were within the tolerance.
    height_error, weak_height_error : ndarray
        As fractions of each peak's height, with the reference's own noise. A lost peak counts as 1.
    position_error, weak_position_error : ndarray, shape (draws, axes)
        Of the peaks that were kept, in Hz, along each of the spectrum's axes.
    """

    sampling: str
    count: int
    coverage: float
    passed: Array
    kept: Array
    false: Array
    within: Array
    height_error: Array
    weak_height_error: Array
    position_error: Array
    weak_position_error: Array

    @property
    def kind(self) -> str:
        """The `kind` for `nmrlib.sampling.new_schedule`; "uniform" for stopping early."""
        return kind_and_method(self.sampling)[0]

    @property
    def method(self) -> str:
        """The `method` for `nmrlib.sampling.new_schedule`; or else "stop-early"."""
        return kind_and_method(self.sampling)[1]

    def _cells(self) -> dict[str, str]:
        return {
            "Increments": f"{self.count} ({self.coverage:.0%})",
            "Passed": f"{self.passed.sum()} of {len(self.passed)}",
            "Kept": _span(self.kept),
            "False": _span(self.false),
            "Heights": _span(self.height_error, 100, "%"),
            "Weak heights": _span(self.weak_height_error, 100, "%"),
            "Shift (Hz)": _span(self.position_error[:, :-1].max(axis=1)),
            "Weak shift": _span(self.weak_position_error[:, :-1].max(axis=1)),
        }

    def tables(self) -> list[Rows]:
        return [[["Sampling", SAMPLINGS[self.sampling]], *map(list, self._cells().items())]]


@dataclass(frozen=True, eq=False)
class Rehearsal(Decided):
    """How shorter experiments would have done, from `rehearse`.

    Attributes
    ----------
    recommended : Trial or None
        The fewest increments at which nine peaks in ten are within the tolerance, for nine
        schedules in ten. None if no coverage will do; a warning then says why.
    schedule : Schedule or None
        The one to measure with: the best of the recommended trial's draws.
    rows : tuple of Trial
        Every setting that was tried, by count.
    compared : tuple of int
        The counts at which all the samplings were tried. The other rows are steps of the search.
    peaks : PeakList
        The reference's peaks that matter.
    level, tolerance : float
        As they were given.
    noise_floor : float
        The error in height that the reference's own noise gives, for nine peaks in ten.
    full : Processed
        The whole experiment, with the phases and settings that every trial used too.
    experiment : Experiment
        The data.
    processing : dict
        The keywords that make `process` treat other data as the trials were treated.
    seed : int
        From which every schedule was drawn.
    notes : tuple of str
        What was decided or noticed; see `decisions`.
    concerns : tuple of str
        The `warnings`.
    given : tuple of Decision
        The options that were given.
    """

    recommended: Trial | None
    schedule: Schedule | None
    rows: tuple[Trial, ...]
    compared: tuple[int, ...]
    peaks: PeakList
    level: float
    tolerance: float
    noise_floor: float
    full: Processed
    experiment: Experiment
    processing: Mapping[str, Any]
    seed: int
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    given: tuple[Decision, ...] = ()

    @property
    def reference(self) -> Spectrum:
        """The fully sampled spectrum."""
        return self.full.spectrum

    @property
    def grid(self) -> Shape:
        """The increments of each indirect dimension, t1 first."""
        return tuple(axis.size for axis in self.experiment.indirect)

    @property
    def samplings(self) -> tuple[str, ...]:
        """Those of `SAMPLINGS` that were tried."""
        return tuple(name for name in SAMPLINGS if any(row.sampling == name for row in self.rows))

    def spectrum(self, count: int, sampling: str = "poisson-gap", draw_number: int = 0) -> Spectrum:
        """Return the whole spectrum that one shorter experiment would have given.

        Parameters
        ----------
        count : int
            The measuring time, in whole increments. It need not be one that was tried. RPD can use
            at most half of the grid's, or in 3D a quarter.
        sampling : str, default "poisson-gap"
            One of `SAMPLINGS`.
        draw_number : int, default 0
            Which schedule, in the order of a `Trial`'s entries.

        Returns
        -------
        Spectrum
            On the axes and the scale of `reference`.
        """
        check_sampling(sampling, self.experiment)
        most = most_points(sampling, self.grid)
        if not (isinstance(count, int | np.integer) and 1 <= count <= most):
            raise ValueError(
                f"{SAMPLINGS[sampling]} takes from 1 to {most} whole increments' time on the grid "
                f"{grid_text(self.grid)}, not {count}."
            )
        if sampling == EARLY:
            tops = np.rint(positions_of(self.peaks)).astype(int)
            how = self.processing["region"], self.processing["method"]
            every = np.arange(self.reference.data.shape[-1])
            whole = Strips(self.experiment, self.full, *how, tops, every)
            return Spectrum(whole.stopped(shortened(self.grid, count)), self.reference.axes)
        rng = generator(self.seed, sampling, count, draw_number)
        shorter = undersampled(self.experiment, draw(sampling, self.grid, count, rng))
        with collected_warnings():  # too few points are the very thing to be shown
            return process(shorter, **self.processing).spectrum

    def tables(self) -> list[Rows]:
        best, size = self.recommended, prod(self.grid)
        advice = f"none: no coverage below all {size} increments will do"
        if best:
            advice = (
                f"{best.count} of {size} increments ({best.coverage:.0%}), "
                f"by {SAMPLINGS[best.sampling]}"
            )
        summary = [
            ["Recommended", advice],
            ["Peaks that matter", f"{len(self.peaks.heights)}, down to {100 * self.level:g}% of "
                                  "the tallest"],
            ["Tolerance", f"{100 * self.tolerance:g}% in height, for nine peaks in ten"],
            ["Noise alone", f"{number(100 * self.noise_floor, 2)}% with every increment"],
        ]  # fmt: skip
        shown = [row for row in self.rows if row.count in self.compared]
        table = [[SAMPLINGS[row.sampling], *row._cells().values()] for row in shown]
        return [summary, [["", *shown[0]._cells()], *table]]


def generator(seed: int, sampling: str, count: int, number: int) -> np.random.Generator:
    """Each draw has its own stream, so it does not depend on what else is tried."""
    return np.random.default_rng([seed, list(SAMPLINGS).index(sampling), count, number])


def check_sampling(sampling: str, experiment: Experiment) -> None:
    """Refuse a sampling that is unknown, or that these data cannot stand for."""
    if sampling not in SAMPLINGS:
        raise ValueError(f"There is no sampling {sampling!r}; choose from {', '.join(SAMPLINGS)}.")
    if sampling in PARTIAL and (reason := why_not_partial(experiment)):
        raise ValueError(f"{SAMPLINGS[sampling]} cannot be rehearsed, since {reason}.")
