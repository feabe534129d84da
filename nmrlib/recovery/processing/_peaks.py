"""The peaks of a finished spectrum, in ppm."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.display import Rows, Shown, number
from nmrlib.options import Option, takes
from nmrlib.recovery.processing._experiment import Dimension, Spectrum
from nmrlib.recovery.processing._process import Processed
from nmrlib.recovery.solvers._picking import clear_peaks, column_noise, own_noise, pick_peaks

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
    signal_to_noise : ndarray or None
        Each height's size over the noise's standard deviation, or over its column's t1 noise where
        that is larger.
    """

    shifts: Array
    heights: Array
    axes: tuple[Dimension, ...]
    signal_to_noise: Array | None = None

    def tables(self) -> list[Rows]:
        rows = [["", *(f"{axis.label} (ppm)" for axis in self.axes), "Height", "S/N"]]
        for i, (shifts, height) in enumerate(zip(self.shifts, self.heights[:_SHOWN], strict=False)):
            ratio = "" if self.signal_to_noise is None else number(self.signal_to_noise[i], 2)
            rows.append([str(i + 1), *(f"{ppm:.3f}" for ppm in shifts), number(height), ratio])
        if more := len(self.heights[_SHOWN:]):
            rows.append([f"and {more} more", *[""] * (len(rows[0]) - 1)])
        return [rows]

    def _headline(self) -> str:
        return f"of {len(self.heights)} peaks in {' and '.join(a.label for a in self.axes)}"


@takes(
    Option("fraction", "--peak-threshold", "Peak threshold",
           "The least height of a peak, as a fraction of the tallest.", float, metavar="FRACTION"),
)  # fmt: skip
def list_peaks(spectrum: Spectrum | Processed, fraction: float | None = None) -> PeakList:
    """List a spectrum's peaks, of either sign.

    By default a peak must be six or seven times the noise, which `process` takes from the measured
    points. Ripples, bumps on the tails of taller peaks, and spikes of t1 noise are left out. With a
    `fraction`, every extremum above it is listed.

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
    data, noise, reconstructed = spectrum.data, spectrum.noise, spectrum.reconstructed
    if noise is None:
        noise, reconstructed = own_noise(data)
    if fraction is None:
        positions, heights, levels = clear_peaks(data, noise, reconstructed)
    else:
        positions, heights = pick_peaks(data, fraction * np.abs(data).max())
        levels = column_noise(data, np.rint(positions[:, -1]).astype(int), noise)
    with np.errstate(divide="ignore"):
        ratios = np.abs(heights) / levels
    shifts = [
        np.interp(at, np.arange(axis.size), axis.ppm)
        for at, axis in zip(positions.T, spectrum.axes, strict=True)
    ]
    return PeakList(np.transpose(shifts), heights, spectrum.axes, ratios)
