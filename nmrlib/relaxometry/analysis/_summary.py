"""The numbers that people report from a distribution or map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from nmrlib._types import Array, Progress
from nmrlib.decisions import Decided, collected_warnings, warn
from nmrlib.display import Rows, Shown, number
from nmrlib.options import Option, takes
from nmrlib.relaxometry import tables
from nmrlib.relaxometry.analysis._exponentials import Exponentials, useful_fits
from nmrlib.relaxometry.analysis._peaks import peak_regions
from nmrlib.relaxometry.analysis._uncertainty import Estimate, Uncertainty, resample
from nmrlib.relaxometry.solvers._result import Inversion, Region, cells_of, log_means


@dataclass(frozen=True, eq=False)
class Part(Shown):
    """The signal in some of the grid's cells. With no `Uncertainty`, the errors are NaN.

    Attributes
    ----------
    name : str
        Such as "Peak 1".
    region : ndarray
        A mask of those cells.
    share : Estimate
        Its fraction of the total signal.
    volume : Estimate
        Its signal, in the data's units.
    log_mean : tuple of Estimate
        Its position on each axis, in s or m²/s; NaN if it is empty.
    """

    name: str
    region: Array
    share: Estimate
    volume: Estimate
    log_mean: tuple[Estimate, ...]

    def tables(self) -> list[Rows]:
        share, signal, *means = tables.cells(self)
        rows = [["Share", share], ["Signal", signal], ["Log mean (SI units)", " and ".join(means)]]
        return [[["Name", self.name], *rows] if self.name else rows]


@dataclass(frozen=True, eq=False)
class Summary(Decided):
    """The numbers to report from a distribution or a map, from `summarise`.

    Attributes
    ----------
    inversion : Inversion
        What they were read from.
    name : str
        The sample's.
    whole : Part
        All the signal.
    peaks : tuple of Part
        Those with at least 2% of the signal.
    cutoffs : tuple of float
        In s or m²/s, rising.
    axis : int
        The one that the cut-offs divide: the last T2 axis, or else the last.
    bands : tuple of Part
        Below, between and above the cut-offs, such as bound and free fluid.
    fits : tuple of Exponentials
        For a curve: one exponential, and two if they fit significantly better.
    uncertainty : Uncertainty or None
        The source of the error bars.
    within : tuple
        For each axis, the range (low, high) of the `region`, or None.
    """

    inversion: Inversion
    name: str
    whole: Part
    peaks: tuple[Part, ...]
    cutoffs: tuple[float, ...]
    axis: int
    bands: tuple[Part, ...]
    fits: tuple[Exponentials, ...]
    uncertainty: Uncertainty | None
    within: tuple[tuple[float, float] | None, ...] = ()

    @cached_property
    def region(self) -> Part | None:
        """The signal `within` the ranges that were asked for, if any were."""
        if not any(self.within):
            return None
        ranges = (*self.within, None)[: len(self.inversion.kernels)]
        return part_of(self.inversion, ranges, self.uncertainty, "Region")

    def _source(self) -> Inversion:
        return self.inversion

    def tables(self) -> list[Rows]:
        parts = tables.part_rows(self)
        return [tables.main_rows(self), *([parts] if parts[1:] else [])]

    def marginal(self, axis: int) -> Array:
        """Return the share of the signal at each grid value of an axis.

        Parameters
        ----------
        axis : int
            0, or 1 for a map's second.

        Returns
        -------
        ndarray
        """
        density = np.moveaxis(self.inversion.density, axis, 0)
        return density.reshape(len(density), -1).sum(axis=1) / (density.sum() or 1)

    def cumulative(self, axis: int) -> Array:
        """Return the share at or below each grid value of an axis.

        Parameters
        ----------
        axis : int
            0, or 1 for a map's second.

        Returns
        -------
        ndarray
        """
        grid = self.inversion.kernels[axis].grid
        return (grid <= grid[:, None]) @ self.marginal(axis)


def part_of(
    inversion: Inversion,
    region: Region | None = None,
    uncertainty: Uncertainty | None = None,
    name: str = "",
) -> Part:
    """Return the share, the signal and the log means within a region.

    Parameters
    ----------
    inversion : Inversion
        The distribution or map.
    region : sequence or ndarray, optional
        For each axis, (low, high) in SI units or None; or a mask of grid cells.
    uncertainty : Uncertainty, optional
        From `resample`, for error bars.
    name : str, optional
        What to call the part.

    Returns
    -------
    Part
    """
    mask = cells_of(inversion.kernels, region)
    volume = inversion.volume(mask)
    if uncertainty and volume:
        found = uncertainty.share(mask), uncertainty.volume(mask), uncertainty.log_mean(mask)
        return Part(name, mask, *found)
    values = volume / (inversion.volume() or 1), volume
    means = log_means(inversion.density * mask, inversion.kernels)
    share, total, *position = (Estimate(value, np.nan) for value in (*values, *means))
    return Part(name, mask, share, total, tuple(position))


def ranges_of(within: Sequence[Any], axes: int) -> tuple[tuple[float, float] | None, ...]:
    """A range or None for each axis. One bare pair is the first axis's."""
    within = [within] if len(within) == 2 and np.isscalar(within[0]) else within
    ranges = tuple(None if ends is None else (ends[0], ends[1]) for ends in within)
    if any(ranges[axes:]):
        raise ValueError("`within[1]` is for a map. A curve has one axis: use `within[0]`.")
    if not all(0 < end < np.inf for ends in ranges for end in ends or ()):
        raise ValueError("`within[0]` and `within[1]` take numbers above 0, in SI units.")
    return ranges[:axes]


