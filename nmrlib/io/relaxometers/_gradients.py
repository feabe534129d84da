"""The nucleus behind a list of gradients, and how well a decay bears their b-values out."""

import numpy as np

from nmrlib._types import Array
from nmrlib.relaxometry.steps import GAMMAS


def gamma_of(nucleus: str) -> float:
    """γ/2π, in MHz/T."""
    gamma = {key.upper(): value for key, value in GAMMAS.items()}.get(nucleus.upper())
    if gamma is None:
        raise ValueError(
            f"b-values are worked out for {', '.join(GAMMAS)}, and not for {nucleus[:20]!r}. "
            "Give them in a file (`axis1`)."
        )
    return gamma


def exponential_misfit(b: Array, signal: Array) -> float:
    """The residual of the best single exponential, as a share of the signal."""
    decays = np.exp(-np.outer(np.geomspace(0.03, 300, 2000), b / b.max()))
    explained = (decays @ signal) ** 2 / np.sum(decays**2, axis=1)
    return float(np.sqrt(max(1 - explained.max() / (signal @ signal), 0)))
