"""How one reconstruction's peaks differ from those of the full spectrum."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from nmrlib._types import Array
from nmrlib.recovery.processing._peaks import PeakList
from nmrlib.recovery.solvers._picking import pick_peaks

SHARE = 0.9
"""Nine in ten: of the peaks that must be within the tolerance, and of the schedules."""
_REACH = 2.0
"""How many points a peak may move along each axis, as in `compare`."""
_WEAK = 0.25
"""The share of the peaks, from the weakest up, that is reported apart."""


def nine_in_ten(errors: Array) -> Array:
    """The least error that nine in ten stay within, along the first axis."""
    return np.asarray(np.sort(errors, axis=0)[ceil(SHARE * len(errors) - 1e-9) - 1])


def positions_of(peaks: PeakList) -> Array:
    """The peaks' places in points."""
    return np.transpose(
        [
            np.interp(-shifts, -axis.ppm, np.arange(axis.size))
            for shifts, axis in zip(peaks.shifts.T, peaks.axes, strict=True)
        ]
    )


@dataclass(frozen=True)
class Score:
    """One schedule's figures; `Trial` says what each means."""

    kept: int
    false: int
    within: float
    height_error: float
    weak_height_error: float
    position_error: Array
    weak_position_error: Array


@dataclass(frozen=True, eq=False)
class Targets:
    """The peaks that matter, tallest first, in a reference's points."""

    reference: Array
    positions: Array
    noise: Array
    """The standard deviation of each one's height in the reference."""
    least: float
    """The height from which a peak matters."""
    tolerance: float
    hertz: Array
    """A point's width along each axis."""
    edges: Array
    """For each column, whether a neighbour is missing, so that a slope could pass for a peak."""

    def _partners(self, places: Array, heights: Array, wanted: Array) -> Array:
        """Which extremum stands for each peak; -1 if none near it has half its height."""
        partners, free = np.full(len(wanted), -1), np.ones(len(places), dtype=bool)
        for i in range(len(wanted) if len(places) else 0):
            distance = np.abs(places - self.positions[i]).max(axis=1)
            distance[~free | (heights / wanted[i] < 0.5)] = np.inf
            if distance.min() <= _REACH:
                partners[i] = distance.argmin()
                free[partners[i]] = False
        return partners

    def _false(self, places: Array, heights: Array) -> int:
        """The extrema tall enough to matter, where the reference has under half their height."""
        at = np.rint(places).astype(int)
        unfounded = self.reference[*at.T] / heights < 0.5
        return int(np.sum(unfounded & (np.abs(heights) >= self.least) & ~self.edges[at[:, -1]]))

    def score(self, spectrum: Array, rng: np.random.Generator) -> Score:
        """Compare a spectrum with the reference."""
        tops = tuple(np.rint(self.positions).astype(int).T)
        wanted = self.reference[tops]
        places, heights = pick_peaks(spectrum, self.least / 2)
        partners = self._partners(places, heights, wanted)
        kept = partners >= 0
        # The spectrum shares its noise with the reference, so their difference hides the
        # reference's own error, and would vanish at full coverage. A draw of it is put back.
        errors = np.abs((spectrum[tops] - wanted + rng.normal(0, self.noise)) / wanted)
        errors[~kept] = np.maximum(errors[~kept], 1)
        shifts = np.abs(places[partners[kept]] - self.positions[kept]) * self.hertz
        weak = np.arange(len(wanted)) >= len(wanted) - ceil(_WEAK * len(wanted))
        moved, weak_moved = (
            nine_in_ten(some) if len(some) else np.full(spectrum.ndim, np.nan)
            for some in (shifts, shifts[weak[kept]])
        )
        return Score(
            int(kept.sum()),
            self._false(places, heights),
            float(np.mean(errors <= self.tolerance)),
            float(nine_in_ten(errors)),
            float(nine_in_ten(errors[weak])),
            moved,
            weak_moved,
        )
