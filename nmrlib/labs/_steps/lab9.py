"""A relaxation rate and its error bar, from amplitudes fitted to the measured increments."""

from typing import Any

import numpy as np
from numpy.linalg import inv, pinv

from nmrlib._types import Array
from nmrlib.labs._step import Function, Random, Step, normal, some_times


def _waves(nu: Array, gamma: Array, t: Array) -> Array:
    return np.exp(np.outer(t, gamma + 2j * np.pi * nu))


def _design(nu: Array, gamma: Array, t: Array) -> Array:
    waves = _waves(nu, gamma, t)
    return np.vstack([waves.real, waves.imag])


def _errors(B: Array, sigma: float) -> Array:
    return sigma * np.sqrt(inv(B.T @ B).diagonal())


def _decay(choose: Function = np.argmin, sign: int = -1, scaled: bool = True) -> Function:
    """The search over trial rates, with the parts that students get wrong left open."""

    def search(tau: Array, c: Array, rates: Array) -> Array:
        curves = np.exp(sign * np.outer(rates, tau))
        starts = curves @ c / (np.sum(curves**2, axis=1) if scaled else 1)
        best = choose(np.sum((c - starts[:, None] * curves) ** 2, axis=1))
        return np.array([starts[best], rates[best]])

    return search


def _leverage(tau: Array, weights: Array, centre: float | None = None) -> float:
    centre = np.average(tau, weights=weights) if centre is None else centre
    return float(np.sqrt(weights @ (tau - centre) ** 2))


def _curve(tau: Array, start: float, rate: float) -> Array:
    return start * np.exp(-rate * tau)


def _delays(rng: Random, size: int) -> Array:
    return np.sort(rng.uniform(0.01, 0.3, size))


def _noisy_decay(rng: Random, size: int) -> tuple[Any, ...]:
    tau = _delays(rng, size)
    curve = _curve(tau, rng.uniform(1, 3), rng.uniform(5, 12))
    return tau, curve + rng.normal(0, 0.02, size), np.linspace(1, 20, 39)


design_matrix = Step(
    lambda rng, size: (
        *rng.uniform([[-0.4], [-0.1]], [[0.4], [-0.02]], (2, 3)),
        some_times(rng, size),
    ),
    _design,
    {
        "The frequency is in cycles, so it needs the factor 2π.": (
            lambda nu, gamma, t: _design(nu / (2 * np.pi), gamma, t)
        ),
        "Your lines grow. γ is negative already, so it needs no minus sign.": (
            lambda nu, gamma, t: _design(nu, -gamma, t)
        ),
        "Those are the cosines alone. Stack the sines below them.": (
            lambda nu, gamma, t: _waves(nu, gamma, t).real
        ),
        "You used 0, 1, 2, … as the times. Use the increments that were measured.": (
            lambda nu, gamma, t: _design(nu, gamma, np.arange(len(t)))
        ),
    },
)

fit_amplitudes = Step(
    lambda rng, size: normal(rng, (size, 3), (size, 4)),
    lambda B, Y: pinv(B) @ Y,
    {
        "That is BᵀY, the right-hand side. Go on to solve with BᵀB.": lambda B, Y: B.T @ Y,
        "You fit each peak as if it were alone, so it keeps its neighbours' artefacts. Solve with "
        "the whole of BᵀB, not its diagonal.": (
            lambda B, Y: B.T @ Y / np.sum(B**2, axis=0)[:, None]
        ),
    },
)

amplitude_errors = Step(
    lambda rng, size: (*normal(rng, (size, 3)), rng.uniform(0.1, 0.5)),
    _errors,
    {
        "You inverted entry by entry, as if the other peaks were known. Invert the matrix.": (
            lambda B, sigma: sigma / np.linalg.norm(B, axis=0)
        ),
        "Those are variances. An error bar is the square root.": (
            lambda B, sigma: _errors(B, sigma) ** 2
        ),
        "σ is a standard deviation, so it belongs outside the square root.": (
            lambda B, sigma: _errors(B, sigma**0.5)
        ),
    },
)

fit_decay = Step(
    _noisy_decay,
    _decay(),
    {
        "You chose the worst rate. Take the least misfit.": _decay(choose=np.argmax),
        "Your curves grow. A rate is positive, so the exponent needs a minus sign.": _decay(sign=1),
        "Divide each starting amplitude by the sum of its curve's squares.": _decay(scaled=False),
        "Return the starting amplitude first, and then the rate.": (
            lambda *given: _decay()(*given)[::-1]
        ),
    },
)

rate_error = Step(
    lambda rng, size: (_delays(rng, size), *rng.uniform([1.5, 5, 0.1], [3, 12, 0.5])),
    lambda tau, start, rate, error: error / _leverage(tau, _curve(tau, start, rate) ** 2),
    {
        "The weights are the squares of the fitted amplitudes.": (
            lambda tau, start, rate, error: error / _leverage(tau, _curve(tau, start, rate))
        ),
        "The mean delay must be weighted too.": (
            lambda tau, start, rate, error: (
                error / _leverage(tau, _curve(tau, start, rate) ** 2, tau.mean())
            )
        ),
        "That would be right if the starting amplitude were known. Subtract the mean delay.": (
            lambda tau, start, rate, error: error / _leverage(tau, _curve(tau, start, rate) ** 2, 0)
        ),
    },
)

coverage_probability = Step(
    lambda rng, size: (rng.normal(9, 1.5, 9 * size), rng.uniform(0.3, 1.2, 9 * size), 9.0),
    lambda found, errors, truth: np.mean(abs(found - truth) <= 2 * errors),
    {
        "An estimate can miss on either side. Take the absolute value.": (
            lambda found, errors, truth: np.mean(found - truth <= 2 * errors)
        ),
        "The interval reaches two error bars each way, not one.": (
            lambda found, errors, truth: np.mean(abs(found - truth) <= errors)
        ),
        "That is a count. Divide by the number of experiments.": (
            lambda found, errors, truth: np.sum(abs(found - truth) <= 2 * errors)
        ),
    },
)

shrink = Step(
    lambda rng, size: (*normal(rng, (size,)), rng.uniform(0.3, 0.8)),
    lambda c, threshold: c - np.clip(c, -threshold, threshold),
    {
        "A value smaller than the threshold must stop at zero, not cross it.": (
            lambda c, threshold: c - threshold * np.sign(c)
        ),
        "Negative values move towards zero too, and keep their sign.": (
            lambda c, threshold: np.maximum(c - threshold, 0)
        ),
        "That is hard thresholding. The values that survive must lose λ as well.": (
            lambda c, threshold: c * (abs(c) > threshold)
        ),
    },
)

STEPS = (
    *(design_matrix, fit_amplitudes, amplitude_errors, fit_decay),
    *(rate_error, coverage_probability, shrink),
)
