"""From a peak's amplitudes to one number: a rate, or the ratio of two planes."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks

MODELS: Mapping[str, str] = MappingProxyType(
    {
        "decay": "Decay to zero",
        "recovery": "Recovery, or decay to a plateau",
        "ratio": "Ratio of two planes",
        "none": "Amplitudes only",
    }
)
"""What `fit_peaks` can make of a series' amplitudes, with a title for each."""
_FEWEST_TIMES = {"decay": 2, "recovery": 3}
_TRIED, _NEWTON_STEPS = 80, 30
_FASTEST = 8
"""A signal that falls by exp(−8) between the first two delays has no rate that can be told."""
POOR = 0.02
"""A curve that misses by this share of the tallest amplitude is the wrong curve."""


class Curve(NamedTuple):
    """A fitted rate or ratio."""

    value: float
    gradient: Array
    """Of the value, by the amplitudes."""
    weights: Array
    """Of exp(−rate t), and for a recovery of the plateau."""
    misses: Array
    """Orthonormal rows that span what the curve cannot fit of the amplitudes over their errors."""


def terms(model: str, rate: Array | float, times: Array) -> Array:
    """The functions whose sum is the curve: (..., times, terms)."""
    decay = np.exp(-np.multiply.outer(rate, times))
    return np.stack([decay, np.ones_like(decay)][: 1 + (model == "recovery")], axis=-1)


def fit_rate(model: str, times: Array, amplitudes: Array, errors: Array) -> Curve | None:
    """Fit by weighted least squares. None if the delays do not bracket the rate."""
    start, target = times.min(), amplitudes / errors
    later = times - start
    slowest, fastest = 0.02 / later.max(), _FASTEST / later[later > 0].min()
    tried = np.geomspace(slowest, fastest, _TRIED)
    if model == "decay":  # noise can make a slow decay rise
        tried = np.r_[-np.geomspace(3 / later.max(), slowest, _TRIED // 4), tried]
    bases = np.linalg.qr(terms(model, tried, later) / errors[:, None])[0]
    best = int(np.argmax(np.sum((target @ bases) ** 2, axis=1)))
    if best in (0, len(tried) - 1):
        return None
    rate = tried[best]
    for _ in range(_NEWTON_STEPS):
        design = terms(model, rate, later) / errors[:, None]
        weights = np.linalg.lstsq(design, target)[0]
        slope = -later * design[:, 0] * weights[0]
        jacobian = np.c_[
            slope / (np.linalg.norm(slope) + 1e-300), design / np.linalg.norm(design, axis=0)
        ]
        gradient = np.linalg.pinv(jacobian)[0] / (np.linalg.norm(slope) + 1e-300)
        step = gradient @ (target - design @ weights)
        if abs(step) < 1e-6 * (abs(rate) + slowest):
            break
        rate = np.clip(rate + step, tried[best - 1], tried[best + 1])
    weights[0] *= np.exp(min(rate * start, 700))
    misses = np.linalg.svd(jacobian)[0][:, jacobian.shape[1] :].T
    return Curve(float(rate), gradient / errors, weights, misses)


def fit_ratio(amplitudes: Array, reference: int) -> Curve:
    """The other plane's amplitude over the reference's."""
    ratio, gradient = amplitudes[1 - reference] / amplitudes[reference], np.ones(2)
    gradient[reference] = -ratio
    return Curve(float(ratio), gradient / amplitudes[reference], np.empty(0), np.empty((0, 2)))


def check_model(model: str | None, times: Array | None, planes: int) -> None:
    """Refuse, before any work is done, a model that these planes cannot have."""
    if model not in (None, *MODELS):
        raise ValueError(f"The model is one of {', '.join(MODELS)}, not {model!r}.")
    if model == "ratio" and planes != 2:
        raise ValueError(f"A ratio needs two planes, but there are {planes} (`model`).")
    if model in _FEWEST_TIMES and times is None:
        raise ValueError(f"A {model} needs each plane's delay; give them with `times`.")
    if model in _FEWEST_TIMES and (count := np.unique(times).size) < _FEWEST_TIMES[model]:  # type: ignore[arg-type]
        raise ValueError(
            f"A {model} needs {_FEWEST_TIMES[model]} different delays or more, not {count}."
        )


def _miss(model: str, times: Array, profile: Array) -> float:
    found = fit_rate(model, times, profile, np.ones(len(times)))
    return (
        np.inf
        if found is None
        else float(np.linalg.norm(found.misses @ profile) / np.sqrt(len(times)))
    )


def choose_model(
    times: Array | None, profile: Array, noise: float, multiplets: bool, remarks: Remarks
) -> str:
    """Decide from how a usual peak goes from plane to plane; `noise` is that profile's error.

    The lines of `multiplets` relax differently, which is no sign of a plateau.
    """
    distinct = 0 if times is None else np.unique(times).size
    if times is None or distinct < 2:
        if len(profile) == 2:
            reason = "Two planes with no delays are taken for a ratio, as in a heteronuclear NOE."
            remarks.assumed("model", "the ratio of two planes", "model", reason)
            return "ratio"
        if len(profile) > 2:
            remarks.concerns.append(
                "The planes have no delays that differ, so only amplitudes are given. For rates, "
                "name the list of delays with `times`."
            )
        return "none"
    tallest = profile[np.abs(profile).argmax()]
    profile, least = profile[np.argsort(times)] / tallest, max(POOR, 4 * noise / abs(tallest))
    times = np.sort(times)
    if distinct > 2 and (profile[-1] > abs(profile[0]) + least or profile.min() < -least):
        reason = "The peaks rise or change sign with the delay, so a recovery is fitted (`model`)."
        remarks.tested("model", "recovery", "model", reason)
        return "recovery"
    if least > 1:
        remarks.assumed("model", "decay", "model", "No peak is strong enough to show its curve.")
    elif profile[-1] > profile[0] - least:
        reason = (
            "The peaks hardly fall with the delay, or they rise. Check the delays and their order "
            "(`times`), or choose another `model`."
        )
        remarks.doubted("model", "decay", "model", reason)
    elif (
        distinct > 3
        and not multiplets
        and _miss("decay", times, profile) > max(least, 3 * _miss("recovery", times, profile))
    ):
        reason = (
            "The peaks follow a curve with a plateau better than a decay to zero. If they should "
            "have one, use `model='recovery'`; if not, check the delays (`times`)."
        )
        remarks.doubted("model", "decay", "model", reason)
    else:
        remarks.tested("model", "decay", "model", "The peaks decay with the delay (`model`).")
    return "decay"
