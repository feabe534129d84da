"""The peaks that are being fitted, with what they leave of the data."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from nmrlib._types import Array
from nmrlib.precision.series._lines import (
    COUPLING,
    FREQUENCY,
    GAUSSIAN,
    LORENTZIAN,
    PHASE,
    SHAPE,
    SKEW,
    full_width,
)
from nmrlib.precision.series._points import Noise, Points, measure_noise

_SPREAD = np.array([0.5 / np.pi, 0.7, 0.15, 0.3, 0.1, 0.05])
_POWERS = np.array([1, 1, 2, 2, 0, 2])
"""How far a line's parameters may be from the typical ones, in these powers of π times the
apparent width. This matters only where the data say little: to faint or overlapping peaks."""
LEASH = 1.5
"""A line that is more than so many widths from a listed place is not that entry's."""
_TRUNCATION = 0.8
"""The width that stopping at the time T gives a line, over 1/T."""
_RIDGE = 0.02
"""Keeps the first amplitudes of overlapping peaks modest, while their shapes are guesses."""
_STRONG = 8
"""The signal-to-noise ratio from which a peak's shape says what is typical."""
_FREE_TO_ROAM = 3
"""The degrees of freedom that a line of noise gains from its position and shape."""
_SEVERAL = 6
_BASELINE_WIDTHS, _MOST_TERMS = 20, 4
"""A row's baseline gets a term for every so many line widths, up to a cubic."""


class Typical(NamedTuple):
    """The line that most peaks have, in each of the two dimensions."""

    shape: Array
    """Shape (2, 6), at the centre of the axes."""
    slope: Array
    """Of the phase, in radians for each Hz."""

    def at(self, frequencies: Array) -> Array:
        """Such lines (K, 2, 6) at these frequencies (K, 2)."""
        shapes = np.tile(self.shape, (len(frequencies), 1, 1))
        shapes[..., FREQUENCY] = frequencies
        shapes[..., PHASE] += self.slope * frequencies
        return shapes


