"""What a pilot says about the series to come: each line's curve, and what a scan is worth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.display import number
from nmrlib.precision.series._curves import terms
from nmrlib.precision.series._expected import Outlook

_STANDING_FOR_ALL = 7
"""So many rates stand for all the peaks' while the delays are chosen."""


@dataclass(frozen=True, eq=False)
class Curves:
    """The curve that each of the model's lines is expected to follow."""

    kind: str
    rates: Array
    weights: Array
    """Shape (lines, terms): of the exponential, and for a recovery of the plateau."""
    of_peaks: Array
    """The rate of each of the fit's peaks, or NaN."""
    spread: Array
    """A few rates that span them."""
    floors: Array
    """What misfit adds to each peak's error."""

    def at(self, times: Array) -> Array:
        """The amplitudes (planes, lines)."""
        return np.asarray(
            np.einsum("kpt,kt->pk", terms(self.kind, self.rates, times), self.weights)
        )


def _range(rate: ArrayLike) -> Array:
    ends = np.array(rate, dtype=float, ndmin=1)
    if ends.shape not in ((1,), (2,)) or not (np.isfinite(ends) & (ends > 0)).all():
        raise ValueError("The `rate` is one positive number in s⁻¹, or the two ends of a range.")
    return np.geomspace(ends.min(), ends.max(), _STANDING_FOR_ALL)


def _of_series(outlook: Outlook, remarks: Remarks) -> Curves:
    fit, model = outlook.fit, outlook.model
    assert fit.times is not None
    values, errors = outlook.found
    if not (sure := values > 3 * errors).any():
        raise ValueError("No peak of the pilot has a clear rate. Give the one expected in `rate`.")
    usual = float(np.median(values[sure]))
    rates, present = np.full(len(model.shapes), usual), np.array([*map(bool, outlook.lines)])
    for peak in (*fit.unlisted, *fit.peaks):
        if peak.rate and peak.rate_error is not None and peak.rate > 3 * peak.rate_error:
            rates[outlook.lines_of(peak)] = peak.rate
    remarks.stated("rates", "the pilot's", "rate", "The rates are those fitted to the pilot.")
    if unsure := np.sum(present & ~sure):
        reason = f"{unsure} of the pilot's peaks have no clear rate, and were given the median."
        remarks.assumed("rates that are not clear", f"{number(usual)} s⁻¹", "rate", reason)
    inverses = np.linalg.pinv(terms(fit.model, rates, fit.times))
    shares = (np.arange(_STANDING_FOR_ALL) + 0.5) / _STANDING_FOR_ALL
    return Curves(
        fit.model,
        rates,
        np.einsum("ktp,pk->kt", inverses, model.amplitudes),
        np.where(sure, values, np.where(present, usual, np.nan)),
        np.quantile(values[sure], shares),
        np.where(sure, outlook.floors, 0),
    )


def _of_plane(
    outlook: Outlook, spread: Array, kind: str, initial: float | None, remarks: Remarks
) -> Curves:
    fit, amplitudes = outlook.fit, outlook.model.amplitudes
    plane, rate = int(np.abs(amplitudes).sum(axis=1).argmax()), spread[len(spread) // 2]
    what = "pilot's delay" if len(amplitudes) == 1 else f"delay of the pilot's plane {plane + 1}"
    if kind == "recovery" and initial is None:
        reason = "The recovery is taken to follow an inversion. After saturation, give `initial=0`."
        remarks.assumed("signal at no delay", "-1 of the plateau", "initial", reason)
    curve = np.array([1.0] if kind == "decay" else [(-1 if initial is None else initial) - 1, 1])
    if kind == "decay" and fit.times is not None:
        curve *= np.exp(min(rate * fit.times[plane], 10))
    else:
        value = "none" if kind == "decay" else "long enough for full recovery"
        reason = "The pilot is taken to show the whole signal of the series' own pulse sequence."
        remarks.assumed(what, value, "times" * (kind == "decay"), reason)
    present = np.array([*map(bool, outlook.lines)])
    return Curves(
        kind,
        np.full(amplitudes.shape[1], rate),
        np.outer(amplitudes[plane], curve),
        np.where(present, rate, np.nan),
        spread,
        np.zeros(len(present)),
    )


def expected_curves(
    outlook: Outlook,
    rate: ArrayLike | None,
    kind: str | None,
    initial: float | None,
    remarks: Remarks,
) -> Curves:
    """From a pilot series' own rates, or from its strongest plane and the `rate` that is given."""
    own = outlook.fit.model if outlook.fit.model in ("decay", "recovery") else None
    if kind not in (None, "decay", "recovery"):
        raise ValueError(f"The `curve` to plan for is decay or recovery, not {kind!r}.")
    if initial is not None and (
        (kind or own) != "recovery" or rate is None or not np.isfinite(initial) or initial == 1
    ):
        raise ValueError(
            "`initial` is a number other than 1, and goes with `curve='recovery'` and a `rate`."
        )
    if rate is not None:
        if not (kind or own):
            reason = "The peaks are taken to decay to zero. If not, give `curve='recovery'`."
            remarks.assumed("curve", "decay", "curve", reason)
        return _of_plane(outlook, _range(rate), kind or own or "decay", initial, remarks)
    if not own or kind not in (None, own):
        raise ValueError(
            f"The pilot gives no rates{f' of a {kind}' * bool(own)}. Give the one that you expect "
            "in s⁻¹, or a range, in `rate`."
        )
    return _of_series(outlook, remarks)