@takes(
    Option("cutoffs", "--cutoff", "Cut-offs",
           "Divide the signal at these values, such as 0.033: along the last T2 axis, or else the "
           "last axis.", float, "+", "s or m²/s", "SI"),
    Option("draws", "--errors", "Error bars",
           "Add error bars from this many resamplings; 30 will do.", int, metavar="DRAWS"),
    *(Option(f"within[{i}]", f"--within{i + 1}", f"Region, axis {i + 1}",
             f"Report the region with this range on axis {i + 1}.",
             float, 2, "s or m²/s", ("LOW", "HIGH"))
      for i in (0, 1)),
)  # fmt: skip
def summarise(
    inversion: Inversion,
    cutoffs: Sequence[float] = (),
    uncertainty: Uncertainty | None = None,
    name: str = "",
    *,
    draws: int | None = None,
    within: Sequence[tuple[float, float] | None] = (),
    progress: Progress | None = None,
) -> Summary:
    """Find the peaks of a distribution or map, divide its signal, and fit exponentials to a curve.

    Parameters
    ----------
    inversion : Inversion
        From `analyse`.
    {options}
    uncertainty : Uncertainty, optional
        Error bars that `resample` has made already, in place of `draws`.
    name : str, optional
        The sample's, for tables.
    within : sequence, optional
        For each axis, (low, high) in s or m²/s, or None. The signal there is the `region`.
    progress : callable, optional
        Called with the draws done so far and their number.

    Returns
    -------
    Summary

    Examples
    --------
    >>> from nmrlib.relaxometry import invert, model, paper_kernels, simulate
    >>> kernels = paper_kernels(32)
    >>> result = invert(simulate(model(4, 32), *kernels, snr=40, rng=0), *kernels)
    >>> [round(band.share.value, 1) for band in summarise(result, cutoffs=[0.08]).bands]
    [0.5, 0.5]
    """
    if not isinstance(inversion, Inversion):
        raise TypeError(
            f"summarise takes an Inversion, not a {type(inversion).__name__}. Call analyse first."
        )
    cutoffs, ranges = np.atleast_1d(cutoffs).tolist(), ranges_of(within, len(inversion.kernels))
    kernels, cuts = inversion.kernels, tuple(sorted(set(cutoffs)))
    axis = 0 if kernels[0].quantity == "T2" != kernels[-1].quantity else len(kernels) - 1
    kernel, grid = kernels[axis], np.ix_(*(k.grid for k in kernels))[axis]
    if not all(0 < cut < np.inf for cut in cuts):
        raise ValueError(f"A cut-off is a value of {kernel.quantity} above 0, in {kernel.unit}.")
    if cuts and (cuts[0] > 10 * grid.max() or cuts[-1] < grid.min() / 10):
        raise ValueError(
            f"The {kernel.quantity} grid runs from {number(grid.min())} to {number(grid.max())} "
            f"{kernel.unit}, far from every cut-off. Give `cutoffs` in {kernel.unit}."
        )
    cells_of(kernels, (*ranges, *[None] * len(kernels))[: len(kernels)])  # refuses an empty region
    if draws is not None and uncertainty is None:
        with collected_warnings() as found:
            uncertainty = resample(inversion, draws, rng=0, progress=progress)
        inversion = replace(inversion, doubts=(*inversion.doubts, *found))
        warn(*found)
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
        inversion, name, whole, tuple(peaks), cuts, axis, tuple(bands), fits, uncertainty, ranges
    )
