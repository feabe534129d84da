"""The numbers that are fitted, from raw or finished planes, and the noise that is in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.decisions import Remarks
from nmrlib.precision.series._lines import Coefficients, Reads, Transformed, fourier_rows
from nmrlib.recovery import Apodisation, Dimension, Experiment, Phases, Spectrum, Window
from nmrlib.recovery.processing.planes import interferograms
from nmrlib.sampling import Schedule

_QUIET = 0.25
"""The share of the columns that is taken to hold noise alone."""
_ROUNDING = 1e-6
"""The least noise, as a share of the largest value."""
_BLANK = 1e-4
"""A Fourier coefficient with less than this share of the usual noise power is zero-filling."""
_FAINT = 0.05
"""Where a window has left less of the noise power than this, it is not undone."""
_LAGS = 6
"""Noise is correlated between columns that are up to so many times the resolution apart."""


@dataclass(frozen=True, eq=False)
class Points:
    """A series as (planes, rows, columns). The rows are those that any plane has measured."""

    values: Array
    counts: Array
    """Shape (planes, rows): how often each was measured."""
    increments: Array
    """Of each row. A cosine and its sine share one."""
    rows: Reads | Coefficients
    columns: Transformed
    axes: tuple[Dimension, Dimension]
    """t1's and the columns', whose centres the lines' frequencies are counted from."""
    phases: Phases | None = None

    @property
    def period(self) -> float:
        """The width in Hz by which a peak outside t1's axis is aliased into it."""
        if isinstance(self.rows, Coefficients):
            return self.rows.spectrum.apodisation.width
        return self.axes[0].width

    def hertz(self, shifts: Array) -> Array:
        """Shifts (K, 2) in ppm as the lines' frequencies."""
        return np.asarray((shifts - [a.centre for a in self.axes]) * self.megahertz)

    def ppm(self, frequencies: Array) -> Array:
        """Undo `hertz`."""
        return np.asarray(frequencies / self.megahertz + [a.centre for a in self.axes])

    @property
    def megahertz(self) -> Array:
        """Each axis's Hz for one ppm."""
        return np.array([axis.frequency * 1e-6 for axis in self.axes])


@dataclass(frozen=True, eq=False)
class Noise:
    """The covariance of the noise: none between rows, and the same pattern along each."""

    variances: Array
    """Shape (planes, rows)."""
    weights: Array
    """Of each row in the fit: the inverse of its variance, or 0 if it was not measured."""
    correlation: Array
    """Between columns that are 0, 1, 2, ... apart."""

    def between(self, size: int) -> Array:
        """The correlation matrix of so many neighbouring columns."""
        lags = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
        return np.append(self.correlation, 0)[np.minimum(lags, len(self.correlation))]


