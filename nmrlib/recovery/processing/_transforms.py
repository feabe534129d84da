"""Window, zero-fill and Fourier transform, into spectra that run from high frequency to low."""

import numpy as np
from scipy import fft

from nmrlib._types import Array
from nmrlib.recovery.processing._cleaning import solvent_filter, without_offset
from nmrlib.recovery.processing._experiment import Apodisation, Dimension, Experiment
from nmrlib.recovery.processing._settings import Settings
from nmrlib.recovery.processing._windows import Window


def weights(size: int, delay: float, window: Window | None = None, width: float = 1.0) -> Array:
    """The window, cos² by default, of an FID whose first point is `delay` dwells after zero."""
    values = (window or Window()).values(np.arange(size), size, width)
    # The first point stands for all the time before the midpoint to the second. Without this
    # trapezium rule the baseline is offset.
    values[0] *= np.clip(0.5 + delay, 0, 1.5)
    return values


def transformed(z: Array, axis: int, window: Array, delay: float, length: int) -> Array:
    """Transform complex data, whose first point is `delay` dwells after time zero."""
    z, bins = np.moveaxis(z, axis, -1), length // 2 - np.arange(length)
    spectrum = fft.fft(z * window.astype(z.real.dtype), length).take(bins, axis=-1)
    spectrum *= np.exp(-2j * np.pi * delay * bins / length).astype(spectrum.dtype)
    return np.moveaxis(spectrum, -1, axis)


def direct_axis(experiment: Experiment, settings: Settings) -> Dimension:
    """The axis of `direct_spectra`."""
    axis = experiment.direct
    return axis if experiment.transformed else axis.resized((settings.zero_fill or 2) * axis.size)


def direct_apodisation(experiment: Experiment, settings: Settings) -> Apodisation | None:
    """What `direct_spectra` have been through, here or before they were read."""
    if experiment.transformed:
        return experiment.apodisation
    axis = experiment.direct
    return Apodisation(settings.window(0), round(axis.size - experiment.group_delay), axis.width)


def direct_spectra(
    experiment: Experiment, settings: Settings, keep: Array | slice = slice(None)
) -> Array:
    """Remove any offset and solvent from each read, transform it, and keep these of its columns."""
    reads, axis, delay = experiment.reads, experiment.direct, experiment.group_delay
    if experiment.transformed:
        return reads[..., keep]
    if delay:  # a digital filter makes the FID start before time zero
        times = np.maximum(np.arange(axis.size) - delay, 0)
        window = settings.window(0).values(times, times[-1] + 1, axis.width)
    else:
        window = weights(axis.size, 0, settings.window(0), axis.width)
    solvent = solvent_filter(experiment, settings.solvent) if settings.solvent else None
    length = direct_axis(experiment, settings).size
    fids, step = reads.reshape(-1, axis.size), max(1, 2**20 // length)
    spectra = np.empty(
        (len(fids), np.arange(length)[keep].size), np.result_type(reads, np.complex64)
    )
    for start in range(0, len(fids), step):
        some = fids[start : start + step]
        if settings.dc_offset:
            some = without_offset(some)
        if solvent:
            some = some - some @ solvent[0] @ solvent[1]
        spectra[start : start + step] = transformed(some, -1, window, -delay, length)[:, keep]
    return spectra.reshape(*reads.shape[:-1], -1)


def with_dispersion(spectra: Array, beyond: int = 0) -> Array:
    """Complex spectra as they are, or real ones with the imaginary part that causality implies.

    Past its ends a spectrum is taken to be itself times `beyond`: 0, 1 or -1.
    """
    if spectra.imag.any():
        return spectra
    size = spectra.shape[-1]
    # The axis falls, so a forward transform leads back to time. Padding keeps the ends apart.
    extended = np.concatenate([spectra.real, beyond * spectra.real], -1) if beyond else spectra.real
    fids = fft.rfft(extended, 2 * size)
    fids[..., 1:-1] *= 2
    return fft.ifft(fids, 2 * size)[..., :size]


def read_counts(experiment: Experiment) -> Array:
    """How often each read was measured, as (T1, ..., Td, reads of a point)."""
    shape = (*(axis.size for axis in experiment.indirect), experiment.reads.shape[1])
    counts = np.zeros(shape, dtype=np.int32)
    measured = 1 if experiment.measured is None else experiment.measured
    np.add.at(counts, tuple(experiment.points.T), measured)
    return counts


def on_grid(values: Array, experiment: Experiment) -> Array:
    """Lay values (points, components, columns) out as (columns, T1, ..., Td, components)."""
    shape = [axis.size for axis in experiment.indirect]
    flat = np.ravel_multi_index(tuple(experiment.points.T), shape)
    counts = read_counts(experiment).reshape(int(np.prod(shape)), -1)[flat]
    repeats = np.tile(np.maximum(counts, 1), values.shape[1] // counts.shape[1]).astype(np.float32)
    grid = np.zeros((values.shape[2], int(np.prod(shape)), values.shape[1]), dtype=values.dtype)
    np.add.at(np.moveaxis(grid, 0, -1), flat, values / repeats[..., None])
    return grid.reshape(-1, *shape, values.shape[1])
