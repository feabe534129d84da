"""The one- or two-exponential fit that is quoted beside a distribution."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from nmrlib._types import Array
from nmrlib.display import Shown
from nmrlib.relaxometry.analysis._uncertainty import Estimate
from nmrlib.relaxometry.solvers._kernels import efficiency, recovers
from nmrlib.relaxometry.solvers._result import Inversion


@dataclass(frozen=True)
class Exponentials(Shown):
    """The outcome of `fit_exponentials`. Its errors hold only if the model is right.

    Attributes
    ----------
    values : tuple of Estimate
        Each component's relaxation time in s, or diffusion coefficient in m²/s, rising.
    shares : tuple of float
        Each one's fraction of the signal.
    misfit : float
        The residual's root mean square, weighted as the inversion's is.
    """

    values: tuple[Estimate, ...]
    shares: tuple[float, ...]
    misfit: float


def _columns(inversion: Inversion, logs: Array) -> Array:
    """The signal of each component, and then that of a constant if one is free."""
    kernel = inversion.kernels[0]
    rates = np.exp(logs if kernel.quantity == "D" else -logs)
    columns = np.exp(-np.outer(kernel.points, rates))
    if kernel.quantity == "T1" and recovers(kernel):
        # With a constant beside them, the columns cover every other β too.
        columns = 1 - efficiency(kernel) * columns
    constant = inversion.offset is not None or inversion.beta_axes
    return np.c_[columns, np.ones((len(columns), int(bool(constant))))]


def fit_exponentials(inversion: Inversion, count: int = 1) -> Exponentials:
    """Fit one or two components to a curve, with its kernel, weights, and any free β or offset.

    Parameters
    ----------
    inversion : Inversion
        Of a T1, T2 or diffusion curve.
    count : {1, 2}, default 1
        The number of components.

    Returns
    -------
    Exponentials
    """
    from scipy.optimize import least_squares

    kernel, seen = inversion.kernels[0], ~np.isnan(inversion.data)
    if inversion.data.ndim != 1 or kernel.quantity not in ("T1", "T2", "D") or count not in (1, 2):
        raise ValueError("One or two exponentials can be fitted, to a T1, T2 or diffusion curve.")
    spare = int(seen.sum()) - count - _columns(inversion, np.zeros(count)).shape[1]
    if spare < 1:
        raise ValueError(f"{seen.sum()} points are too few to fit {count} exponentials.")
    weights = np.ones(seen.sum()) if inversion.weights is None else inversion.weights[seen]
    scale = np.nanmax(np.abs(inversion.data))
    data = inversion.data[seen] * weights / scale

    def solved(logs: Array) -> tuple[Array, Array]:
        columns = _columns(inversion, logs)[seen] * weights[:, None]
        amounts = np.linalg.lstsq(columns, data)[0]
        return amounts, columns @ amounts - data

    ends = np.log([kernel.grid.min() / 10, kernel.grid.max() * 10])
    starts = map(np.array, combinations(np.linspace(ends[0], ends[1], 12)[1:-1], count))
    start = min(starts, key=lambda logs: np.linalg.norm(solved(logs)[1]))
    fit = least_squares(lambda logs: solved(logs)[1], start, bounds=ends, gtol=1e-14)
    amounts, order = solved(fit.x)[0][:count], np.argsort(fit.x)
    variances = np.diag(np.linalg.pinv(fit.jac.T @ fit.jac)) * 2 * fit.cost / spare
    values = [Estimate(float(x), float(x * e)) for x, e in np.c_[np.exp(fit.x), variances**0.5]]
    return Exponentials(
        tuple(values[i] for i in order),
        tuple((amounts[order] / (amounts.sum() or 1)).tolist()),
        float(scale * np.sqrt(np.mean(fit.fun**2))),
    )


def useful_fits(inversion: Inversion) -> tuple[Exponentials, ...]:
    """One exponential, and two if they are both positive and fit better than chance would."""
    from scipy.special import fdtrc

    spare = np.count_nonzero(~np.isnan(inversion.data)) - 5
    if inversion.data.ndim != 1 or inversion.kernels[0].quantity not in ("T1", "T2", "D"):
        return ()
    if spare < 1:
        return (fit_exponentials(inversion),) if spare > -2 else ()
    one, two = (fit_exponentials(inversion, count) for count in (1, 2))
    gain = (one.misfit**2 - two.misfit**2) / 2 / (two.misfit**2 / spare + 1e-300)
    return (one, two) if min(two.shares) > 0 and fdtrc(2, spare, max(gain, 0)) < 1e-3 else (one,)
