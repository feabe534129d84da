"""The covariance of what was fitted.

The window and zero-filling correlate the columns. So with the Fisher matrix H = JᵀWJ that takes
them as independent, the covariance is the sandwich H⁻¹ (JᵀW Σ W J) H⁻¹, where Σ is the noise's own.

That knows nothing of t1 noise or of lines that the model misses. So a second estimate puts the
residual in the noise's place, one increment at a time with all its planes together. A misfit that
every plane shares then cancels from a rate, as it does in truth, and any other does not.
"""

from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.precision.series._lines import SHAPE
from nmrlib.precision.series._model import Model
from nmrlib.precision.series._strips import Strip, among_amplitudes, cores


@dataclass(frozen=True, eq=False)
class Covariance:
    """Of one peak's parameters: its amplitudes, then its two lines' shapes."""

    noise: Array
    """From the noise."""
    residual: Array
    """From the residual."""

    def __add__(self, other: "Covariance") -> "Covariance":
        return Covariance(self.noise + other.noise, self.residual + other.residual)

    def variance(self, gradients: Array, start: int = 0) -> float:
        """The larger estimate, summed over some functions of the parameters from `start` on."""
        rows = np.atleast_2d(gradients)
        part = slice(start, start + rows.shape[1])
        return max(float(np.vdot(rows @ c[part, part], rows)) for c in (self.noise, self.residual))


def _information(strip: Strip, weights: Array, correlation: Array | None = None) -> Array:
    """JᵀJ over each plane's amplitudes in turn, and then the shapes."""
    grams = strip.factors.grams(weights, correlation)
    mixed, shapes = strip.factors.blocks(grams, strip.amplitudes)
    count, linear = len(strip.peaks), strip.amplitudes.size
    whole = np.zeros((linear + len(shapes),) * 2)
    for p, block in enumerate(among_amplitudes(grams)):
        whole[p * count : (p + 1) * count, p * count : (p + 1) * count] = block
    whole[:linear, linear:] = mixed.reshape(linear, -1)
    whole[linear:, :linear], whole[linear:, linear:] = whole[:linear, linear:].T, shapes
    return whole


def _scores(strip: Strip) -> Array:
    """Each increment's share of Jᵀr: (increments, parameters)."""
    factors, count = strip.factors, len(strip.peaks)
    pulls = (strip.residual * strip.model.noise.weights[..., None]) @ factors.across.T
    rows, columns = factors.places
    linear = (pulls[..., :count] * factors.down[:count].T).swapaxes(0, 1)
    summed = np.einsum("prk,pk->rk", pulls, np.tile(strip.amplitudes, SHAPE + 1))
    shares = np.c_[linear.reshape(len(linear), -1), summed[:, columns] * factors.down[rows].T]
    return np.add.reduceat(shares, np.unique(strip.model.points.increments, return_index=True)[1])


def _of_core(strip: Strip) -> list[Covariance]:
    model, noise, count = strip.model, strip.model.noise, len(strip.peaks)
    linear, stiffness = strip.amplitudes.size, strip.stiffness(strip.residual)
    bread = _information(strip, noise.weights)
    meat = _information(strip, noise.weights**2 * noise.variances, noise.between(strip.axis.size))
    prior = np.r_[np.full(linear, strip.ridge()), stiffness]
    bread[np.diag_indices_from(bread)] += prior
    # Where the prior holds a parameter, the true one differs from it by the prior's spread.
    spreads = np.r_[1 / np.sqrt(prior[:linear]), np.tile(model.spread.ravel(), count)]
    meat[np.diag_indices_from(meat)] += (prior * spreads) ** 2
    own = [
        np.r_[np.arange(k, linear, count), linear + 2 * SHAPE * k + np.arange(2 * SHAPE)]
        for k in range(len(strip.core))
    ]
    scale = np.sqrt(bread.diagonal())[:, None]
    wanted = np.eye(len(bread))[:, np.ravel(own)]
    inverse = np.linalg.solve(bread / scale / scale.T, wanted / scale) / scale
    parts = (
        np.split(each, len(own), axis=1)
        for each in (inverse, meat @ inverse, _scores(strip) @ inverse)
    )
    return [Covariance(a.T @ b, c.T @ c) for a, b, c in zip(*parts, strict=True)]


def covariances(model: Model) -> list[Covariance]:
    """Each peak's, allowing for all that is unknown about its neighbours."""
    found: dict[int, Covariance] = {}
    for core in cores(model):
        found |= zip(core.tolist(), _of_core(Strip(model, core)), strict=True)
    return [found[k] for k in range(len(found))]
