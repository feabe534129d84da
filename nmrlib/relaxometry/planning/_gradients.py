"""The diffusion weighting that a pair of gradient pulses gives."""

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array

GAMMAS = {
    "1H": 42.5774785,
    "2H": 6.535905,
    "7Li": 16.54845,
    "13C": 10.70839,
    "19F": 40.07760,
    "23Na": 11.26952,
    "31P": 17.25144,
}
"""Gyromagnetic ratios γ/2π, in MHz/T."""


def b_values(
    gradients: ArrayLike, little_delta: float, big_delta: float, gamma: float = GAMMAS["1H"]
) -> Array:
    """Return Stejskal and Tanner's b = (γ g δ)² (Δ − δ/3).

    Parameters
    ----------
    gradients : array_like
        The strengths g, in T/m.
    little_delta : float
        The length δ of each gradient pulse, in s.
    big_delta : float
        The diffusion time Δ, from the start of one pulse to the start of the other, in s.
    gamma : float, optional
        The nucleus's γ/2π, in MHz/T. The default is the proton's.

    Returns
    -------
    ndarray
        In s/m².

    Examples
    --------
    >>> print(f"{b_values(0.5, 0.002, 0.1):.3g}")
    7.11e+09
    """
    turns = 2e6 * np.pi * gamma * np.asarray(gradients, dtype=float) * little_delta
    return turns**2 * (big_delta - little_delta / 3)
