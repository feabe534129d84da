"""The noise of a spectrum's heights, taken from the measured points.

A reconstruction removes most of the noise and leaves the rest as spikes, so its own scatter says
little about how tall a false peak can be.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from nmrlib.recovery.processing._experiment import Experiment, Phases
from nmrlib.recovery.processing._pipeline import lengths_of
from nmrlib.recovery.processing._settings import Settings
from nmrlib.recovery.processing._transforms import direct_spectra, read_counts, weights
from nmrlib.recovery.processing._windows import Window
from nmrlib.recovery.solvers._reconstruction import delays_of

_FIDS = 128
"""How many of the latest FIDs, which have the least signal, are looked at."""
_QUIET = 0.25
"""The share of the columns that is taken to hold noise alone."""
_BELL = Window(start=0)
"""Rising from zero, it leaves strong lines no tails that would reach the quiet columns."""


def _direct_gain(experiment: Experiment, window: Window) -> float:
    """By how much the direct transform under a window multiplies white noise."""
    axis = experiment.direct
    return float(np.linalg.norm(weights(axis.size, 0, window, axis.width)))


def noise_of_one_value(experiment: Experiment, settings: Settings) -> float:
    """The standard deviation of a measured value, once the direct dimension is transformed."""
    count = max(1, min(_FIDS // experiment.reads.shape[1], len(experiment.points) // 2))
    latest = np.argsort(experiment.points.sum(axis=1))[-count:]
    reads = experiment.reads[latest]
    if experiment.measured is not None:
        reads = reads[experiment.measured[latest]]
    values = direct_spectra(replace(experiment, reads=reads), Settings((_BELL,), zero_fill=1))
    parts = [values.real] if experiment.transformed else [values.real, values.imag]
    rows = np.concatenate(parts).reshape(-1, values.shape[-1]).astype(float)
    if not (power := np.sum(rows**2, axis=0)).any():
        return 0.0
    # For noise alone, the power is σ² times a χ² with a degree of freedom for each row.
    variance = np.quantile(power[power > 0], _QUIET) / special.chdtri(len(rows), 1 - _QUIET)
    used, bell = (_direct_gain(experiment, window) for window in (settings.window(0), _BELL))
    return float(np.sqrt(variance)) * (1 if experiment.transformed else used / bell)


def height_noise(experiment: Experiment, settings: Settings, phases: Phases) -> float:
    """The standard deviation of a peak's height, in the spectrum's units.

    It is that of the measured points' own Fourier sum, scaled up to the height that a line would
    have if every point had been measured.
    """
    points = np.unique(experiment.points, axis=0)
    counts = read_counts(experiment)[*points.T]
    # A point with some of its reads brings that share of its signal, and of its noise's variance.
    shares, variances = (
        np.mean(counts > 0, axis=1),
        np.mean((counts > 0) / np.maximum(counts, 1), axis=1),
    )
    grid, sparse = [axis.size for axis in experiment.indirect], experiment.schedule.coverage < 1
    delays = delays_of(phases.delays, len(grid))
    measured, whole = np.ones(len(points)), 1.0
    for j, (size, _) in enumerate(lengths_of(grid, settings)):
        window = weights(size, delays[j] or 0, settings.window(j + 1), experiment.indirect[j].width)
        # Linear prediction carries a reconstruction's spikes on, but not plain noise.
        whole *= window.sum() if sparse else window[: grid[j]].sum()
        measured *= window[points[:, j]]
    gain = whole * np.sqrt(measured**2 @ variances) / max(measured @ shares, 1e-30)
    return float(gain * noise_of_one_value(experiment, settings))
