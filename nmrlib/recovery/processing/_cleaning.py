"""Taking away what is no peak: the solvent's line, and a curved baseline."""

import numpy as np
from scipy import fft, special

from nmrlib._types import Array
from nmrlib.recovery.processing._experiment import Experiment

SOLVENT_PPM = 0.25
"""The half-width that is removed when a solvent line is found and no file gives one."""


_SOLVENT_POWER = 4
"""How many times the power of any other line a solvent's has."""


def some_fids(experiment: Experiment) -> Array:
    """Those of a few hundred points, evenly spread, as rows."""
    reads, some = experiment.reads, slice(None, None, max(1, len(experiment.reads) // 256))
    if experiment.measured is not None:
        return np.asarray(reads[some][experiment.measured[some]])
    return reads[some].reshape(-1, reads.shape[-1])


def column_power(experiment: Experiment) -> Array:
    """The FIDs' mean power spectrum, along `experiment.direct`."""
    values, size = some_fids(experiment).astype(complex), experiment.direct.size
    if not experiment.transformed:
        window = np.cos(np.pi / 2 * np.arange(size) / size) ** 2
        values = fft.fft(values * window).take(size // 2 - np.arange(size), axis=-1)
    return np.asarray(np.mean(np.abs(values) ** 2, axis=0))


def has_solvent(experiment: Experiment) -> bool:
    """Whether a ridge at the carrier dwarfs all else.

    A solvent's line is not modulated like a peak, so it is judged by its whole column's power.
    """
    axis = experiment.direct
    if experiment.transformed or axis.width / axis.frequency * 1e6 < 16 * SOLVENT_PPM:
        return False
    power, away = column_power(experiment), np.abs(axis.ppm - axis.centre)
    others = power[away > 2 * SOLVENT_PPM].max()
    return bool(power[away < SOLVENT_PPM / 3].max() > _SOLVENT_POWER * others)


def has_offset(experiment: Experiment) -> bool:
    """Whether the FIDs end on a constant, which would give a peak of some size at the carrier."""
    fids = some_fids(experiment).astype(complex)
    if experiment.transformed or (size := fids.shape[1]) < 64:
        return False
    # Only a constant stays in one bin. A line that decays, or is a little off, spreads to the next.
    tail = np.mean(np.abs(fft.fft(fids[:, size // 2 :])) ** 2, axis=0)
    matters = tail[0] > 0.01 * column_power(experiment).max()
    return bool(matters and tail[0] > 30 * tail[[-2, -1, 1, 2]].mean())


def without_offset(fids: Array) -> Array:
    """FIDs less the mean of each one's last quarter."""
    return np.asarray(fids - fids[..., 3 * fids.shape[-1] // 4 :].mean(axis=-1, keepdims=True))


def solvent_filter(experiment: Experiment, ppm: float) -> tuple[Array, Array]:
    """Return (fit, shapes), such that `fids @ fit @ shapes` is the signal near the carrier.

    That signal varies slowly, so it is a spline whose knots are half a period of `ppm` apart.
    """
    from scipy.interpolate import BSpline  # 20 MB, which most commands can do without

    axis, delay = experiment.direct, experiment.group_delay
    cycles = ppm * 1e-6 * axis.frequency / axis.width
    if cycles > 0.2:
        raise ValueError(
            f"Removing {ppm:g} ppm on each side of the carrier would take much of the spectrum, "
            f"which is {axis.width / axis.frequency * 1e6:.3g} ppm wide (`solvent`)."
        )
    times = np.arange(axis.size) - delay
    pieces = max(1, round(2 * cycles * times[-1]))
    knots = np.arange(-3, pieces + 4) * (times[-1] / pieces)
    splines = BSpline.design_matrix(np.maximum(times, 0), knots, 3, extrapolate=True).toarray()
    # A digital filter turns the step at time zero into a sine integral.
    shapes = splines * (0.5 + special.sici(np.pi * times)[0][:, None] / np.pi if delay else 1)
    # Fading the fit in keeps distant peaks, which start abruptly, from leaking into it.
    weights = np.clip((times - 1) / knots[4], 0, 1) ** 0.5
    fit = np.linalg.pinv(shapes * weights[:, None], rcond=1e-6) * weights
    fit, shapes = fit.T.astype(np.complex64), shapes.T.astype(np.complex64)
    # The true step comes a little early or late, which would leave a ridge along the solvent's
    # row. Where the solvent dominates, the FIDs themselves show that step's shape.
    some, head = some_fids(experiment), times < 4
    amounts = some @ fit
    starts, left = amounts @ splines[0], (some - amounts @ shapes)[:, head]
    if np.mean(np.abs(starts) ** 2) > np.mean(np.abs(left[:, -2:]) ** 2):
        shapes[:, head] += np.outer(splines[0], starts.conj() @ left / np.vdot(starts, starts))
    return fit, shapes


def level_baseline(data: Array, share: float) -> None:
    """Subtract from each row, in place, a polynomial through the stretches that hold no peaks.

    The rows span this `share` of the spectral width. The less that is, the stiffer the polynomial.
    """
    size = data.shape[-1]
    step = max(4, size // 48)
    count = size // step
    if count < 3:
        return
    degree = min(round(6 * share), count // 6)
    along = np.polynomial.legendre.legvander(np.linspace(-1, 1, size), degree)
    basis = along[: count * step].reshape(count, step, -1).mean(axis=1)
    for plane in data.reshape(-1, *data.shape[-2:]):
        levels = np.median(plane[:, : count * step].reshape(len(plane), count, step), axis=-1)
        misses = levels - np.median(levels, axis=1, keepdims=True)
        for _ in range(8):  # Tukey's weights, which ignore peaks of either sign
            scale = 6 * np.median(np.abs(misses), axis=1, keepdims=True) + 1e-30
            weights = (1 - np.minimum(np.abs(misses) / scale, 1) ** 2) ** 2 + 1e-9
            weighted = basis.T * weights[:, None]
            fitted = np.linalg.solve(weighted @ basis, weighted @ levels[..., None])[..., 0]
            misses = levels - fitted @ basis.T
        plane -= fitted @ along.T
