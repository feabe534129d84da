"""The two routes from a sparse series to its rates: a fit, and heights from reconstructions."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from nmrlib._types import Array, Seed
from nmrlib.explorers._declaration import Control
from nmrlib.precision import PeakFit, fit_peaks
from nmrlib.precision.series import simulation
from nmrlib.recovery import PlaneSeries, interferogram, reconstruct, to_spectrum
from nmrlib.sampling import Schedule, nus

DELAYS = np.array([0.002, 0.05, 0.1, 0.15])
"""In seconds, as protein L has them."""
INCREMENTS = Control.slider("count", "Increments of 80", (10, 16, 27, 40), 10, book=(10, 16, 40))
_TRIALS = np.geomspace(0.5, 100, 4000)
"""Rates in s⁻¹, 0.13% apart."""


def poisson_gap(count: int, rng: Seed) -> Schedule:
    """So many of the 80 increments."""
    return nus(80, count=count, method="poisson-gap", rng=rng)


def simulated(snr: float, rng: Seed) -> tuple[simulation.Sample, PlaneSeries]:
    """Forty amides and their full series, with this S/N in its first plane."""
    rng = np.random.default_rng(rng)
    sample = simulation.draw_sample(40, rng)
    return sample, simulation.measure(sample, DELAYS, sample.noise_for(snr), rng=rng)


def fitted(series: PlaneSeries, shifts: Array, keep: Schedule | None, **options: Any) -> PeakFit:
    """The fit of data whose phases and model are known. Its warnings stay in the result."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return fit_peaks(series, shifts, keep=keep, model="decay", stored_phases="force", **options)


def heights(
    series: PlaneSeries,
    shifts: Array,
    keep: Schedule,
    region: tuple[float, float] | None = None,
    method: str = "neighbour",
) -> Array:
    """Each peak's height (peaks, planes) in the reconstructed spectra, at its listed place."""
    planes: Any = series.planes
    found = []
    for plane in planes:
        fid, direct = interferogram(plane, plane.phases, region)
        spectrum = to_spectrum(reconstruct(fid, keep, method=method, delay=0).fid, delay=0)
        axes = plane.indirect[0].resized(len(spectrum)), direct
        places = (np.abs(a.ppm - shifts[:, [j]]).argmin(axis=1) for j, a in enumerate(axes))
        found.append(spectrum[tuple(places)])
    return np.transpose(found)


def decays(times: Any, values: Array) -> tuple[Array, Array]:
    """The starting values and rates of the exponentials that fit each row by least squares."""
    curves = np.exp(-np.outer(times, _TRIALS))
    sums, sizes = values @ curves, np.sum(curves**2, axis=0)
    best = np.argmax(sums**2 / sizes, axis=1)
    return sums[np.arange(len(best)), best] / sizes[best], _TRIALS[best]


def excess(rates: Array, truth: Array) -> float:
    """By what share the median rate is too high."""
    return float(np.nanmedian(rates / truth) - 1)


def verdict(rates: Array, truth: Array) -> str:
    """`excess` in words."""
    share = excess(rates, truth)
    if abs(share) < 0.001:
        return "right to 0.1%"
    return f"{abs(share):.1%} too {'high' if share > 0 else 'low'}"


def with_noise(series: PlaneSeries, share: float, rng: Seed) -> PlaneSeries:
    """Add white noise, as a share of the tallest value, to planes whose FIDs are spectra."""
    planes: Any = series.planes
    rng, level = np.random.default_rng(rng), share * np.abs(planes[0].reads).max()
    noisy = (replace(p, reads=p.reads + rng.normal(0, level, p.reads.shape)) for p in planes)
    return replace(series, planes=tuple(noisy))
