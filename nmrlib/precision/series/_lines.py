"""Line shapes, and how a line appears along each kind of axis.

In time, a line is exp(2πi f t − a t − b t² + i φ + i χ t²) cos(√s t). With b, s and χ at zero it is
one dimension of a `Modes`. They allow for a Gaussian part, an unresolved coupling and a lopsided
line, as imperfect shims give.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from nmrlib._types import Array
from nmrlib.recovery import Apodisation

FREQUENCY, LORENTZIAN, GAUSSIAN, COUPLING, PHASE, SKEW = range(6)
"""The places of f (in Hz from the axis's centre), a, b, s, φ and χ among a line's parameters."""
SHAPE = 6
LOWEST = np.array([-np.inf, 0, 0, 0, -np.inf, -np.inf])
_FEWEST_POINTS, _MARGIN = 256, 3
"""A part of an axis is computed by an FFT of so many points, or so many times its own."""


def in_time(shapes: Array, times: Array, derivatives: bool = False) -> Array:
    """Lines (K, 6) at some times: (K, T), or with their six derivatives after them (7 K, T)."""
    f, a, b, s, phase, skew = shapes.T[..., None]
    wave = np.exp((2j * np.pi * f - a) * times + (1j * skew - b) * times**2 + 1j * phase)
    angle = np.sqrt(s) * times
    line = wave * np.cos(angle)
    if not derivatives:
        return np.asarray(line)
    first, second = line * times, line * times**2
    by_coupling = wave * (-0.5 * times**2 * np.sinc(angle / np.pi))
    parts = [line, 2j * np.pi * first, -first, -second, by_coupling, 1j * line, 1j * second]
    return np.concatenate(parts)


def full_width(shapes: Array) -> Array:
    """The width at half height in Hz, by Olivero and Longbothum's formula for a Voigt line.

    A coupling that is not resolved broadens a line as a Gaussian of the same second moment does.
    """
    lorentzian = shapes[..., LORENTZIAN] / np.pi
    gaussian = 4 * np.log(2) * (shapes[..., GAUSSIAN] + shapes[..., COUPLING] / 2) / np.pi**2
    return np.asarray(0.5346 * lorentzian + np.sqrt(0.2166 * lorentzian**2 + gaussian))


@dataclass(frozen=True, eq=False)
class Reads:
    """t1 as it is measured: each value is a cosine or a sine read at one time."""

    times: Array
    turns: Array
    """A read is the real part of the line times this."""

    @property
    def duration(self) -> float:
        """The longest evolution time, in seconds."""
        return float(self.times.max())

    def lines(self, shapes: Array, derivatives: bool = False) -> Array:
        """As `in_time`, at the axis's own points."""
        return np.asarray((in_time(shapes, self.times, derivatives) * self.turns).real)


@dataclass(frozen=True, eq=False)
class Transformed:
    """The real part of a spectrum, at frequencies that fall in even steps."""

    first: float
    step: float
    size: int
    apodisation: Apodisation

    @property
    def duration(self) -> float:
        """The acquisition time, in seconds."""
        return self.apodisation.points / self.apodisation.width

    @property
    def frequencies(self) -> Array:
        """Of the points, in Hz from the axis's centre."""
        return self.first - self.step * np.arange(self.size)

    def part(self, points: slice) -> "Transformed":
        """The axis of some of the points."""
        first = self.first - self.step * points.start
        return replace(self, first=first, size=points.stop - points.start)

    @cached_property
    def _quadrature(self) -> tuple[int, Array, Array]:
        """The FFT's length, its times and their weights. A narrow part needs few of the times."""
        done = self.apodisation
        whole = max(round(done.width / self.step), self.size)
        length = min(fft.next_fast_len(max(_FEWEST_POINTS, _MARGIN * self.size)), whole)
        dwells = whole / length
        steps = np.arange(min(length, np.ceil((done.points - 0.5) / dwells + 0.5)))
        shares = np.clip((done.points - 0.5) / dwells + 0.5 - steps, 0, 1)
        shares[0] = 0.5
        times = steps / (length * self.step)
        weights = dwells * shares * done.window.values(steps * dwells, done.points, done.width)
        return length, times, weights * np.exp(-2j * np.pi * self.first * times)

    def lines(self, shapes: Array, derivatives: bool = False) -> Array:
        """As `in_time`, windowed and transformed."""
        length, times, weights = self._quadrature
        signals = in_time(shapes, times, derivatives) * weights
        return np.ascontiguousarray(fft.ifft(signals, length, norm="forward")[:, : self.size].real)


def fourier_rows(spectra: Array, axis: int) -> Array:
    """The cosine and sine coefficients of real spectra, in turn along the same axis."""
    pairs = np.ascontiguousarray(np.moveaxis(fft.rfft(spectra, axis=axis), axis, -1))
    return np.moveaxis(pairs.view(pairs.real.dtype), -1, axis)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """t1 of a finished spectrum, as Fourier coefficients, whose noise is not correlated."""

    spectrum: Transformed
    kept: Array
    """Which of `fourier_rows` hold anything; the rest are the zero-filling."""

    @property
    def duration(self) -> float:
        """The longest evolution time, in seconds."""
        return self.spectrum.duration

    def lines(self, shapes: Array, derivatives: bool = False) -> Array:
        """As `in_time`, processed as the data were."""
        return fourier_rows(self.spectrum.lines(shapes, derivatives), -1)[:, self.kept]