def measure_noise(points: Points, residual: Array) -> Noise:
    """Measure the noise in the columns where a residual is quietest."""
    floor = (_ROUNDING * np.abs(points.values).max()) ** 2
    if isinstance(points.rows, Coefficients):  # these still bear the window
        profile = (np.median(np.abs(residual), axis=(0, 2)) / MEDIAN_DEVIATE) ** 2 + floor
        relative = np.tile(profile / np.quantile(profile, 0.95), (len(residual), 1))
        weights = points.counts / np.maximum(relative, _FAINT)
    else:
        relative, weights = 1 / np.maximum(points.counts, 1), points.counts
    power = np.einsum("pr,prc,prc->pc", weights, residual, residual)
    freedom = np.sum(weights * relative, axis=1)
    # For noise alone, a column's power is σ² times a χ² with a degree of freedom for each row.
    levels = np.quantile(power, _QUIET, axis=1) / special.chdtri(freedom, 1 - _QUIET) + floor
    weights, total = weights / levels[:, None], np.sum(power / levels[:, None], axis=0)
    quiet = total <= max(special.chdtri(freedom.sum(), 0.001), np.quantile(total, _QUIET))
    rows = (residual * np.sqrt(weights)[..., None])[points.counts > 0] * quiet
    resolution = 1 / (points.columns.duration * points.columns.step)
    lags, size = range(min(round(_LAGS * resolution), len(quiet) // 2) + 1), len(quiet)
    sums = np.array([np.einsum("rc,rc->", rows[:, n:], rows[:, : size - n]) for n in lags])
    pairs = np.array([np.sum(quiet[n:] & quiet[: size - n]) for n in lags])
    means = sums / np.maximum(pairs, 1)
    # What is left of data with no noise is smooth. The taper keeps its matrix positive.
    taper = np.cos(np.pi / 2 * np.array(lags) / len(lags)) ** 0.5
    correlation = means / means[0] * taper if means[0] else np.ones(1)
    return Noise(relative * levels[:, None], weights, correlation)


def _transformed(axis: Dimension, done: Apodisation | None, remarks: Remarks) -> Transformed:
    if done is None:
        done = Apodisation(Window(power=0), axis.size // 2, axis.width)
        reason = (
            f"The files do not say which window {axis.label} was given, so its line widths include "
            "that window's broadening. Positions and rates do not depend on it."
        )
        remarks.assumed(f"window of {axis.label}", "none; the widths include any", "", reason)
    step = axis.width / axis.size
    return Transformed(axis.size // 2 * step, step, axis.size, done)


def _kept(keep: Sequence[Schedule], counts: Array) -> Array:
    """The counts of only those reads that the schedules name."""
    if len(keep) not in (1, len(counts)):
        raise ValueError(f"Give one schedule to keep, or one for each of {len(counts)} planes.")
    masks = np.zeros((len(keep), counts.shape[1]), dtype=bool)
    for mask, schedule in zip(masks, keep, strict=True):
        reads = np.flatnonzero(schedule.mask)
        if len(schedule.shape) > 1 or reads[-1] >= mask.size:
            raise ValueError(
                f"A schedule to keep needs one dimension, of up to {mask.size // 2} increments."
            )
        mask[reads] = True
    return np.asarray(counts * masks)


def from_experiments(
    planes: Sequence[Experiment],
    region: tuple[float, float] | None,
    keep: Sequence[Schedule],
    options: dict[str, Any],
    remarks: Remarks,
) -> Points:
    """Finish the direct dimension, and leave t1 as it is."""
    found = interferograms(planes, region, options, remarks)
    counts = _kept(keep, found.counts) if keep else found.counts
    if (empty := np.flatnonzero(np.count_nonzero(counts, axis=1) < 2)).size:
        raise ValueError(f"Plane {empty[0] + 1} has fewer than two measured FIDs.")
    if not (used := np.flatnonzero(counts.any(axis=0)))[-1] // 2:
        raise ValueError("Only the first increment was measured, so t1 has no frequencies.")
    phases, (indirect, direct) = found.phases, found.axes
    times = (used // 2 + phases.delays[0]) / indirect.width
    turns = np.exp(-1j * np.radians(phases.indirect[0] + 90 * (used % 2)))
    counts = counts[:, used]
    values = found.values[:, used] * (counts > 0)[..., None]
    columns = _transformed(direct, found.apodisation, remarks)
    return Points(values, counts, used // 2, Reads(times, turns), columns, found.axes, phases)


def from_spectra(
    planes: Sequence[Spectrum], region: tuple[float, float] | None, remarks: Remarks
) -> Points:
    """Take the t1 of finished spectra back to Fourier coefficients."""
    if any(plane.reconstructed for plane in planes):
        remarks.concerns.append(
            "These spectra were reconstructed, which biases weak peaks and hides the noise, so "
            "the errors are too small. Fit the measured data instead."
        )
    (indirect, whole), done = planes[0].axes, planes[0].apodisations or (None, None)
    keep, direct = whole.between(region)
    values = fourier_rows(np.array([plane.data[:, keep] for plane in planes], dtype=float), 1)
    power = np.median(values**2, axis=(0, 2))
    kept = power > _BLANK * np.quantile(power, 0.98)
    rows = Coefficients(_transformed(indirect, done[0], remarks), kept)
    columns = _transformed(direct, done[1], remarks)
    counts = np.ones((len(planes), kept.sum()))
    return Points(
        np.ascontiguousarray(values[:, kept]),
        counts,
        np.flatnonzero(kept) // 2,
        rows,
        columns,
        (indirect, direct),
    )
