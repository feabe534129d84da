"""An experiment as a sum of damped modes, for fitting."""

import numpy as np
from scipy import fft

from nmrlib._types import Array
from nmrlib.recovery.processing._experiment import Dimension, Experiment
from nmrlib.recovery.processing._transforms import on_grid


def complex_signal(
    experiment: Experiment, region: tuple[float, float] | None = None
) -> tuple[Array, tuple[Dimension, ...]]:
    """Return a fully sampled experiment as one complex array, with its axes.

    Cosine and sine reads are joined as C + iS and no window is applied, so each peak is a damped
    mode in white noise, as `nmrlib.precision` fits them. A frequency of ν cycles a dwell lies ν
    spectral widths above the centre.

    Parameters
    ----------
    experiment : Experiment
        Raw data, with quadrature in every dimension.
    region : pair of float, optional
        The part of the direct dimension to keep, in ppm. Cutting it makes the dwell longer.

    Returns
    -------
    signal : ndarray of complex, shape (T1, ..., direct)
        The signal in time.
    axes : tuple of Dimension
        One for each axis of the signal.

    Raises
    ------
    ValueError
        If the data are transformed, undersampled or without quadrature.
    """
    if experiment.transformed or experiment.magnitude or experiment.schedule.coverage < 1:
        raise ValueError(
            "A complex signal needs raw, fully sampled data with quadrature in every dimension."
        )
    whole = experiment.direct
    keep, axis = whole.between(region)
    bins = whole.size // 2 - np.arange(whole.size)[keep]
    spectra = fft.fft(experiment.reads).take(bins, axis=-1) * np.exp(
        2j * np.pi * experiment.group_delay * bins / whole.size
    )
    fids = fft.ifft(np.roll(spectra[..., ::-1], axis.size // 2 + 1, axis=-1))
    # The cut blurs the step at time zero, and the filter's delay has wrapped round to the end.
    fids = fids[..., 1 : axis.size - 2 - int(experiment.group_delay * axis.size / whole.size)]
    signal = on_grid(fids, experiment) @ 1j ** np.bitwise_count(np.arange(fids.shape[1]))
    return np.moveaxis(signal, 0, -1), (*experiment.indirect, axis.resized(fids.shape[-1]))
