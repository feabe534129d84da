"""Least squares on a strip of columns at a time.

Peaks that are far apart in the direct dimension do not touch, whatever the schedule. So each strip
is a small problem, and the work grows only as the number of peaks. Within a strip, each derivative
is a product of a factor along the rows and one along the columns, and so is the Gram matrix.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array
from nmrlib.precision._marquardt import Normal, minimise
from nmrlib.precision.series._lines import FREQUENCY, LOWEST, SHAPE, full_width
from nmrlib.precision.series._model import Model

_MOST_PEAKS = 10
"""In a strip's core. More make fewer strips, but each is slower."""
_HALO, _MARGIN = 1.5, 2.5
"""In line widths: how near to the core a peak must be to be fitted with it, and how far the columns
reach past the last peak."""
_TALLEST = 2.0
"""The prior on an amplitude is this many times the strip's tallest. Without it, two peaks in one
place could grow without end and cancel."""
_FURTHEST = np.array([np.inf, 8, 12, 12, 6, 6])
"""The most that a line's parameters may differ from the typical ones, in the prior's spreads."""
_ROUNDING = 1e-7
_SETTLED = 0.5
"""A search ends when a step would gain less than this in χ²."""


def _split(peaks: Array, places: Array) -> Iterator[Array]:
    """Cut peaks, sorted by their places in widths, at the widest gaps."""
    gaps = np.diff(places[peaks])
    if len(peaks) <= _MOST_PEAKS and (gaps < 4 * _MARGIN).all():
        yield peaks
        return
    # Of gaps that are much alike, one near the middle is best.
    cut = int(np.argmax(gaps * np.sin(np.pi * np.arange(1, len(peaks)) / len(peaks)) ** 0.5)) + 1
    cut = cut if gaps.any() else len(peaks) // 2
    yield from _split(peaks[:cut], places)
    yield from _split(peaks[cut:], places)


def cores(model: Model) -> list[Array]:
    """Share the peaks out among strips."""
    places = model.frequencies[:, 1] / model.widths[1]
    return list(_split(np.argsort(places), places)) if len(places) else []


@dataclass(frozen=True, eq=False)
class Factors:
    """A strip's lines and their derivatives, as `in_time` orders them."""

    down: Array
    """Shape (7 K, rows)."""
    across: Array
    """Shape (7 K, columns)."""

    @property
    def places(self) -> tuple[Array, Array]:
        """For each shape parameter (K, 2, 6), which of `down` and of `across` are its factors."""
        count = len(self.down) // (SHAPE + 1)
        peak, dimension, kind = np.indices((count, 2, SHAPE)).reshape(3, -1)
        return tuple(peak + count * (kind + 1) * (dimension == j) for j in range(2))

    def grams(self, weights: Array, correlation: Array | None = None) -> tuple[Array, Array]:
        """The inner products of the factors down each plane, and across."""
        down = np.empty((len(weights), len(self.down), len(self.down)))
        for p, row in enumerate(weights):
            scale = row.sum() / weights[0].sum()
            if p and np.abs(row - scale * weights[0]).max() < 1e-9 * row.max():  # the same schedule
                np.multiply(down[0], scale, out=down[p])
            else:
                measured = self.down[:, row > 0] * np.sqrt(row[row > 0])
                down[p] = measured @ measured.T
        other = self.across if correlation is None else self.across @ correlation
        return down, other @ self.across.T

    def blocks(self, grams: tuple[Array, Array], amplitudes: Array) -> tuple[Array, Array]:
        """JᵀJ between amplitudes and shapes (planes, K, 12 K), and among the shapes."""
        (down, across), (rows, columns), count = grams, self.places, amplitudes.shape[1]
        scale = np.tile(amplitudes, SHAPE + 1)
        scaled = down * scale[:, None]
        mixed = scaled[:, :count, rows] * across[:count, columns]
        summed = np.einsum("pi,pij->ij", scale, scaled)
        return mixed, summed[rows][:, rows] * across[columns][:, columns]


def among_amplitudes(grams: tuple[Array, Array], ridge: float = 0.0) -> Array:
    """JᵀJ among each plane's amplitudes, with their prior: (planes, K, K)."""
    down, across = grams
    count = len(across) // (SHAPE + 1)
    gram = down[:, :count, :count] * across[:count, :count]
    return np.asarray(gram * (1 + _ROUNDING * np.eye(count)) + ridge * np.eye(count))


