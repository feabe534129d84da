"""Which of a measurement's own delays or b-values to keep, for a sample like it."""

from dataclasses import dataclass, replace

import numpy as np

from nmrlib._types import Array
from nmrlib.relaxometry.planning._choice import choose_delays
from nmrlib.relaxometry.solvers._result import Inversion

_MOST_OFFERED = 256


@dataclass(frozen=True, eq=False)
class Advice:
    """The points to keep, in rising order."""

    points: Array
    unit: str

    @property
    def format(self) -> str:
        """The kind of list that holds them."""
        return "vdlist" if self.unit == "s" else "plain"

    def __str__(self) -> str:
        return f"For a like sample, keep {', '.join(f'{p:.3g}' for p in self.points)} {self.unit}."


def has_choice(result: Inversion) -> bool:
    """Whether the first axis is a list whose points each take time, and no train of echoes."""
    kernel = result.kernels[0]
    return kernel.quantity != "T2" and len(kernel.points) <= _MOST_OFFERED


def next_delays(result: Inversion, count: int, overhead: float | None = None) -> Advice:
    """Choose `count` points of the first axis. `overhead` is a scan's seconds besides its delay."""
    if not has_choice(result):
        raise ValueError(
            f"Delays are chosen from a first axis of up to {_MOST_OFFERED} recovery delays or "
            "b-values, which these data do not have."
        )
    if result.beta_axes and count < 4:
        raise ValueError("Estimating β takes at least four delays. Keep more, or give β.")
    if overhead is not None and not 0 <= overhead < np.inf:
        raise ValueError(f"The overhead is a time in seconds, of 0 or more, not {overhead:g}.")
    kernel = result.kernels[0]
    # Like samples have their signal where this one has, so the rest of the grid is left out.
    sums = np.cumsum(result.density.reshape(len(kernel.grid), -1).sum(axis=1))
    low, high = np.searchsorted(sums, (0.02 * sums[-1], 0.98 * sums[-1]))
    span = slice(max(0, low - len(sums) // 10), high + 1 + len(sums) // 10)
    kernel = replace(kernel, matrix=kernel.matrix[:, span], grid=kernel.grid[span])
    points, diffusion = kernel.points, kernel.quantity == "D"
    chosen = choose_delays(
        kernel,
        count,
        cost=None if overhead is None else overhead + points * (not diffusion),
        keep=(int(points.argmin()), int(points.argmax())) if result.beta_axes else (),
    )
    return Advice(np.sort(points[chosen]), "s/m²" if diffusion else "s")
