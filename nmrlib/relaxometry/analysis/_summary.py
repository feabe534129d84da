"""The numbers that people report from a distribution or map."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from nmrlib._types import Array
from nmrlib.relaxometry.analysis._exponentials import Exponentials, useful_fits
from nmrlib.relaxometry.analysis._peaks import peak_regions
from nmrlib.relaxometry.analysis._uncertainty import Estimate, Uncertainty
from nmrlib.relaxometry.solvers._result import Inversion, Region, log_means, within


@dataclass(frozen=True, eq=False)
class Part:
    """The signal in some of the grid's cells. With no `Uncertainty`, the errors are NaN."""

    name: str
    region: Array
    """A mask of those cells."""
    share: Estimate
    volume: Estimate
    log_mean: tuple[Estimate, ...]
    """Its position on each axis; NaN if it is empty."""


@dataclass(frozen=True, eq=False)
class Summary:
    """The outcome of `summarise`."""

    inversion: Inversion
    name: str
    whole: Part
    peaks: tuple[Part, ...]
    """Those with at least 2% of the signal."""
    cutoffs: tuple[float, ...]
    axis: int
    """The one that the cut-offs divide: the last T2 axis, or else the last."""
    bands: tuple[Part, ...]
    """Below, between and above the cut-offs, such as bound and free fluid."""
    fits: tuple[Exponentials, ...]
    """For a curve: one exponential, and two if they fit significantly better."""
    uncertainty: Uncertainty | None

    def marginal(self, axis: int) -> Array:
        """The share of the signal at each grid value of an axis."""
        density = np.moveaxis(self.inversion.density, axis, 0)
        return density.reshape(len(density), -1).sum(axis=1) / (density.sum() or 1)

    def cumulative(self, axis: int) -> Array:
        """The share at or below each grid value of an axis."""
        grid = self.inversion.kernels[axis].grid
        return (grid <= grid[:, None]) @ self.marginal(axis)


def part_of(
    inversion: Inversion,
    region: Region | None = None,
    uncertainty: Uncertainty | None = None,
    name: str = "",
) -> Part:
    """Return the share, the signal and the log means within a region."""
    mask = within(inversion.kernels, region)
    volume = inversion.volume(mask)
    if uncertainty and volume:
        found = uncertainty.share(mask), uncertainty.volume(mask), uncertainty.log_mean(mask)
        return Part(name, mask, *found)
    values = volume / (inversion.volume() or 1), volume
    means = log_means(inversion.density * mask, inversion.kernels)
    share, total, *position = (Estimate(value, np.nan) for value in (*values, *means))
    return Part(name, mask, share, total, tuple(position))


def summarise(
    inversion: Inversion,
    cutoffs: Sequence[float] = (),
    uncertainty: Uncertainty | None = None,
    name: str = "",
) -> Summary:
    """Find the peaks, divide the signal at `cutoffs` (in SI units), and fit exponentials."""
    kernels, cuts = inversion.kernels, tuple(sorted(set(cutoffs)))
    axis = 0 if kernels[0].quantity == "T2" != kernels[-1].quantity else len(kernels) - 1
    kernel, grid = kernels[axis], np.ix_(*(k.grid for k in kernels))[axis]
    if not all(0 < cut < np.inf for cut in cuts):
        raise ValueError(f"A cut-off is a value of {kernel.quantity} above 0, in {kernel.unit}.")
    if cuts and (cuts[0] > 10 * grid.max() or cuts[-1] < grid.min() / 10):
        raise ValueError(
            f"The {kernel.quantity} grid runs from {grid.min():.3g} to {grid.max():.3g} "
            f"{kernel.unit}, far from every cut-off. Give --cutoff in {kernel.unit}."
        )
    bands = []
    for low, high in pairwise((0, *cuts, np.inf)) if cuts else ():
        ends = f"Below {high:g}" if not low else f"{low:g} to {high:g}"
        title = f"{f'Above {low:g}' if high == np.inf else ends} {kernel.unit}"
        mask = np.broadcast_to((grid >= low) & (grid < high), inversion.density.shape)
        bands.append(part_of(inversion, mask, uncertainty, title))
    peaks = [
        part_of(inversion, mask, uncertainty, f"Peak {number}")
        for number, mask in enumerate(peak_regions(inversion.density), 1)
    ]
    whole = part_of(inversion, None, uncertainty, "Everything")
    fits = useful_fits(inversion) if inversion.density.any() else ()
    return Summary(
        inversion, name, whole, tuple(peaks), cuts, axis, tuple(bands), fits, uncertainty
    )
