"""Pilots, and the series that their plans ask for."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from nmrlib.io import read_assignments, read_series
from nmrlib.precision import fit_peaks
from nmrlib.precision.series.simulation import measure
from nmrlib.recovery import PlaneSeries

SCANS, SCAN_TIME = 4, 1.5


def timed(series, scans=SCANS):
    return replace(series, scans=scans, scan_time=SCAN_TIME)


def pilot_of(sample, noise, times=(0,), schedules=(), rng=0, **options):
    series = timed(measure(sample, times, noise, schedules, rng, **options))
    return fit_peaks(series, sample.assignments)


def run(sample, noise, plan, rng, *, full=False):
    """Fit what the plan, or its rival, would measure. `noise` is the pilot's."""
    times, schedules, scans = plan.times, [plan.schedule], plan.scans
    if full:  # as many scans as fill the same time, counted afresh
        times, schedules, axis = plan.full_times, (), sample.axes[0]
        each = SCAN_TIME + times + (axis.size - 1) / axis.width / 2
        scans = 3600 * plan.hours / (2 * axis.size * each.sum())
    decays = np.exp(-np.outer(times, sample.rates))
    scales = decays if plan.model == "decay" else 1 - 2 * decays
    series = measure(sample, times, noise * np.sqrt(SCANS / scans), schedules, rng, scales=scales)
    return fit_peaks(series, sample.assignments, model=plan.model)


class ProteinL:
    """Protein L's first plane as measured, made to decay at one rate under added noise."""

    def __init__(self, data, share=0.02):
        folder = data / "series/protein-l"
        self.peaks = read_assignments(folder / "lists/sparky.list")
        self.plane = read_series(folder / "planes/plane1.ft1").planes[0]
        self.noise = share * np.abs(self.plane.reads).max()

    def series(self, times, rate, scans, rng):
        """The noise is smoothed along the rows, as a window and zero-filling leave it."""
        rng, planes = np.random.default_rng(rng), []
        for delay in times:
            white = rng.standard_normal(self.plane.reads.shape)
            noise = ndimage.gaussian_filter1d(white, 1.0) * self.noise * np.sqrt(SCANS / scans)
            planes.append(
                replace(self.plane, reads=self.plane.reads * np.exp(-rate * delay) + noise)
            )
        return timed(PlaneSeries(tuple(planes), np.array(times, dtype=float)), scans)
