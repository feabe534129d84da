"""Which of a measurement's own delays or b-values to keep, for a sample like it."""

from dataclasses import replace

import numpy as np

from nmrlib.options import Option, takes
from nmrlib.relaxometry.planning._plan import OVERHEAD, DelayPlan, select
from nmrlib.relaxometry.solvers._result import Inversion

_MOST_OFFERED = 256
_TAIL = 0.02
"""The share of the signal at each end of the grid that a like sample need not have."""


def has_choice(result: Inversion) -> bool:
    """Whether the first axis is a list whose points each take time, and no train of echoes."""
    kernel = result.kernels[0]
    return kernel.quantity != "T2" and len(kernel.points) <= _MOST_OFFERED


@takes(
    Option("count", "--next-delays", "Delays next time",
           "How many of the first axis's delays or b-values to keep for a like sample.",
           int, metavar="N"),
    OVERHEAD,
)  # fmt: skip
def next_delays(result: Inversion, count: int, overhead: float | None = None) -> DelayPlan:
    """Choose which of a measurement's own points to keep, for another sample like it.

    Parameters
    ----------
    result : Inversion
        Of a measurement whose first axis holds recovery delays or b-values.
    {options}

    Returns
    -------
    DelayPlan
    """
    if not has_choice(result):
        raise ValueError(
            f"Delays are chosen from a first axis of up to {_MOST_OFFERED} recovery delays or "
            "b-values, which these data do not have."
        )
    if overhead is not None and not 0 <= overhead < np.inf:
        raise ValueError(f"The overhead is a time in seconds, of 0 or more, not {overhead:g}.")
    kernel = result.kernels[0]
    # Like samples have their signal where this one has, so the rest of the grid is left out.
    sums = np.cumsum(result.density.reshape(len(kernel.grid), -1).sum(axis=1))
    low, high = np.searchsorted(sums, (_TAIL * sums[-1], (1 - _TAIL) * sums[-1]))
    span = slice(max(0, low - len(sums) // 10), high + 1 + len(sums) // 10)
    kernel = replace(kernel, matrix=kernel.matrix[:, span], grid=kernel.grid[span])
    points, seconds = select(kernel, count, bool(result.beta_axes), overhead)
    unit, format = ("s/m²", "plain") if kernel.quantity == "D" else ("s", "vdlist")
    return DelayPlan(points, unit, format, points, kernel, seconds=seconds)
