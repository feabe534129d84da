"""Relaxation or diffusion data, free of any file format."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.relaxometry.solvers._kernels import check_kind, check_sigma


@dataclass(frozen=True, eq=False)
class Measurement:
    """Relaxation or diffusion data with one or two axes. NaN marks an entry not measured."""

    data: Array
    """Real, or complex and not yet phased."""
    axes: tuple[Array, ...]
    """Delays in s or b-values in s/m², in any order."""
    kinds: tuple[str, ...]
    """Each axis's kernel, from `KINDS`."""
    notes: tuple[str, ...] = ()
    """What was assumed while reading."""
    concerns: tuple[str, ...] = ()
    """Guesses that the files leave open. `analyse` gives each as a warning."""
    name: str = ""
    """Its file, and its sheet, column or peak where the file holds several."""
    sigma: Array | None = None
    """For a curve, the standard deviation of each point, by which the fit is weighted."""

    def __post_init__(self) -> None:
        sizes = tuple(len(axis) for axis in self.axes)
        if not 1 <= len(sizes) <= 2 or np.shape(self.data) != sizes:
            raise ValueError(
                f"The data have the shape {np.shape(self.data)}, but the axes have {sizes} points."
            )
        if len(self.kinds) != len(sizes):
            raise ValueError(
                f"The data have {len(sizes)} axes, but {len(self.kinds)} kernels were named."
            )
        for kind, axis in zip(self.kinds, self.axes, strict=True):
            check_kind(kind)
            if not (np.isfinite(axis).all() and np.min(axis) >= 0 and np.ptp(axis) > 0):
                raise ValueError(
                    f"The {kind} axis must hold different, finite values of 0 or more."
                )
        if np.isinf(self.data).any() or not np.nan_to_num(self.data).any():
            raise ValueError("The data are all zero or NaN, or hold an infinite value.")
        if self.sigma is not None:
            check_sigma(self.sigma, self.data)
