"""Whether an unfinished run has measured enough, judged on points that are hidden in turn."""

from dataclasses import dataclass
from math import ceil, sqrt
from typing import Literal

import numpy as np
from scipy.ndimage import binary_dilation

from nmrlib._types import Array
from nmrlib.decisions import collected_warnings
from nmrlib.display import Rows, Shown
from nmrlib.recovery.solvers._reconstruction import Delay, reconstruct
from nmrlib.sampling import Schedule

_STAGES = (0.5, 0.7, 1)
"""The shares of the points so far at which the error is taken."""
_HIDDEN = 0.15
"""The share of the points that is hidden at once."""
_ENOUGH = 12
"""So many points are hidden in all, if four turns allow it. With fewer measured, none can tell."""
_SIGNAL, _RANGE = 3, 1e-4
"""A column counts if it has this many times the noise's power, and this share of the greatest."""
_SMALL, _TOLERABLE = 0.25, 0.35
"""The share of the signal that may be missed while the error still falls, and once it does not."""
_LEVEL = 0.8
"""An error that keeps this share of itself over the last stage has levelled off."""
_REACH = 0.7
"""How far along each axis the points must go. Hidden points cannot show that later ones lack."""


@dataclass(frozen=True, eq=False)
class Validation(Shown):
    """Whether a run can stop, from `process` with `validate`.

    The errors are relative, on hidden points, so that zero-filling scores 1. Unlike
    `held_out_error`, they leave out columns of noise, and give weak columns more weight.

    Attributes
    ----------
    verdict : {"stop", "continue"}
        Whether the points so far settle the spectrum's clear peaks.
    reason : str
        Why, as a sentence.
    counts : tuple of int
        Numbers of points, in the order of acquisition. The last is all so far. It is empty if
        there are too few points, or no signal.
    errors : tuple of float
        The error with each of those numbers, on the same hidden points.
    floor : float or None
        The error that the noise alone would give a perfect reconstruction.
    """

    verdict: Literal["stop", "continue"]
    reason: str
    counts: tuple[int, ...] = ()
    errors: tuple[float, ...] = ()
    floor: float | None = None

    def tables(self) -> list[Rows]:
        rows = []
        if self.errors:
            stages = zip(self.errors, self.counts, strict=True)
            rows = [
                ["Held out, on peaks", f"{self.errors[-1]:.3f} (noise floor {self.floor:.3f})"],
                ["Trend", ", ".join(f"{error:.3f} at {count} points" for error, count in stages)],
            ]
        return [[*rows, ["Can I stop?", f"{self.verdict.capitalize()}. {self.reason}"]]]


def _only(schedule: Schedule, points: Array) -> Array:
    """The schedule's mask at these of its points."""
    mask = np.zeros_like(schedule.mask)
    mask[*points.T] = schedule.mask[*points.T]
    return mask


def _verdict(errors: Array, floor: float) -> tuple[Literal["stop", "continue"], str]:
    # The noise adds its power both to the misfit and to the hidden values.
    missed = sqrt(max(0, errors[-1] ** 2 - floor**2) / (1 - floor**2)) if floor < 1 else 1
    figure = f"Beyond the noise, the prediction misses {missed:.0%} of the hidden signal"
    if missed <= _SMALL:
        return "stop", f"{figure}. More points would mainly lower the noise."
    if errors[-1] < _LEVEL * errors[-2]:
        return "continue", f"{figure}, and the error is still falling."
    if missed <= _TOLERABLE:
        return "stop", f"{figure}, and the error has levelled off."
    return "continue", (
        f"{figure}. If more points do not lower that, leave any solvent or t1 ridge out of the "
        "region, and ask again."
    )


def judge_run(
    fid: Array, schedule: Schedule, order: Array, noise: float, method: str, delay: Delay
) -> Validation:
    """Judge an FID whose points were measured in this `order`, with this noise in each value."""
    points = order[np.sort(np.unique(order, axis=0, return_index=True)[1])]
    count, complete = len(points), len(points) == schedule.mask[..., 0].size
    power = np.mean(np.square(fid[:, schedule.mask], dtype=float), axis=1)
    signal = power > max(_SIGNAL * noise**2, _RANGE * power.max())
    finished = "Every point of the grid has been measured."
    if count < _ENOUGH or not signal.any():
        few = f"It takes {_ENOUGH} points to tell."
        lack = few if count < _ENOUGH else "No column stands clear of the noise."
        return Validation("stop", finished) if complete else Validation("continue", lack)
    # Their neighbours guide the reconstruction. The other columns would only take time.
    near = binary_dilation(signal, iterations=2)
    fid, weights = fid[near], np.where(signal, 1 / np.sqrt(np.maximum(power, 1e-300)), 0)[near]
    counts, size = [round(stage * count) for stage in _STAGES], round(_HIDDEN * count)
    shuffled = 1 + np.random.default_rng(0).permutation(count - 1)  # the first sets the baseline
    misfit, total, values = np.zeros(len(counts)), 0.0, 0
    for turn in range(min(4, ceil(_ENOUGH / size))):
        hidden = shuffled[turn * size :][:size]
        where = _only(schedule, points[hidden])
        truth = fid[:, where].astype(float)
        total, values = total + weights @ np.sum(truth**2, axis=1), values + truth.shape[1]
        for k, stage in enumerate(counts):
            shown = Schedule(_only(schedule, points[:stage]) & ~where)
            with collected_warnings():  # a trial with too few points need not settle
                guess = reconstruct(fid, shown, method=method, delay=delay, noise=noise).fid
            misfit[k] += weights @ np.sum((guess[:, where] - truth) ** 2, axis=1)
    if not total:
        return Validation("continue", "The hidden points are blank.")
    errors, floor = np.sqrt(misfit / total), noise * sqrt(values * weights.sum() / total)
    verdict, reason = _verdict(errors, floor)
    reach = (points.max(axis=0) + 1) / schedule.shape
    if complete:
        verdict, reason = "stop", finished
    elif reach.min() < _REACH:
        verdict = "continue"
        reason = (
            f"The points reach only {reach.min():.0%} of the way along t{reach.argmin() + 1}, so "
            "the resolution is still to come."
        )
    return Validation(verdict, reason, tuple(counts), tuple(errors.tolist()), floor)