class Strip:
    """Some peaks with their neighbours, and the columns that they lie in."""

    def __init__(self, model: Model, core: Array) -> None:
        axis, places = model.points.columns, model.frequencies[:, 1]
        widths = np.clip(full_width(model.shapes[:, 1]), model.widths[1], 4 * model.widths[1])
        low, high = places[core].min(), places[core].max()
        near = (places >= low - _HALO * widths) & (places <= high + _HALO * widths)
        near[core] = False
        self.model, self.core, self.peaks = model, core, np.r_[core, np.flatnonzero(near)]
        reach = _MARGIN * widths[self.peaks]
        ends = (places[self.peaks] + reach).max(), (places[self.peaks] - reach).min()
        start, stop = np.rint((axis.first - np.array(ends)) / axis.step).astype(int)
        start = min(max(start, 0), axis.size - 2)
        self.columns = slice(start, min(max(stop + 1, start + 2), axis.size))
        self.axis = axis.part(self.columns)
        self.shapes, self.amplitudes = model.shapes[self.peaks], model.amplitudes[:, self.peaks]
        self.residual = model.residual[..., self.columns]
        self.factors = self._factors(self.shapes)
        self.data = self.residual + self._signal(self.factors, self.amplitudes)

    def _factors(self, shapes: Array) -> Factors:
        rows = self.model.points.rows
        return Factors(rows.lines(shapes[:, 0], True), self.axis.lines(shapes[:, 1], True))

    def _signal(self, factors: Factors, amplitudes: Array) -> Array:
        count = len(self.peaks)
        return np.asarray(factors.down[:count].T * amplitudes[:, None] @ factors.across[:count])

    def ridge(self) -> float:
        """The prior's weight on each amplitude, in the units of the squared residual."""
        count, weights = len(self.peaks), self.model.noise.weights
        down, across = self.factors.down[:count], self.factors.across[:count]
        sums = np.einsum("prk,pr,kr->pk", self.data @ across.T, weights, down)
        sizes = weights @ down.T**2 * np.sum(across**2, axis=1)
        alone = np.abs(sums) / (sizes + 1e-3 * sizes.max() + 1e-300)
        return float(
            self.model.redundancy(across).mean() / ((_TALLEST * alone.max()) ** 2 + 1e-150)
        )

    def _bounds(self, centre: Array) -> tuple[Array, Array]:
        reach = np.tile(_FURTHEST * self.model.spread, (len(self.peaks), 1, 1))
        reach[..., FREQUENCY] = self.model.leashes[self.peaks, None] * self.model.widths
        lower, upper = np.maximum(centre - reach, LOWEST), centre + reach
        # What is typical is learnt as the fit goes on, so a peak may start beyond its reach.
        return np.minimum(lower, self.shapes).ravel(), np.maximum(upper, self.shapes).ravel()

    def stiffness(self, residual: Array) -> Array:
        """The prior's weight on each shape parameter, in the units of the squared residual.

        It rises with what is left in a peak's columns, so that misfit cannot bend the peak.
        """
        model, across = self.model, self.factors.across[: len(self.peaks)]
        power = np.einsum("pr,prc,prc->c", model.noise.weights, residual, residual)
        expected = np.sum(model.noise.weights * model.noise.variances)
        level = across**2 @ power / (np.sum(across**2, axis=1) * expected + 1e-300)
        scale = np.maximum(level, 1) * model.redundancy(across)
        return np.asarray((scale[:, None, None] / model.spread**2).ravel())

    def refine(self, max_iterations: int) -> bool:
        """Fit the strip, and tell the model. The amplitudes are solved for at every step."""
        model, count, weights = self.model, len(self.peaks), self.model.noise.weights
        data, ridge = self.data, self.ridge()
        weighted = data * weights[..., None]
        centre, solved = model.typical.at(model.anchors[self.peaks]).ravel(), dict[bytes, Array]()

        def linear(factors: Factors) -> tuple[tuple[Array, Array], Array, Array]:
            grams = factors.grams(weights)
            inverse = np.linalg.inv(among_amplitudes(grams, ridge))
            sums = np.einsum(
                "prk,kr->pk", weighted @ factors.across[:count].T, factors.down[:count]
            )
            return grams, inverse, (inverse @ sums[..., None])[..., 0]

        first = linear(self.factors)
        stiffness = self.stiffness(data - self._signal(self.factors, first[2]))

        def normal(parameters: Array) -> Normal:
            factors = self._factors(parameters.reshape(count, 2, -1)) if solved else self.factors
            grams, inverse, amplitudes = linear(factors) if solved else first
            solved[parameters.tobytes()] = amplitudes
            residual = data - self._signal(factors, amplitudes)
            pulls = residual * weights[..., None]
            # Summed over the planes with each peak's amplitudes: (K, rows, columns).
            own = (amplitudes.T @ pulls.reshape(len(pulls), -1)).reshape(count, *pulls.shape[1:])
            down = factors.down.reshape(-1, count, pulls.shape[1]).swapaxes(0, 1)
            across = factors.across.reshape(-1, count, pulls.shape[2]).transpose(1, 2, 0)
            by_t1 = (down[:, 1:] @ (own @ across[..., :1]))[..., 0]
            by_direct = (down[:, :1] @ own @ across[..., 1:])[:, 0]
            mixed, gram = factors.blocks(grams, amplitudes)
            flat, away = mixed.reshape(-1, len(gram)), parameters - centre
            gram += np.diag(stiffness) - flat.T @ (inverse @ mixed).reshape(flat.shape)
            cost = np.vdot(residual, pulls) + stiffness @ away**2 + ridge * np.sum(amplitudes**2)
            return float(cost), np.c_[by_t1, by_direct].ravel() - stiffness * away, gram

        freedom = (
            np.count_nonzero(weights)
            * self.axis.size
            / model.redundancy(self.factors.across[:1])[0]
        )
        found = minimise(
            normal,
            self.shapes.ravel(),
            self._bounds(centre.reshape(self.shapes.shape)),
            lambda gram: np.tile(2 * model.spread.ravel(), count),
            _SETTLED / freedom,
            max_iterations,
        )
        shapes, amplitudes = (
            found.parameters.reshape(count, 2, -1),
            solved[found.parameters.tobytes()],
        )
        model.subtract(np.r_[shapes, self.shapes], np.c_[amplitudes, -self.amplitudes])
        model.shapes[self.peaks], model.amplitudes[:, self.peaks] = shapes, amplitudes
        return found.converged
