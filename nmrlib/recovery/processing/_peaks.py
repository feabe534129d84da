"""The peaks of a finished spectrum, in ppm."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.display import Rows, Shown, number
from nmrlib.options import Option, takes
from nmrlib.recovery.processing._experiment import Dimension, Spectrum
from nmrlib.recovery.processing._process import Processed
from nmrlib.recovery.solvers._quality import pick_peaks

_SHOWN = 20


@dataclass(frozen=True, eq=False)
class PeakList(Shown):
    """The peaks of a spectrum, tallest first, from `list_peaks`.

    Attributes
    ----------
    shifts : ndarray
        In ppm, of shape (peaks, axes).
    heights : ndarray
        In the spectrum's units, with their signs.
    axes : tuple of Dimension
        The spectrum's, in its order.
    """

    shifts: Array
    heights: Array
    axes: tuple[Dimension, ...]

    def tables(self) -> list[Rows]:
        rows = [["", *(f"{axis.label} (ppm)" for axis in self.axes), "Height"]]
        for i, (shifts, height) in enumerate(zip(self.shifts, self.heights[:_SHOWN], strict=False)):
            rows.append([str(i + 1), *(f"{shift:.3f}" for shift in shifts), number(height)])
        if more := len(self.heights[_SHOWN:]):
            rows.append([f"and {more} more", *[""] * (len(self.axes) + 1)])
        return [rows]

    def _headline(self) -> str:
        return f"of {len(self.heights)} peaks in {' and '.join(a.label for a in self.axes)}"


def _floor(sizes: Array) -> float:
    """Seven standard deviations of Gaussian noise; more of the spiky noise of a reconstruction."""
    columns = sizes.reshape(-1, sizes.shape[-1])
    quiet = np.argsort(columns.max(axis=0))[: max(1, sizes.shape[-1] // 3)]
    return float(7 / 3.29 * np.quantile(columns[:, quiet], 0.999))


def _reach(sizes: Array) -> list[int]:
    """How far ripples run along each axis: four times the width of the tallest peak."""
    top, reach = np.unravel_index(sizes.argmax(), sizes.shape), []
    for axis, at in enumerate(top):
        above = np.moveaxis(sizes, axis, -1)[top[:axis] + top[axis + 1 :]] > sizes[top] / 2
        reach.append(4 * int(above[at:].cumprod().sum() + above[at::-1].cumprod().sum() - 1))
    return reach


def _stands_alone(sizes: Array, top: Array, reach: list[int]) -> bool:
    """Whether a maximum is more than a ripple beside a taller peak, or a spike on a t1 ridge."""
    height = sizes[tuple(top)]
    near = sizes[tuple(slice(max(0, i - n), i + n + 1) for i, n in zip(top, reach, strict=True))]
    return bool(height > 0.1 * near.max() and height > 8 * np.median(sizes[..., top[-1]]))


@takes(
    Option("fraction", "--peak-threshold", "Peak threshold",
           "The least height of a peak, as a fraction of the tallest.", float, metavar="FRACTION"),
)  # fmt: skip
def list_peaks(spectrum: Spectrum | Processed, fraction: float | None = None) -> PeakList:
    """List a spectrum's peaks, of either sign.

    By default the threshold is 1% of the tallest, or about seven times the noise if that is more,
    and the ripples of truncation and the spikes of t1 noise are left out.

    Parameters
    ----------
    spectrum : Spectrum or Processed
        From `process` or `nmrlib.io.read_spectrum`.
    {options}

    Returns
    -------
    PeakList
    """
    spectrum = spectrum.spectrum if isinstance(spectrum, Processed) else spectrum
    if fraction is not None and not 0 < fraction < 1:
        raise ValueError(f"A peak threshold is a fraction between 0 and 1, not {fraction:g}.")
    sizes = np.abs(spectrum.data)
    least = (fraction or 0.01) * sizes.max()
    positions, heights = pick_peaks(spectrum.data, least if fraction else max(least, _floor(sizes)))
    if fraction is None:
        reach = _reach(sizes)
        kept = [_stands_alone(sizes, top, reach) for top in np.rint(positions).astype(int)]
        positions, heights = positions[kept], heights[kept]
    shifts = [
        np.interp(at, np.arange(axis.size), axis.ppm)
        for at, axis in zip(positions.T, spectrum.axes, strict=True)
    ]
    return PeakList(np.transpose(shifts), heights, spectrum.axes)
