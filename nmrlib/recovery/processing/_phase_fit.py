"""Fitting one dimension's zero- and first-order phase to its peaks, and judging the fit."""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.recovery.processing._peak_areas import ANGLES, PeakAreas

LinearPhase = tuple[float, float]
"""A phase at the centre, and its rise over the whole width, in degrees."""

_STEP = ANGLES[1]
_BOOTSTRAP_DRAWS = 60
_AGREED_MISFIT, _LEAST_CONTRAST = 0.22, 0.2
_STABLE_LOSS, _ERRATIC_LOSS = 0.04, 0.2
"""Bootstrap losses below which a fit is stable, and above which it is little but chance."""
_EXACT_MISFIT, _EXACT_LOSS = 0.05, 0.002


def _slopes_and_penalties(direct: bool) -> tuple[Array, Array]:
    """The slopes to try, and what each must gain over the usual: a few peaks fit many slopes."""
    if direct:
        slopes = np.arange(-540.0, 541, 2 * _STEP)
        return slopes, 0.05 * np.abs(slopes) / 180
    slopes = np.arange(-396.0, 217, 2 * _STEP)
    odd = np.minimum(np.abs(slopes), np.abs(slopes + 180))  # from a delay of 0 or half a dwell
    penalties = 0.05 * odd / 60 + 0.02 * (odd > 0) + 0.005 * (slopes < -90)
    # Overlap can bias the fit by 10°, so a slope that near a usual one is the usual one.
    kept = (odd == 0) | (odd >= 20)
    return slopes[kept], penalties[kept]


def _areas(peaks: PeakAreas, degrees: Array) -> Array:
    """Each peak's area after its own row of angles."""
    index = np.rint(degrees / _STEP).astype(int) % len(ANGLES)
    return np.take_along_axis(peaks.areas, index.reshape(len(index), -1), axis=1)


@dataclass(frozen=True, eq=False)
class PhaseFit:
    """The linear phase that leaves some peaks the least area."""

    peaks: PeakAreas
    line: LinearPhase
    weights: Array
    """The peaks' weights: as they are in the first row, and bootstrapped in the others."""
    bootstrap_loss: float
    """How much correlation the spectrum loses, on average, under the bootstrapped fits."""

    @property
    def energies(self) -> Array:
        """Each peak's share in a correlation of spectra."""
        return self.peaks.heights**2 / np.sum(self.peaks.heights**2)

    @property
    def contrast(self) -> float:
        """How much the phase matters to the areas: about 0.5 for singlets, 0.1 for antiphase."""
        return float(self.weights[0] @ self.peaks.areas.max(axis=1))

    def areas(self, line: LinearPhase) -> Array:
        """Each peak's area under a line."""
        return _areas(self.peaks, line[0] + line[1] * self.peaks.offsets)[:, 0]

    def misfit(self, line: LinearPhase) -> float:
        """0 if the line gives every peak its least area, 1 if its most; tall peaks count more."""
        weights = self.weights[0] + self.energies
        return float(weights @ self.areas(line) / (weights @ self.peaks.areas.max(axis=1) + 1e-30))

    def correlation(self, line: LinearPhase) -> float:
        """The correlation, from -1 to 1, of the spectra that this line and the best one give."""
        apart = line[0] - self.line[0] + (line[1] - self.line[1]) * self.peaks.offsets
        return float((self.weights[0] + self.energies) @ np.cos(np.radians(apart)) / 2)

    def beats(self, line: LinearPhase) -> bool:
        """Whether the best line does better than another however the peaks are resampled."""
        return bool(np.mean(self.weights @ (self.areas(line) - self.areas(self.line)) > 0) > 0.95)

    @property
    def agreed(self) -> bool:
        """Whether the peaks have a phase in common."""
        return self.misfit(self.line) < _AGREED_MISFIT and self.contrast > _LEAST_CONTRAST

    @property
    def sure(self) -> bool:
        """Whether they have, and it does not hang on a few of them."""
        return self.agreed and self.bootstrap_loss < _STABLE_LOSS

    @property
    def exact(self) -> bool:
        """Whether they fix the phase to within a few degrees, as clean singlets do."""
        return (
            self.sure
            and self.misfit(self.line) < _EXACT_MISFIT
            and self.bootstrap_loss < _EXACT_LOSS
        )

    @property
    def erratic(self) -> bool:
        """Whether they neither agree nor give the same fit twice, as antiphase multiplets may."""
        return not self.agreed and self.bootstrap_loss > _ERRATIC_LOSS


def fit_phase(peaks: PeakAreas, direct: bool) -> PhaseFit:
    """Search every line for the least weighted area."""
    # Tall peaks are surer, but a few must not outweigh the rest.
    weights = np.sqrt(np.minimum(peaks.heights, np.quantile(peaks.heights, 0.7)))
    draws = np.random.default_rng(0).exponential(size=(_BOOTSTRAP_DRAWS, len(weights)))
    weights = np.vstack([weights, weights * draws])
    weights /= weights.sum(axis=1, keepdims=True)
    slopes, penalties = _slopes_and_penalties(direct)
    scores = np.empty((len(weights), len(slopes), len(ANGLES)))
    for i, slope in enumerate(slopes):  # one at a time, to save memory
        scores[:, i] = weights @ _areas(peaks, slope * peaks.offsets[:, None] + ANGLES)
    scores += (
        penalties[:, None] * (weights[0] @ peaks.areas.max(axis=1)) * np.linalg.norm(weights[0])
    )
    rows, columns = np.unravel_index(scores.reshape(len(scores), -1).argmin(1), scores.shape[1:])
    before, least, after = scores[0, rows[0]].take(columns[0] + np.arange(-1, 2), mode="wrap")
    between = (before - after) / (2 * (before + after - 2 * least) + 1e-30)
    line = float(ANGLES[columns[0]] + _STEP * between), float(slopes[rows[0]])
    angles = np.radians(ANGLES[columns, None] + slopes[rows, None] * peaks.offsets)
    correlation = np.cos(angles[1:] - angles[0]) @ peaks.heights**2 / np.sum(peaks.heights**2)
    return PhaseFit(peaks, line, weights, float(1 - np.abs(correlation).mean()))
