"""Rates fitted to the measured points of simulated series, beside reconstructed heights."""

import warnings

import numpy as np

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.precision import fit_peaks
from nmrlib.precision.series.simulation import Sample, draw_sample, measure
from nmrlib.recovery import PlaneSeries, process_series
from nmrlib.sampling import make_schedule, nus
from nmrlib.studies._report import Row, Table
from nmrlib.studies._study import Cell, Results, Study

TIMES = np.array([0.002, 0.05, 0.1, 0.15])
RATIOS = (10, 20, 50, 100, 500)
RIVALS = {"neighbour": "nmrlib's default", "ist": "IST"}
_GRID, _RUNS = 80, 16
_LIST_ERROR = (0.02, 0.002)
"""In ppm: a list is never quite where the peaks are."""


def rates_of_heights(series: PlaneSeries, shifts: Array, method: str) -> Array:
    """Reconstruct, read each peak's heights at its true place, and fit an exponential to them."""
    results = process_series(series, method=method, stored_phases="force")
    axes = results[0].spectrum.axes
    at = tuple(np.abs(axis.ppm - shifts[:, [j]]).argmin(axis=1) for j, axis in enumerate(axes))
    heights = np.array([each.spectrum.data[at] for each in results])
    tried = np.linspace(-20, 100, 12001)
    curves = np.exp(-np.outer(tried, np.asarray(series.times)))
    curves /= np.linalg.norm(curves, axis=1, keepdims=True)
    return np.asarray(tried[np.abs(curves @ heights).argmax(axis=0)])


def _series(
    rng: np.random.Generator, sample: Sample, snr: float, count: int, twist: str
) -> PlaneSeries:
    schedules = [
        nus(_GRID, count=count, method="poisson-gap", rng=rng)
        for _ in range(len(TIMES) if twist == "a schedule for each plane" else 1)
    ]
    if twist == "partial components":
        schedules = [make_schedule("pcs", _GRID, count / _GRID, rng=rng)]
    # As if the time saved went into more scans, so that the S/N is that of the points measured.
    return measure(sample, TIMES, sample.noise_for(snr) * np.sqrt(count / _GRID), schedules, rng)


def trial(
    rng: np.random.Generator, snr: float, count: int = 16, peaks: int = 40, twist: str = ""
) -> list[float]:
    """The share of rates within two errors, the bars over the scatter, and the fit's median bias
    and miss. With no twist, the bias and miss of each rival's heights follow.

    A peak that gets no rate counts as outside its bar.
    """
    sample = draw_sample(peaks, rng)
    series = _series(rng, sample, snr, count, twist)
    listed = slice(peaks * 3 // 4 if twist == "a quarter unlisted" else None)
    shifts, truth = sample.shifts[listed], sample.rates[listed]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fit = fit_peaks(series, shifts + rng.normal(0, _LIST_ERROR, shifts.shape))
        rivals = [] if twist else [rates_of_heights(series, shifts, name) for name in RIVALS]
    scores = np.abs(fit.column("rate") - truth) / fit.column("rate_error")
    found = [np.mean(scores <= 2), MEDIAN_DEVIATE / np.nanmedian(scores)]
    for rates in fit.column("rate"), *rivals:
        found += [np.nanmedian(rates / truth - 1), np.nanmedian(np.abs(rates / truth - 1))]
    return [float(each) for each in found]


def _report(results: Results) -> list[Table]:
    held, widths, biases, misses = [], [], [], []
    for setting, values in results.cells:
        label = f"S/N {setting['snr']}, {setting.get('count', 16)} of {_GRID} increments"
        label += f", {setting['twist']}" if "twist" in setting else ""
        means = values.mean(axis=0).tolist()
        held.append(Row(label, means[0]))
        widths.append(Row(label, means[1]))
        names = ["fit", *(f"heights, {title}" for title in RIVALS.values())]
        for name, bias, miss in zip(names, means[2::2], means[3::2], strict=False):
            biases.append(Row(f"{label}: {name}", 100 * bias))
            misses.append(Row(f"{label}: {name}", 100 * miss))
    return [
        Table(
            "Fraction of simulated rates within two errors",
            held,
            f"The aim is 0.9 or more. Each of {_RUNS} series has 40 peaks, or 150 if crowded, in "
            "four planes. The lines are badly shimmed doublets. The S/N is the median peak's in "
            "the first plane.",
        ),
        Table(
            "The bars over the true scatter",
            widths,
            "From the median miss in units of the bar. The aim is between 0.5 and 2.",
        ),
        Table(
            "Median bias of the rates, in percent",
            biases,
            "The heights are read at the true places, which favours them.",
        ),
        Table("Median miss of the rates, in percent", misses),
    ]


STUDIES = [
    Study(
        "fitted-rates",
        "Rates and their error bars from the measured points, against simulated truths",
        [
            *(Cell(trial, {"snr": snr}, _RUNS) for snr in RATIOS),
            *(Cell(trial, {"snr": 20, "count": count}, _RUNS) for count in (10, 27)),
            *(
                Cell(trial, {"snr": snr, "twist": twist} | more, _RUNS)
                for twist, more in {
                    "crowded": {"peaks": 150},
                    "a quarter unlisted": {},
                    "a schedule for each plane": {},
                    "partial components": {},
                }.items()
                for snr in (20, 500)
            ),
        ],
        _report,
    )
]
