"""From a series of FIDs to the integral of each peak."""

from itertools import pairwise

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks

MAX_PEAKS = 40
_MULTIPLET = 5.0
"""Hz. Smoothing by this much joins the lines of a multiplet."""


def between(ppm: Array, region: tuple[float, float]) -> Array:
    """Mark the points of a region."""
    if not (inside := (ppm >= min(region)) & (ppm <= max(region))).any():
        raise ValueError(
            f"No point lies from {min(region):g} to {max(region):g} ppm; the spectrum runs from "
            f"{ppm.min():.2f} to {ppm.max():.2f} (`region`)."
        )
    return inside


def transform(fids: Array, width: float, delay: float, broadening: float) -> Array:
    """Complex spectra of twice the length, in rising frequency, without the filter's delay."""
    size = fids.shape[1]
    window = np.exp(-np.pi * broadening * np.maximum(np.arange(size) - delay, 0) / width)
    window[0] /= 1 if delay else 2
    spectra = np.fft.fftshift(np.fft.fft(fids * window, 2 * size), axes=1)
    return spectra * np.exp(2j * np.pi * delay * (np.arange(2 * size) / (2 * size) - 0.5))


def strongest(spectra: Array) -> Array:
    """The row with the most signal."""
    return spectra[np.abs(spectra).sum(axis=1).argmax()]


def _noise(spectrum: Array) -> float:
    """The scatter about a straight line in the quieter stretches."""
    count = min(32, max(1, len(spectrum) // 16))
    stretches = spectrum[: len(spectrum) // count * count].reshape(count, -1).T
    x = np.linspace(-1, 1, len(stretches))
    lines = np.polynomial.polynomial.polyvander(x, 1) @ np.polyfit(x, stretches, 1)[::-1]
    return float(np.quantile((stretches - lines).std(axis=0), 0.25))


def _refined(row: Array, turn: Array, offsets: Array) -> Array:
    """The nearby turn that leaves most of the spectrum empty, as dispersion has long tails."""
    from scipy.optimize import minimize

    scaled, floor = row / np.abs(row).max(), _noise(row.real) / np.abs(row).max()

    def spread(change: Array) -> float:
        real = (scaled * np.exp(1j * (turn + change[0] + change[1] * offsets))).real
        return float(np.sum(np.hypot(real - np.median(real), floor) ** 0.5))

    start = {"initial_simplex": [[0, 0], [0.1, 0], [0, 0.2]]}
    change = minimize(spread, [0, 0], method="Nelder-Mead", options=start).x
    return turn + change[0] + change[1] * offsets


def phased(spectra: Array, stored: tuple[float, float] | None, remarks: Remarks) -> Array:
    """The real spectra. `stored` is the turn at the middle and across the width, in degrees."""
    from scipy.signal import find_peaks

    row = strongest(spectra)
    offsets, size = np.arange(len(row)) / len(row) - 0.5, np.abs(row)
    tops = find_peaks(size, prominence=max(8 * _noise(row.real), 0.01 * size.max()))[0]
    tops = tops if tops.size else np.array([size.argmax()])
    # Squared, since some lines may be inverted; and no single line, such as water, may decide.
    weights = np.minimum(size[tops], np.quantile(size[tops], 0.75))
    lines = (row[tops] / size[tops]) ** 2 * weights / weights.sum()
    slopes = np.radians(np.arange(-180, 181))
    sums = np.exp(2j * np.outer(slopes, offsets[tops])) @ lines
    best = np.argmax(np.abs(sums) - 0.02 * np.abs(slopes))  # a slope must earn its place
    turn = -np.angle(sums[best]) / 2 + slopes[best] * offsets
    kept = np.radians(stored[0] + stored[1] * offsets) if stored else turn
    if stored and (lines @ np.exp(2j * kept[tops])).real > 0.8 * abs(sums[best]):
        turn = kept
        remarks.stated("phases", "as in procs", "", "The spectra were phased as stored in procs.")
    else:
        turn = _refined(row, turn, offsets)
        why = "those in procs do not fit" if stored else "none are stored"
        reason = f"The phases were found from the strongest spectrum, since {why}."
        remarks.tested("phases", "from the strongest spectrum", "", reason)
    return (spectra * np.exp(1j * turn)).real


def levelled(spectra: Array) -> Array:
    """Without each spectrum's straight baseline, fitted where the strongest has no signal."""
    row = strongest(spectra)
    basis = np.polynomial.polynomial.polyvander(np.linspace(-1, 1, len(row)), 1)
    inner = np.abs(basis[:, 1]) < 0.94  # the filter bends the edges
    rest, noise = row - np.median(row), _noise(row)
    for _ in range(10):
        empty = inner & (np.abs(rest) <= max(3 * noise, np.quantile(np.abs(rest[inner]), 0.3)))
        rest = row - basis @ np.linalg.lstsq(basis[empty], row[empty])[0]
    return spectra - (basis @ np.linalg.lstsq(basis[empty], spectra[:, empty].T)[0]).T


def peak_regions(spectra: Array, hertz: float) -> list[tuple[int, slice]]:
    """The top and the extent of each peak or multiplet, tallest first. A point is `hertz` wide."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    row = np.abs(strongest(spectra))
    smooth = np.abs(gaussian_filter1d(strongest(spectra), min(_MULTIPLET / hertz, len(row) / 50)))
    least = max(0.01 * smooth.max(), 10 * _noise(strongest(spectra)))
    tops, found = find_peaks(smooth, height=least, prominence=0)
    # A shoulder belongs to its neighbour: it could not be integrated alone.
    tops = tops[found["prominences"] > 0.4 * smooth[tops]]
    valleys = [a + int(smooth[a:b].argmin()) for a, b in pairwise(tops)]
    regions = []
    for top, left, right in zip(tops, [0, *valleys], [*valleys, len(row)], strict=False):
        low = left + np.flatnonzero(smooth[left:right] < 0.2 * smooth[top])
        start, stop = low[low < top].max(initial=left), low[low > top].min(initial=right)
        regions.append((int(start + row[start:stop].argmax()), slice(start, stop)))
    return sorted(regions, key=lambda region: -row[region[0]])
