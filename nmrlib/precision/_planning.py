"""From line widths or a peak list to a designed schedule, and what it gains."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Progress, Seed
from nmrlib.coherence import coherence
from nmrlib.decisions import Decided, Decision, warn
from nmrlib.display import Rows, number
from nmrlib.options import Option, given_to, takes
from nmrlib.precision._design import design_schedule, relative_variance
from nmrlib.precision._modes import PARAMETERS
from nmrlib.precision._priors import Peaks, expected_modes
from nmrlib.sampling import Schedule, as_grid, grid_text, new_schedule


@dataclass(frozen=True, eq=False)
class Plan(Decided):
    """A designed schedule, from `plan_schedule`.

    Attributes
    ----------
    schedule : Schedule
        The points to measure.
    relative_variance : float
        Of the target, over the median Poisson-gap schedule's, on fresh draws of the prior.
    notes : tuple of str
        What was assumed about the peaks, and what the design gains.
    given : tuple of Decision
        The options that were given.
    concerns : tuple of str
        The same as `warnings`: the doubts about the peak list.
    """

    schedule: Schedule
    relative_variance: float
    notes: tuple[str, ...]
    given: tuple[Decision, ...] = ()
    concerns: tuple[str, ...] = ()

    def tables(self) -> list[Rows]:
        points = f"{len(self.schedule.points)} of {grid_text(self.schedule.shape)}"
        return [
            [["Points", points], ["Variance over Poisson-gap's", number(self.relative_variance)]]
        ]


@takes(
    Option("lines", "--line-width", "Line width",
           "The line width in each indirect dimension.",
           float, "+", "Hz"),
    Option("spectral_widths", "--sw", "Spectral width",
           "The spectral width of each indirect dimension.", float, "+", "Hz"),
    Option("target", "--target", "Measure best", "The parameter whose variance is minimised.",
           choices={name: name.capitalize() for name in PARAMETERS}),
    Option("uncertainty", "--uncertainty", "Widths known to",
           "The factor by which the line widths may be off.", float),
    Option("max_coherence", "--max-coherence", "Coherence at most",
           "A cap on the coherence, so that the schedule reconstructs well too.",
           float, metavar="MU"),
)  # fmt: skip
def plan_schedule(
    lines: Peaks | ArrayLike,
    spectral_widths: ArrayLike,
    grid: int | Sequence[int],
    count: int | None = None,
    target: str = "damping",
    *,
    coverage: float | None = None,
    uncertainty: float = 1.5,
    max_coherence: float | None = None,
    rng: Seed = None,
    progress: Progress | None = None,
) -> Plan:
    """Design the NUS schedule that measures line widths, frequencies or amplitudes most precisely.

    It is `expected_modes` and then `design_schedule`, in a spectroscopist's units. In place of line
    widths, `lines` may be the `Peaks` that `nmrlib.io.read_peaks` returns.

    Parameters
    ----------
    {options}
    grid : int or sequence of int
        The complex points of each indirect dimension, t1 first.
    count : int, optional
        How many of them to measure.
    coverage : float, optional
        Or what fraction of them.
    rng : int or Generator, optional
        A seed, which repeats the design.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    Plan

    Examples
    --------
    >>> plan = plan_schedule(10, 2000, grid=128, count=24, rng=0)
    >>> len(plan.schedule.points), plan.relative_variance < 1
    (24, True)
    """
    given = given_to(plan_schedule, locals())
    if count is None or coverage is not None:
        count = len(new_schedule(grid, coverage, count=count, method="random", rng=0).points)
    shape, rng = as_grid(grid), np.random.default_rng(rng)
    if np.size(spectral_widths) != len(shape):
        raise ValueError(
            f"Give a spectral width in Hz for each dimension of the grid {grid_text(shape)}."
        )
    prior, fresh = (
        expected_modes(lines, spectral_widths, uncertainty=uncertainty, rng=rng) for _ in range(2)
    )
    schedule = design_schedule(
        prior, shape, count, target, rng, max_coherence=max_coherence, progress=progress
    )
    ratio = relative_variance(fresh, schedule, target)
    notes = [
        *(lines.notes if isinstance(lines, Peaks) else ()),
        f"The variance of the {target} is {ratio:.2f} times that of a typical Poisson-gap "
        "schedule.",
    ]
    if max_coherence is None and coherence(schedule) > 0.5:
        notes.append(
            "This schedule suits fitting known peaks. To reconstruct a spectrum as well, cap its "
            "coherence (`max_coherence`)."
        )
    concerns = lines.concerns if isinstance(lines, Peaks) else ()
    warn(*concerns)
    return Plan(schedule, ratio, tuple(notes), given, concerns)
