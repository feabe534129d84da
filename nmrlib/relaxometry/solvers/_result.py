"""A distribution or map, with what can be read from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.decisions import Decided, Decision
from nmrlib.display import Rows, number
from nmrlib.relaxometry.solvers._kernels import Kernel, efficiency, recovers
from nmrlib.relaxometry.solvers._rules import Curve

Region = Sequence[tuple[float, float] | None] | Array
"""For each axis, the least and greatest grid value, or None for all; or a mask of grid cells."""
_AT_EDGE, _AT_FIRST_ECHO = 0.05, 0.2
"""The shares of the signal that may lie at an edge of the grid, and at one that an echo sees."""


def log_means(density: Array, kernels: Sequence[Kernel]) -> tuple[float, ...]:
    """The geometric mean along each axis; NaN for an empty map."""
    if not density.any():
        return (np.nan,) * len(kernels)
    logs = np.ix_(*(np.log(kernel.grid) for kernel in kernels))
    return tuple(float(np.exp(np.sum(density * each) / density.sum())) for each in logs)


def cells_of(kernels: Sequence[Kernel], region: Region | None) -> Array:
    """Mark the grid cells of a region."""
    if isinstance(region, np.ndarray):
        if region.dtype == bool and region.shape == tuple(len(k.grid) for k in kernels):
            return region
        region = region.tolist()
    if region is not None and len(kernels) == 1 and np.isscalar(region[0]):
        region = [region]  # type: ignore[list-item]
    if region is not None and len(region) != len(kernels):
        raise ValueError(
            f"A region has a range for each of the {len(kernels)} axes, not {len(region)}."
        )
    inside = np.ones([len(kernel.grid) for kernel in kernels], dtype=bool)
    for grid, ends in zip(np.ix_(*(kernel.grid for kernel in kernels)), region or (), strict=False):
        if ends is not None:
            inside &= (grid >= min(ends)) & (grid <= max(ends))
    if not inside.any():
        raise ValueError("The region holds no point of the grid. Its limits are in SI units.")
    return inside


@dataclass(frozen=True, eq=False)
class Inversion(Decided):
    """A distribution or a map, from `analyse` or `invert`.

    `summarise` finds its peaks and error bars, and `nmrlib.plots.plot` draws it.

    Attributes
    ----------
    density : ndarray
        The signal in each grid cell, in the data's units, with an axis for each kernel.
    alpha : float
        The regularisation parameter.
    rule : str
        What chose α: one of the `RULES`, "given", or "none" if no rule found an answer.
    converged : bool
        Whether the solver reached its tolerance.
    data : ndarray
        The real data that were fitted; NaN where nothing was measured.
    kernels : tuple of Kernel
        One for each axis. Each one's `grid` holds that axis's values, in s or m²/s.
    penalty : str
        "plain" or "adaptive".
    method : str
        How missing entries were treated: "direct" or "completion".
    curve : Curve or None
        The diagnostics for α, if a rule was used.
    notes : tuple of str
        What was decided or noticed; see `decisions`.
    weights : ndarray or None
        Of a curve's points, with a mean square of 1. The misfit and the noise are weighted too.
    offset : float or None
        The constant that was fitted beside the density, if one was.
    beta_axes : tuple of int
        The axes whose β `analyse` estimated from the data.
    doubts : tuple of str
        Those of the `warnings` that arose in reading and analysing.
    given : tuple of Decision
        The options that the reader and `analyse` were given.
    explained : bool
        Whether one of the `doubts` names why the fit is poor, so that no symptom is listed too.
    """

    density: Array
    alpha: float
    rule: str
    converged: bool
    data: Array
    kernels: tuple[Kernel, ...]
    penalty: str
    method: str
    curve: Curve | None = None
    notes: tuple[str, ...] = ()
    weights: Array | None = None
    offset: float | None = None
    beta_axes: tuple[int, ...] = ()
    doubts: tuple[str, ...] = ()
    given: tuple[Decision, ...] = ()
    explained: bool = False

    def tables(self) -> list[Rows]:
        means = zip(self.kernels, self.log_mean, strict=True)
        return [
            [
                *([f"Log mean {k.quantity} ({k.unit})", number(mean, 4)] for k, mean in means),
                ["Total signal", number(self.volume(), 4)],
                ["Alpha", f"{number(self.alpha)} ({self.rule})"],
                ["Noise", number(self.noise)],
                ["Residual", number(self.misfit)],
            ]
        ]

    @cached_property
    def fitted(self) -> Array:
        """The data that the density predicts, at every entry."""
        fitted = self.kernels[0].matrix @ self.density
        if len(self.kernels) > 1:
            return fitted @ self.kernels[1].matrix.T
        return fitted + (self.offset or 0)

    @property
    def residual(self) -> Array:
        """The data less the fit; NaN where not measured."""
        return self.data - self.fitted

    @property
    def weighted_residual(self) -> Array:
        """The residual times any weights, which has the same noise at every point."""
        return self.residual if self.weights is None else self.residual * self.weights

    @property
    def misfit(self) -> float:
        """The residual's root mean square."""
        return float(np.sqrt(np.nanmean(self.weighted_residual**2)))

    @cached_property
    def noise(self) -> float:
        """The noise, from steps between neighbouring residuals, which a poor fit hardly moves."""
        ordered = self.weighted_residual[np.ix_(*(np.argsort(k.points) for k in self.kernels))]
        steps = np.diff(ordered[~np.isnan(ordered)])
        return float(np.median(np.abs(steps)) / MEDIAN_DEVIATE / np.sqrt(2)) if steps.size else 0.0

    @property
    def log_mean(self) -> tuple[float, ...]:
        """The geometric mean of each axis's quantity."""
        return log_means(self.density, self.kernels)

    def volume(self, region: Region | None = None) -> float:
        """Return the signal within a region.

        Parameters
        ----------
        region : sequence or ndarray, optional
            For each axis, (low, high) in SI units or None; or a mask of grid cells.

        Returns
        -------
        float
            In the data's units.
        """
        return float(self.density[cells_of(self.kernels, region)].sum())

    @property
    def concerns(self) -> list[str]:
        """The `warnings`, as a list: reasons to doubt the map."""
        if self.explained:
            return list(self.doubts)
        if not self.density.any():
            empty = (
                "The map is empty: no positive density fits. Check the data's sign and `kernels`."
            )
            return [*self.doubts, empty]
        found = list(self.doubts)
        for axis, kernel in enumerate(self.kernels):
            found += [
                f"{share:.0%} of the signal lies at the {side} edge of the {kernel.quantity} grid, "
                f"where the data cannot place it. Suspect {_edge_causes(self, axis, side)}."
                for side, share in crowded_edges(self, axis).items()
            ]
        if np.linalg.norm(self.fitted[~np.isnan(self.data)]) < 5 * self.misfit:
            found.append("The fitted signal hardly stands out from the scatter about it.")
        # From few points the noise itself is uncertain, so it takes a worse fit to stand out.
        margin = 1 + 2 / np.sqrt(np.count_nonzero(~np.isnan(self.data)))
        if self.misfit > 2 * margin * self.noise > 0:
            found.append(
                f"The residual is {self.misfit / self.noise:.1f} times the noise, so the kernels "
                "or α do not describe these data fully (`kernels`, `alpha`, or `skip` for "
                "spoilt first echoes)."
            )
        return found


