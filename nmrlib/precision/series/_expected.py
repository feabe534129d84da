"""The errors that a fit would have on points that are yet to be measured.

The fitted lines are laid on the new points, and the fit's own covariance is worked out there. So a
prediction allows for all that the fit does: neighbours, unknown shapes and correlated columns.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from nmrlib._types import Array
from nmrlib.precision.series._curves import terms
from nmrlib.precision.series._errors import covariances
from nmrlib.precision.series._lines import PHASE, SHAPE, Reads
from nmrlib.precision.series._model import Model
from nmrlib.precision.series._results import FittedPeak, PeakFit

_BY_CHANCE = 0.002
"""How often noise alone may make one peak's error look like misfit."""
_FOR_A_FREEDOM = 1.5
"""Increments for a degree of freedom: the residual's variance rests mostly on the strongest."""
_USUAL_EXCESS = 1.3
"""If the median variance is this many times the noise's, all excess is taken for misfit."""


def rate_gradient(kind: str, rate: float, times: Array, errors: Array) -> Array:
    """How a fitted rate follows each amplitude, if the exponential's own amplitude is 1."""
    design = terms(kind, rate, times)
    jacobian = np.c_[-times * design[:, 0], design] / errors[:, None]
    sizes = np.linalg.norm(jacobian, axis=0) + 1e-300
    return np.asarray(np.linalg.pinv(jacobian / sizes)[0] / sizes[0] / errors)


