"""The ways of measuring less that a rehearsal compares, at equal time."""

from collections.abc import Mapping
from dataclasses import replace
from math import prod, sqrt
from types import MappingProxyType

import numpy as np

from nmrlib._types import Seed, Shape
from nmrlib.recovery.processing._experiment import Experiment
from nmrlib.sampling import Schedule, new_schedule

SAMPLINGS: Mapping[str, str] = MappingProxyType(
    {
        "poisson-gap": "Poisson-gap NUS",
        "quantile": "Quantile NUS",
        "random": "Random NUS",
        "pcs": "PCS",
        "rpd": "RPD",
        "stop-early": "Stopping early",
    }
)
"""The ways of measuring less that `rehearse` compares, with their titles."""

NUS, PARTIAL, EARLY = ("poisson-gap", "quantile", "random"), ("pcs", "rpd"), "stop-early"


def kind_and_method(sampling: str) -> tuple[str, str]:
    """A sampling in the words of `new_schedule`, which has none for stopping early."""
    if sampling in PARTIAL:
        # They get the same bias to early times as their rival, or it would win on that alone.
        return sampling, "poisson-gap"
    return "uniform" if sampling == EARLY else "nus", sampling


def most_points(sampling: str, grid: Shape) -> int:
    """The longest time that a sampling can use. RPD takes only one of each point's FIDs."""
    return prod(grid) // (2 ** len(grid) if sampling == "rpd" else 1)


def why_not_partial(experiment: Experiment) -> str:
    """Why dropping single FIDs of these data would not be PCS; nothing if it would be."""
    if experiment.magnitude:
        return "these data have one FID for each t1"
    if "echo-antiecho" in experiment.quadrature:
        return "these FIDs are echo and antiecho, and it takes both to make a cosine or a sine"
    return ""


def shortened(grid: Shape, count: int) -> Shape:
    """The grid of an experiment that stops early: in 3D, of much the same proportions."""
    if len(grid) == 1:
        return (count,)
    first = min(max(round(grid[0] * sqrt(count / prod(grid))), 1), count)
    return first, min(count // first, grid[1])


def draw(sampling: str, grid: Shape, count: int, rng: Seed) -> Schedule:
    """A schedule with the first point, and as many FIDs as `count` whole points have."""
    if sampling != EARLY:
        kind, method = kind_and_method(sampling)
        return new_schedule(grid, count=count, kind=kind, method=method, rng=rng)
    return Schedule.from_points(np.argwhere(np.ones(shortened(grid, count))), grid)


def undersampled(experiment: Experiment, schedule: Schedule) -> Experiment:
    """The experiment as it would be, had only the schedule's FIDs been measured."""
    wanted = schedule.mask[*experiment.points.T]
    rows = wanted.any(axis=1)
    reads, points = experiment.reads[rows], experiment.points[rows]
    if schedule.is_full_component:
        return replace(experiment, reads=reads, points=points)
    measured = wanted[rows]
    return replace(experiment, reads=reads * measured[..., None], points=points, measured=measured)
