"""All the figures for one schedule, with what they mean in words."""

from dataclasses import dataclass
from html import escape
from math import inf, prod
from textwrap import fill

import numpy as np

from nmrlib._types import Progress, Shape
from nmrlib.coherence._measures import WorstPair, coherence, sparsity_on_grid, worst_pair
from nmrlib.coherence._traditional import peak_to_sidelobe
from nmrlib.display import Rows, Shown
from nmrlib.hypercomplex import basis_names
from nmrlib.sampling import Schedule, grid_text, nus


@dataclass(frozen=True)
class Score(Shown):
    """A schedule's figures of merit, from `score`.

    Attributes
    ----------
    grid : tuple of int
        The complex points of each indirect dimension.
    points : int
        Grid points at which anything is measured.
    reads : int
        Components measured, to which the measuring time is proportional.
    coverage : float
        δ, their fraction of all components.
    coherence : float
        The largest leak from one frequency into another, over all pairs. Lower is better.
    pair : tuple
        Two frequencies that attain it, as indices in FFT order.
    origin_coherence : float
        The same over the one column of a spike at the origin.
    peak_to_sidelobe : float or None
        None for a partial-component schedule, which the traditional PSF does not describe.
    guaranteed_sparsity : int
        The noiseless on-grid peaks that are certain to be recovered.
    explanation : str
        What the coherence means for this schedule.
    """

    grid: Shape
    points: int
    reads: int
    coverage: float
    coherence: float
    pair: tuple[Shape, Shape]
    origin_coherence: float
    peak_to_sidelobe: float | None
    guaranteed_sparsity: int
    explanation: str

    def tables(self) -> list[Rows]:
        figures = {
            "Coverage": self.coverage,
            "Coherence, all pairs": self.coherence,
            "Coherence, origin column": self.origin_coherence,
            "Peak-to-sidelobe ratio": self.peak_to_sidelobe,
        }
        texts = {
            k: "infinite" if v == inf else f"{v:.4f}" for k, v in figures.items() if v is not None
        }
        rows = {
            "Grid": grid_text(self.grid),
            "Grid points visited": str(self.points),
            "Components measured": str(self.reads),
            **texts,
            "Peaks guaranteed": str(self.guaranteed_sparsity),
        }
        return [[list(row) for row in rows.items()]]

    def __str__(self) -> str:
        return f"{super().__str__()}\n\n{fill(self.explanation, 88)}"

    def _html(self) -> str:
        return f"{super()._html()}<p>{escape(self.explanation)}</p>"


def frequency_text(frequency: Shape) -> str:
    """Write a frequency as 4 or (4, 7)."""
    return str(frequency[0] if len(frequency) == 1 else frequency)


def explain(schedule: Schedule, worst: WorstPair) -> str:
    """Say in words what the all-pairs coherence means for this schedule.

    Parameters
    ----------
    schedule : Schedule
        What is measured.
    worst : WorstPair
        Its `worst_pair`.

    Returns
    -------
    str
    """
    if worst.value == inf:
        d = len(schedule.shape)
        unseen = np.flatnonzero(~schedule.mask.any(axis=tuple(range(d))))
        if unseen.size:
            names = ", ".join(basis_names(d)[c] for c in unseen)
            cause = f"the schedule never measures component{'s' * (unseen.size > 1)} {names}"
        else:
            cause = "the reads are too few or too regular"
        return (
            f"The coherence is infinite because {cause}: a peak at frequency "
            f"{frequency_text(worst.first)} can have a phase at which every measured value is "
            "zero, so no method could recover it. Measure more reads, or vary them more."
        )
    if worst.value == 0:
        return "No frequency leaks into another, so every spectrum on this grid is recovered."
    peaks = sparsity_on_grid(worst.value, prod(schedule.shape))
    promise = (
        f"Exact recovery is guaranteed for up to {peaks} noiseless on-grid "
        f"peak{'s' * (peaks > 1)}; many more are usually recovered."
        if peaks
        else "At a coherence of 1 or more, not even one peak is guaranteed to be recovered."
    )
    return (
        f"Frequencies {frequency_text(worst.first)} and {frequency_text(worst.second)} "
        f"leak into each other most. {promise}"
    )


def score(schedule: Schedule, *, progress: Progress | None = None) -> Score:
    """Compute every figure of merit for a schedule, as `nmrlib score` does.

    Parameters
    ----------
    schedule : Schedule
        From `nmrlib.sampling.new_schedule` or `nmrlib.io.read_schedule`.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    Score

    Examples
    --------
    Every second point cannot tell a frequency from its alias:

    >>> from nmrlib.sampling import Schedule
    >>> round(score(Schedule.from_points(range(0, 64, 2), 64)).coherence, 6)
    1.0
    """
    schedule = getattr(schedule, "schedule", schedule)  # of a Plan, a list or an Experiment
    if not isinstance(schedule, Schedule):
        raise TypeError(
            f"score takes a Schedule, not a {type(schedule).__name__}. Read a file with "
            "nmrlib.io.read_schedule, or give a list of points to Schedule.from_points."
        )
    worst, full = worst_pair(schedule, progress=progress), schedule.is_full_component
    return Score(
        grid=schedule.shape,
        points=len(schedule.points),
        reads=schedule.count,
        coverage=schedule.coverage,
        coherence=worst.value,
        pair=(worst.first, worst.second),
        origin_coherence=worst.value if full else coherence(schedule, (0,) * len(schedule.shape)),
        peak_to_sidelobe=peak_to_sidelobe(schedule) if full else None,
        guaranteed_sparsity=sparsity_on_grid(worst.value, prod(schedule.shape)),
        explanation=explain(schedule, worst),
    )


def rival_schedules(schedule: Schedule, seed: int = 0) -> dict[str, Schedule]:
    """Make a Poisson-gap and a random schedule that take as long to measure as this one.

    Parameters
    ----------
    schedule : Schedule
        The one to compare them with.
    seed : int, default 0
        For their random choices.

    Returns
    -------
    dict
        The two, under "Poisson-gap" and "Random".
    """
    count = max(1, round(schedule.count / schedule.mask.shape[-1]))
    return {
        # Another seed, or a generated schedule would be compared with itself.
        title: nus(schedule.shape, count=count, method=title.lower(), origin=True, rng=seed + 1)
        for title in ("Poisson-gap", "Random")
    }
