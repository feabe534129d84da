"""The measures that came before partial-component sampling.

They see how much of each grid point is measured but not which components, so they describe NUS
fully and miss the artefacts that are peculiar to partial-component schedules.
"""

from math import inf

import numpy as np
from scipy import fft

from nmrlib._types import Array
from nmrlib.sampling import Schedule


def traditional_point_spread(schedule: Schedule) -> Array:
    """Return the complex PSF of a spike at the origin: the mask's FFT, scaled to a peak of 1.

    Parameters
    ----------
    schedule : Schedule
        What is measured.

    Returns
    -------
    ndarray of complex, shape (T1, ..., Td)
        In FFT order. It depends on how many components each point has, but not on which.
    """
    weights = schedule.mask.sum(axis=-1)
    if (weights == weights.flat[0]).all():
        # An FFT of some lengths leaves rounding where these sidelobes are exactly zero.
        spread = np.zeros(weights.shape, dtype=np.complex128)
        spread.flat[0] = 1
        return spread
    return np.asarray(fft.fftn(weights / schedule.count))


def traditional_coherence(schedule: Schedule) -> float:
    """Return the largest sidelobe of the complex PSF. For NUS it equals `coherence`.

    Parameters
    ----------
    schedule : Schedule
        What is measured.

    Returns
    -------
    float
        The sidelobe's size as a fraction of the peak's, from 0 to 1.
    """
    return float(np.abs(traditional_point_spread(schedule)).ravel()[1:].max(initial=0.0))


def peak_to_sidelobe(schedule: Schedule) -> float:
    """Return the peak-to-sidelobe ratio (PSR), 1 / `traditional_coherence`.

    Parameters
    ----------
    schedule : Schedule
        What is measured.

    Returns
    -------
    float
        The ratio, which is infinite when there are no sidelobes.
    """
    sidelobe = traditional_coherence(schedule)
    return 1 / sidelobe if sidelobe else inf


def modulus_coherence(schedule: Schedule) -> float:
    """Return the largest sidelobe of the hypercomplex PSF, measured by its modulus and not σmax.

    In one dimension this is `traditional_coherence`. In more it is at most that, being the root
    mean square over a sidelobe's mirror images where σmax takes the largest.

    Parameters
    ----------
    schedule : Schedule
        What is measured.

    Returns
    -------
    float
        The sidelobe's size as a fraction of the peak's, from 0 to 1.
    """
    power = np.abs(traditional_point_spread(schedule)) ** 2
    for j, size in enumerate(schedule.shape):
        power = (power + power.take(-np.arange(size), axis=j)) / 2
    return float(np.sqrt(power.ravel()[1:].max(initial=0.0)))