@dataclass(eq=False)
class Model:
    """K peaks. Each is a line in t1, times a line along the columns, times an amplitude a plane."""

    points: Points
    typical: Typical
    noise: Noise
    residual: Array
    shapes: Array
    """Shape (K, 2, 6): t1's line, and the direct one."""
    amplitudes: Array
    """Shape (planes, K)."""
    anchors: Array
    """Shape (K, 2): the frequencies at which the peaks were listed or found."""
    listed: Array
    """Shape (K,): each one's place in the list, or -1."""
    leashes: Array
    """Shape (K,): how many widths each may move from its anchor."""

    @classmethod
    def empty(cls, points: Points, typical: Typical | None = None) -> "Model":
        """No peaks yet. Lines are first taken to fall to a fifth while they are measured."""
        if typical is None:
            typical = Typical(np.zeros((2, SHAPE)), np.zeros(2))
            typical.shape[:, LORENTZIAN] = 1.6 / points.rows.duration, 1.6 / points.columns.duration
        return cls(
            points, typical, measure_noise(points, points.values), points.values.copy(),
            np.empty((0, 2, SHAPE)), np.empty((len(points.values), 0)), np.empty((0, 2)),
            np.empty(0, dtype=int), np.empty(0),
        )  # fmt: skip

    @property
    def frequencies(self) -> Array:
        """Shape (K, 2), in Hz."""
        return self.shapes[..., FREQUENCY]

    @property
    def widths(self) -> Array:
        """A typical peak's apparent widths in Hz: the scale of what is near, and what is not."""
        durations = np.array([self.points.rows.duration, self.points.columns.duration])
        return np.asarray(np.hypot(full_width(self.typical.shape), _TRUNCATION / durations))

    @property
    def spread(self) -> Array:
        """Shape (2, 6): the standard deviations of the prior on a peak's shape."""
        return np.asarray(_SPREAD * (np.pi * self.widths[:, None]) ** _POWERS)

    def offsets(self, first: Array, second: Array) -> Array:
        """From each of the second frequencies to each of the first, in widths: (K1, K2, 2)."""
        offsets, period = first[:, None] - second, self.points.period
        offsets[..., 0] = (offsets[..., 0] + period / 2) % period - period / 2
        return np.asarray(offsets / self.widths)

    def distances(self, first: Array, second: Array) -> Array:
        """The lengths (K1, K2) of `offsets`."""
        return np.asarray(np.linalg.norm(self.offsets(first, second), axis=-1))

    def lines(self, shapes: Array) -> tuple[Array, Array]:
        """These peaks along the rows, and along the columns."""
        return self.points.rows.lines(shapes[:, 0]), self.points.columns.lines(shapes[:, 1])

    def subtract(self, shapes: Array, amplitudes: Array) -> None:
        """Take these peaks from the residual."""
        down, across = self.lines(shapes)
        for plane, scale, counts in zip(self.residual, amplitudes, self.points.counts, strict=True):
            plane -= (down.T * scale * (counts > 0)[:, None]) @ across

    def add(self, frequencies: Array, listed: Array | int = -1, leash: float = LEASH) -> None:
        """Add typical peaks, of no amplitude as yet."""
        count = len(frequencies)
        self.shapes = np.concatenate([self.shapes, self.typical.at(frequencies)])
        self.amplitudes = np.pad(self.amplitudes, [(0, 0), (0, count)])
        self.anchors = np.concatenate([self.anchors, frequencies])
        self.listed = np.r_[self.listed, np.broadcast_to(listed, count)]
        self.leashes = np.r_[self.leashes, np.full(count, leash)]

    def start(self) -> None:
        """Give new peaks rough amplitudes all at once, or each strip would fit its neighbours'."""
        down, across = self.lines(self.shapes)
        overlaps, moves = across @ across.T, []
        for plane, weights in zip(self.residual, self.noise.weights, strict=True):
            gram = (down * weights) @ down.T * overlaps
            gram += np.diag(_RIDGE * gram.diagonal() + 1e-150)
            moves.append(np.linalg.solve(gram, np.sum(down * weights * (across @ plane.T), axis=1)))
        self.subtract(self.shapes, np.array(moves))
        self.amplitudes += moves

    def remove(self, gone: Array) -> None:
        """Give the marked peaks' signal back to the residual."""
        if gone.any():
            self.subtract(self.shapes[gone], -self.amplitudes[:, gone])
            self.shapes, self.amplitudes = self.shapes[~gone], self.amplitudes[:, ~gone]
            self.anchors, self.listed = self.anchors[~gone], self.listed[~gone]
            self.leashes = self.leashes[~gone]

    def redundancy(self, across: Array) -> Array:
        """By how much the columns' correlation raises the variance of these lines' amplitudes."""
        correlation = self.noise.correlation
        length = fft.next_fast_len(across.shape[1] + len(correlation))
        sums = fft.irfft(np.abs(fft.rfft(across, length)) ** 2, length)[:, : len(correlation)]
        return np.asarray(np.maximum(2 * sums @ correlation / (sums[:, 0] + 1e-300) - 1, 0.5))

    def lone_errors(self, shapes: Array) -> Array:
        """The errors (planes, K) of these peaks' amplitudes, if nothing else were unknown."""
        down, across = self.lines(shapes)
        weights, variances = self.noise.weights, self.noise.variances
        size = (weights @ down.T**2) * np.linalg.norm(across, axis=1) + 1e-150
        return np.asarray(
            np.sqrt((weights**2 * variances) @ down.T**2 * self.redundancy(across) + 1e-150) / size
        )

    def strengths(self) -> Array:
        """Each peak's signal-to-noise ratio, over all the planes together."""
        return np.asarray(np.linalg.norm(self.amplitudes / self.lone_errors(self.shapes), axis=0))

    @property
    def present(self) -> float:
        """The strength that noise alone gives one line in a thousand, fitted as it is here."""
        return float(np.sqrt(special.chdtri(len(self.amplitudes) + _FREE_TO_ROAM, 1e-3)))

    def misfit(self) -> float:
        """The residual's root mean square, over that of the noise."""
        weights, size = self.noise.weights, self.points.columns.size
        power = np.einsum("pr,prc,prc->", weights, self.residual, self.residual)
        return float(np.sqrt(power / np.sum(weights * self.noise.variances) / size))

    def learn(self) -> None:
        """Take the typical line from the peaks that are strong enough to show it."""
        strengths = self.strengths()
        strong = strengths >= max(min(_STRONG, strengths.max(initial=0) / 2), 4)
        if strong.any():
            strong &= strengths >= 0.05 * np.quantile(strengths[strong], 0.9)
            shapes, slope = self.shapes[strong], np.zeros(2)
            if len(shapes) >= _SEVERAL:  # between the medians of the two outer thirds
                for j in range(2):
                    ordered = shapes[np.argsort(shapes[:, j, FREQUENCY]), j]
                    low, _, high = (np.median(part, 0) for part in np.array_split(ordered, 3))
                    span = max(high[FREQUENCY] - low[FREQUENCY], 10 * self.widths[j])
                    slope[j] = (high[PHASE] - low[PHASE]) / span
            shapes[..., PHASE] -= slope * shapes[..., FREQUENCY]
            shape = np.median(shapes, axis=0)
            # An odd shape in one or two peaks is more likely a blend than the magnet's doing.
            shape[:, [GAUSSIAN, COUPLING, SKEW]] *= min(1, (len(shapes) / _SEVERAL) ** 2)
            self.typical = Typical(shape, slope)

    def level(self) -> None:
        """Take a smooth baseline from each row of the residual, and measure the noise again."""
        columns = self.points.columns
        terms = min(
            int(columns.size * columns.step / self.widths[1] / _BASELINE_WIDTHS), _MOST_TERMS
        )
        if terms:
            power = np.einsum("pr,prc,prc->c", self.noise.weights, self.residual, self.residual)
            basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, columns.size), terms - 1)
            trust = 1 / np.maximum(power, np.median(power) + 1e-300)
            trust /= trust.max()
            self.residual -= (
                self.residual @ (np.linalg.pinv(basis * trust[:, None]) * trust).T @ basis.T
            )
        self.noise = measure_noise(self.points, self.residual)
