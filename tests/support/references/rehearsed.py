"""The judge of a recommendation: fresh schedules, the ordinary `process`, and no rehearsal code."""

import warnings
from dataclasses import replace

import numpy as np

from nmrlib.recovery import list_peaks, process
from nmrlib.sampling import new_schedule

AMIDES = (6.2, 10.5)
TUNED_ON = {
    "azithromycin": None,
    "spectra/carbon-hsqc": None,
    "spectra/varian-cpmg-plane": None,
}
JUDGED_ON = {
    "ubiquitin": AMIDES,
    "cyclosporin": None,
    "spectra/noesy": None,
    "spectra/hnco-planes": None,
}


def only(experiment, schedule):
    wanted = set(map(tuple, schedule.points.tolist()))
    rows = [tuple(point) in wanted for point in experiment.points.tolist()]
    return replace(experiment, reads=experiment.reads[rows], points=experiment.points[rows])


def shares_within(experiment, region, count, method, seeds, level=0.05, tolerance=0.1):
    """For each seed's schedule, the share of the peaks whose heights are within the tolerance."""
    grid = experiment.schedule.shape
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        full = process(experiment, region=region).spectrum
        peaks = list_peaks(full)
        shifts = peaks.shifts[np.abs(peaks.heights) >= level * np.abs(peaks.heights).max()]
        at = tuple(np.abs(a.ppm[:, None] - shifts[:, j]).argmin(0) for j, a in enumerate(full.axes))
        shares = []
        for seed in seeds:
            shorter = only(experiment, new_schedule(grid, count=count, method=method, rng=seed))
            heights = process(shorter, region=region).spectrum.data[at]
            shares.append(np.mean(np.abs(heights / full.data[at] - 1) <= tolerance))
    return np.array(shares)
