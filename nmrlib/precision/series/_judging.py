"""From fitted lines to a peak's numbers, their errors, and the doubts about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from nmrlib._types import Array
from nmrlib.display import number
from nmrlib.precision.series._curves import POOR, Curve, fit_rate, fit_ratio
from nmrlib.precision.series._errors import Covariance, covariances
from nmrlib.precision.series._lines import FREQUENCY, SHAPE, full_width
from nmrlib.precision.series._model import Model
from nmrlib.precision.series._results import FittedPeak

_PROBES = np.linspace(-1, 1, 5)
"""The residual is looked at so many line widths from a peak, along both axes."""
_SIGNIFICANT = 4.0
"""In standard deviations. A peak has 25 probes, and a list hundreds of peaks."""
_MISSHAPEN = 0.05
"""A residual of this share of the peak's own height is flagged."""
_ALIKE, _INFLATED = 0.6, 3.0
"""Overlap is flagged at this correlation. A third of it will do within a line width, or where an
error is so many times a lone peak's."""
_UNLIKELY = 0.01
"""Amplitudes that scatter about their curve as widely as this is rare widen the rate's error."""


@dataclass(frozen=True, eq=False)
class Judge:
    """Turns the lines of a finished model into `FittedPeak`s."""

    model: Model
    names: Sequence[str]
    """Of all the model's lines."""
    kind: str
    """One of `MODELS`."""
    times: Array | None
    reference: int = 0

    @cached_property
    def _covariances(self) -> list[Covariance]:
        return covariances(self.model)

    @cached_property
    def _lone(self) -> Array:
        return self.model.lone_errors(self.model.shapes)

    @cached_property
    def _likeness(self) -> Array:
        """How well each two lines correlate on the measured points, where both are real."""
        down, across = self.model.lines(self.model.shapes)
        gram = (down * self.model.noise.weights.sum(axis=0) @ down.T) * (across @ across.T)
        sizes, strengths = np.sqrt(gram.diagonal()) + 1e-150, self.model.strengths()
        matters = strengths > np.maximum(_MISSHAPEN * strengths[:, None], self.model.present)
        return np.asarray(np.abs(gram / sizes / sizes[:, None]) * matters * (1 - np.eye(len(gram))))

    def _around(self, k: int) -> Array:
        """The amplitudes (planes, 25) that the residual has for line k, moved a little each way."""
        model, shapes = self.model, np.tile(self.model.shapes[k], (len(_PROBES), 1, 1))
        shapes[..., FREQUENCY] += _PROBES[:, None] * model.widths
        (down, across), weights = model.lines(shapes), model.noise.weights
        sums = down @ (weights[..., None] * (model.residual @ across.T))
        sizes = (weights @ down.T**2)[..., None] * np.sum(across**2, axis=1).max()
        return np.asarray(sums / (sizes + 1e-300)).reshape(len(sums), -1)

    def _line(self, k: int) -> dict[str, Any]:
        """The position and widths of one line."""
        shapes, covariance = self.model.shapes[k], self._covariances[k]
        steps = 0.05 * self.model.spread  # not smaller: at no width at all, the slope is infinite
        moved = full_width(shapes[:, None] + steps[:, None] * np.eye(SHAPE))
        slopes = (moved - full_width(shapes)[:, None]) / steps
        starts = len(self.model.amplitudes), len(self.model.amplitudes) + SHAPE
        places = np.sqrt([covariance.variance(np.ones(1), start) for start in starts])
        return {
            "position": self.model.points.ppm(shapes[:, FREQUENCY]),
            "position_error": places / self.model.points.megahertz,
            "width": full_width(shapes),
            "width_error": np.sqrt([*map(covariance.variance, slopes, starts)]),
        }

    def _curve(self, amplitudes: Array, lone: Array) -> Curve | None:
        if self.kind == "ratio":
            present = abs(amplitudes[self.reference]) > 3 * lone[self.reference]
            return fit_ratio(amplitudes, self.reference) if present else None
        return None if self.times is None else fit_rate(self.kind, self.times, amplitudes, lone)

    def _value(
        self, amplitudes: Array, lone: Array, covariance: Covariance, around: Array,
        doubts: dict[str, str],
    ) -> dict[str, Any]:  # fmt: skip
        """The rate or the ratio, with its error."""
        name = "ratio" if self.kind == "ratio" else "rate"
        if (curve := self._curve(amplitudes, lone)) is None:
            doubts["weak"] = (
                "It is lost in the noise of the reference plane, so it has no ratio."
                if name == "ratio"
                else "It changes too fast or too little for these delays to give a rate."
            )
            return {}
        error, least = (
            np.sqrt(covariance.variance(curve.gradient)),
            np.linalg.norm(curve.gradient * lone),
        )
        # What decays unlike the peak just beside it may do so under it too, where none can see it.
        change = np.abs(curve.gradient @ around).max()
        if change > max(_SIGNIFICANT * least, 2 * error):
            error = np.hypot(error, change)
            if change > POOR * (abs(curve.value) if name == "rate" else 1):
                doubts["changing"] = (
                    "It moves or changes shape from plane to plane, as two peaks in one place "
                    "would; its error allows for that."
                )
        if freedom := len(curve.misses):
            misses = curve.misses @ (amplitudes / lone)
            excess = misses @ misses / covariance.variance(curve.misses / lone)
            if (chance := special.chdtrc(freedom, freedom * excess)) < _UNLIKELY:
                error = max(error, least * np.sqrt(misses @ misses / freedom))
            share = np.abs(misses @ curve.misses * lone).max() / np.abs(amplitudes).max()
            if chance < _UNLIKELY / 10 and share > POOR:
                doubts["curve"] = (
                    f"Its amplitudes miss a single exponential by up to {share:.0%} of the "
                    "tallest, and its error is widened to match."
                )
        if name == "rate" and error > abs(curve.value) / 3:
            doubts["weak"] = "Its error is over a third of its rate, and only a rough guide."
        found = {name: curve.value, f"{name}_error": float(error)}
        return found | {"coefficients": tuple(curve.weights.tolist())}

    def _overlap(self, lines: list[int], inflation: float, doubts: dict[str, str]) -> None:
        likeness = self._likeness[lines].max(axis=0)
        likeness[lines] = 0
        places = self.model.frequencies
        touches = self.model.distances(places[lines], places[[likeness.argmax()]]).min() < 1
        if likeness.max() > (_ALIKE / 3 if touches or inflation > _INFLATED else _ALIKE):
            doubts["overlap"] = (
                f"On the measured points it correlates with {self.names[likeness.argmax()]} by "
                f"{likeness.max():.2f}, so how they share the signal rests on the line shapes."
            )

    def _multiplet(self, lines: list[int], doubts: dict[str, str]) -> dict[str, Any]:
        """The centre of several lines. Their widths and rates are in their own rows."""
        each = [self._line(k) for k in lines]
        offsets = self.model.offsets(
            self.model.frequencies[lines], self.model.frequencies[lines[:1]]
        )[:, 0]
        offsets = offsets * self.model.widths
        curves = [self._curve(self.model.amplitudes[:, k], self._lone[:, k]) for k in lines]
        values = [curve.value for curve in curves if curve and self.kind != "none"]
        doubts["multiplet"] = (
            f"It is {len(lines)} lines over {np.ptp(offsets[:, 0]):.0f} Hz in t1, and its "
            "amplitudes are their sums."
        )
        if values:
            what = "ratios" if self.kind == "ratio" else "rates in s⁻¹"
            doubts["multiplet"] += f" Their own {what} are {', '.join(map(number, values))}."
        errors = np.linalg.norm([line["position_error"] for line in each], axis=0) / len(lines)
        centre = each[0]["position"] + offsets.mean(axis=0) / self.model.points.megahertz
        return {"position": centre, "position_error": errors}

    def peak(self, name: str, start: Array, lines: list[int]) -> FittedPeak:
        """The peak that is one line, or the sum of a multiplet's. `start` is in Hz."""
        model, doubts = self.model, dict[str, str]()
        amplitudes, lone = (
            model.amplitudes[:, lines].sum(axis=1),
            np.linalg.norm(self._lone[:, lines], axis=1),
        )
        covariance = sum((self._covariances[k] for k in lines[1:]), self._covariances[lines[0]])
        around = np.concatenate([self._around(k) for k in lines], axis=1)
        found = self._multiplet(lines, doubts) if lines[1:] else self._line(lines[0])
        # A line that was found and not listed is known only up to aliasing.
        away = model.offsets(model.points.hertz(found["position"][None]), start[None])[0, 0]
        found["position"] = model.points.ppm(start + away * model.widths)

        scaled = amplitudes / lone
        strength, unit = np.linalg.norm(scaled), scaled / np.linalg.norm(scaled) / lone
        left = np.abs(unit @ around).max()
        if left > max(_SIGNIFICANT, _MISSHAPEN * strength):
            doubts["shape"] = f"One line leaves a residual of {left / strength:.0%} of its height."
        # The amplitudes' common scale is uncertain even for a lone peak; their ratios are not.
        ratios = np.linalg.svd(scaled[None])[2][1:] / lone if len(lone) > 1 else unit[None] / 2
        noise = replace(covariance, residual=0 * covariance.residual)
        self._overlap(lines, np.sqrt(noise.variance(ratios) / len(ratios)), doubts)
        if self.kind != "none":
            found |= self._value(amplitudes, lone, covariance, around, doubts)
        if np.linalg.norm(away) > 1:
            doubts["moved"] = (
                f"It lies {np.linalg.norm(away):.1f} line widths from its listed place."
            )
        return FittedPeak(
            name,
            model.points.ppm(start),
            amplitudes=amplitudes,
            amplitudes_error=np.sqrt([*map(covariance.variance, np.eye(len(lone)))]),
            signal_to_noise=float(np.abs(scaled).max()),
            flags=tuple(doubts),
            reason=" ".join(doubts.values()),
            **found,
        )