def _edge_causes(result: Inversion, axis: int, side: str) -> str:
    """What can pile signal up at this edge of this grid."""
    kernel, causes = result.kernels[axis], [f"the grid's range (`limits[{axis}]`)"]
    slow, rises = (side == "upper") != (kernel.quantity == "D"), recovers(kernel)
    if rises and efficiency(kernel) > 1.01:
        causes.append("β (`beta`)")
    elif slow != rises and len(result.kernels) == 1 and result.offset is None:
        causes.append("an offset (`offset=True`)")
    elif not slow and kernel.quantity == "T2":
        causes.append("spoilt first echoes (`skip`)")
    return " or ".join(causes)


def crowded_edges(result: Inversion, axis: int) -> dict[str, float]:
    """The share of the signal at the "lower" and "upper" edges of a grid, where that is large."""
    kernel, found = result.kernels[axis], {}
    marginal = np.moveaxis(result.density, axis, 0).reshape(len(kernel.grid), -1).sum(axis=1)
    marginal, rim = marginal[np.argsort(kernel.grid)], max(1, len(marginal) // 30)
    for side, part in (("lower", marginal[:rim]), ("upper", marginal[-rim:])):
        # Solids and cements do have some signal as fast as the first echo, which sees it.
        fast = side == "lower" and kernel.quantity == "T2" and len(result.kernels) == 1
        seen = fast and kernel.grid.min() <= kernel.points[kernel.points > 0].min() * 1.01
        if (share := part.sum() / (marginal.sum() or 1)) > (_AT_FIRST_ECHO if seen else _AT_EDGE):
            found[side] = float(share)
    return found
