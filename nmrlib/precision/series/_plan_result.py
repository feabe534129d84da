"""What `plan_series` returns."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Decided, Decision
from nmrlib.display import Rows, number
from nmrlib.precision.series._wanted import percent
from nmrlib.sampling import Schedule


@dataclass(frozen=True, eq=False)
class SeriesPlan(Decided):
    """A relaxation series to measure, with the errors that it should give, from `plan_series`.

    Attributes
    ----------
    schedule : Schedule
        The increments, which are the same in every plane.
    times : ndarray
        Each plane's delay in seconds, in the order of measuring. Some are repeated.
    scans : int
        For each FID.
    hours : float
        How long it takes.
    model : str
        "decay" or "recovery", for `fit_peaks`.
    names : tuple of str
        Of the pilot's peaks. The arrays below have a value for each, or NaN if it was not fitted.
    rates : ndarray
        The rates that were planned for, in s⁻¹.
    errors : ndarray
        The standard deviation that each fitted rate should have, in s⁻¹.
    floors : ndarray
        The part of each error that a pilot series owed to misfit, and that no time will remove.
    full_errors : ndarray
        The errors from every increment and the best evenly spaced delays, in the same time.
    full_times : ndarray
        Those delays.
    full_hours : float
        The least time that they take, with one phase cycle for each FID.
    precision, share : float
        The error that is wanted, as a fraction of the rate, and for what share of the peaks.
    hours_needed : float
        The time that gives it. It is infinite if misfit stands in the way.
    loop : float or None
        The length in seconds of the loop that every delay is a multiple of.
    notes : tuple of str
        What was decided or noticed; see `decisions`.
    concerns : tuple of str
        The `warnings`.
    given : tuple of Decision
        The options that were given.
    """

    schedule: Schedule
    times: Array
    scans: int
    hours: float
    model: str
    names: tuple[str, ...]
    rates: Array
    errors: Array
    floors: Array
    full_errors: Array
    full_times: Array
    full_hours: float
    precision: float
    share: float
    hours_needed: float
    loop: float | None = None
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    given: tuple[Decision, ...] = ()

    @property
    def noise_errors(self) -> Array:
        """The `errors` without the `floors`: how widely noise would scatter repeated runs."""
        return np.asarray(np.sqrt(self.errors**2 - self.floors**2))

    @property
    def gain(self) -> float:
        """Full sampling's error from noise over this plan's, as a median over the peaks.

        Its square is the factor that is saved in time.
        """
        full = np.sqrt(self.full_errors**2 - self.floors**2)
        return float(np.nanmedian(full / self.noise_errors))

    @property
    def loops(self) -> Array | None:
        """The delays as counts of the `loop`, for a vclist."""
        return np.rint(self.times / self.loop).astype(int) if self.loop else None

    def tables(self) -> list[Rows]:
        """Return an overview, and a row for each peak."""

        def median(errors: Array) -> str:
            share = percent(np.nanmedian(errors / self.rates))
            return f"{number(np.nanmedian(errors), 2)} s⁻¹, {share}"

        needed = f"{number(self.hours_needed, 2)} h"
        overview = [
            ["Increments", f"{len(self.schedule.points)} of {self.schedule.shape[0]}"],
            ["Planes", str(len(self.times))],
            ["Scans", str(self.scans)],
            ["Time", f"{number(self.hours)} h"],
            ["Delays (s)", ", ".join(number(each, 4) for each in self.times)],
            *([] if self.loops is None else [["Loops", ", ".join(map(str, self.loops))]]),
            ["Median error", median(self.errors)],
            *([["From noise alone", median(self.noise_errors)]] if self.floors.any() else []),
            [
                "Full sampling, even delays",
                f"{self.gain:.2f} times the noise's error, in equal time",
            ],
            [
                f"For {percent(self.precision)} in {percent(self.share)} of the peaks",
                needed if np.isfinite(self.hours_needed) else "no time is enough",
            ],
        ]
        rows = [["", "Rate (s⁻¹)", "Error (s⁻¹)", "Error (%)"]]
        for name, rate, error in zip(self.names, self.rates, self.errors, strict=True):
            rows.append([name, number(rate), number(error, 2), number(100 * error / rate, 2)])
        return [overview, rows]