@dataclass(frozen=True, eq=False)
class Outlook:
    """A fit, seen as the ground for predictions."""

    fit: PeakFit

    @property
    def model(self) -> Model:
        """The fitted lines."""
        return self.fit._model

    @cached_property
    def grid(self) -> int:
        """The increments of t1, measured or not."""
        rows = self.model.points.rows
        return (
            self.fit.axes[0].size if isinstance(rows, Reads) else rows.spectrum.apodisation.points
        )

    @cached_property
    def reads(self) -> Reads:
        """The cosine and then the sine read of every increment."""
        points, index = self.model.points, np.arange(2 * self.grid)
        delay = points.phases.delays[0] if points.phases else 0
        phase = points.phases.indirect[0] if points.phases else 0
        turns = np.exp(-1j * np.radians(phase + 90 * (index % 2)))
        return Reads((index // 2 + delay) / points.period, turns)

    @cached_property
    def counts(self) -> Array:
        """How often each plane of raw data has measured each of the `reads`."""
        points = self.model.points
        assert isinstance(points.rows, Reads)
        sines = ~np.isclose(points.rows.turns, self.reads.turns[0])
        counts = np.zeros((len(points.counts), 2 * self.grid))
        counts[:, 2 * points.increments + sines] = points.counts
        return counts

    @cached_property
    def variances(self) -> Array:
        """Each plane's, of one read that is measured once."""
        points, variances = self.model.points, self.model.noise.variances
        if isinstance(points.rows, Reads):
            return np.asarray(np.max(variances * np.maximum(points.counts, 1), axis=1))
        # A finished spectrum's rows are reads times the window, which steady lines show.
        steady = np.zeros((2, SHAPE))
        steady[1, PHASE] = np.pi / 2
        gains = np.sum(points.rows.lines(steady) ** 2, axis=0)
        early = np.flatnonzero(gains > gains.max() / 10)
        early = early[: max(len(early) // 4, 1)]  # where a window that is not known does least
        return np.asarray(np.median(variances[:, early] / gains[early], axis=1))

    def lines_of(self, peak: FittedPeak) -> list[int]:
        """The model's lines that a peak is the sum of. It has none if it has no numbers."""
        if peak.position is None:
            return []
        own = [each for each in self.fit.unlisted if each.name.startswith(f"{peak.name} line ")]
        parts = own if "multiplet" in peak.flags and own else [peak]
        places = self.model.points.hertz(np.array([each.position for each in parts]))
        return list(self.model.distances(places, self.model.frequencies).argmin(axis=1))

    @cached_property
    def lines(self) -> list[list[int]]:
        """`lines_of` each of the fit's peaks."""
        return [self.lines_of(peak) for peak in self.fit.peaks]

    def measured(self, counts: Array, variances: Array, amplitudes: Array) -> Model:
        """The model of planes that have these `counts` of the `reads`, and nothing left over."""
        model, used = self.model, np.flatnonzero(counts.any(axis=0))
        counts, rows = counts[:, used], Reads(self.reads.times[used], self.reads.turns[used])
        blank = np.zeros((*counts.shape, model.points.columns.size), np.float32)
        weights = counts / variances[:, None]
        spread = variances[:, None] / np.where(counts > 0, counts, 1)
        return replace(
            model,
            points=replace(
                model.points, values=blank, counts=counts, increments=used // 2, rows=rows
            ),
            noise=replace(model.noise, variances=spread, weights=weights),
            residual=blank,
            amplitudes=amplitudes,
        )

    def errors(self, model: Model, kind: str, times: Array | None, values: Array) -> Array:
        """What the noise alone gives each peak's rate, ratio or tallest amplitude, or NaN.

        `values` are the rates or the ratios.
        """
        found, lone = covariances(model), model.lone_errors(model.shapes)
        errors, planes = np.full(len(values), np.nan), len(lone)
        for i, (lines, value) in enumerate(zip(self.lines, values, strict=True)):
            if not lines or not np.isfinite(value):
                continue
            amplitudes = model.amplitudes[:, lines].sum(axis=1)
            if kind == "ratio":
                over = int(np.argmin(np.abs(amplitudes[::-1] - value * amplitudes)))
                gradient = np.where(np.arange(2) == over, -value, 1) / amplitudes[over]
            elif kind == "none" or times is None:
                gradient = np.eye(planes)[np.abs(amplitudes).argmax()]
            else:
                later, each = times - times.min(), np.linalg.norm(lone[:, lines], axis=1)
                design = terms(kind, value, later) / each[:, None]
                size = np.linalg.lstsq(design, amplitudes / each)[0][0]
                gradient = rate_gradient(kind, value, later, each) / size
            covariance = sum(found[k].noise[:planes, :planes] for k in lines)
            errors[i] = np.sqrt(gradient @ covariance @ gradient)
        return errors

    @cached_property
    def found(self) -> tuple[Array, Array]:
        """Each peak's rate, ratio or tallest amplitude, and the error that the fit gave it."""
        if self.fit.model != "none":
            name = "ratio" if self.fit.model == "ratio" else "rate"
            return self.fit.column(name), self.fit.column(f"{name}_error")
        values, errors = self.fit.column("amplitudes"), self.fit.column("amplitudes_error")
        tallest = np.arange(len(values)), np.nan_to_num(np.abs(values)).argmax(axis=1)
        return values[tallest], errors[tallest]

    @cached_property
    def noise(self) -> Array:
        """The errors that the fit would have, if it left nothing but noise."""
        clean = replace(self.model, residual=np.zeros_like(self.model.residual))
        return self.errors(clean, self.fit.model, self.fit.times, self.found[0])

    @cached_property
    def floors(self) -> Array:
        """The part of each error that misfit sets. It is 0 where chance explains the excess."""
        errors = self.found[1]
        excess = (errors / self.noise) ** 2
        freedom = max(len(np.unique(self.model.points.increments)) / _FOR_A_FREEDOM, 1)
        clear = excess > special.chdtri(freedom, _BY_CHANCE) / freedom
        clear |= [bool({"changing", "curve"} & set(peak.flags)) for peak in self.fit.peaks]
        if (known := np.isfinite(excess)).any() and np.median(excess[known]) > _USUAL_EXCESS:
            clear[:] = True
        return np.asarray(np.sqrt(np.maximum(errors**2 - self.noise**2, 0)) * clear)
