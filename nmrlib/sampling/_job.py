"""A schedule to run on a spectrometer, with the defaults that practice calls for."""

from collections.abc import Sequence
from math import prod

from nmrlib._types import Seed
from nmrlib.options import Option, takes
from nmrlib.sampling._generators import APPROACHES, KINDS, SCHEMES, make_schedule
from nmrlib.sampling._points import DECAY, METHODS
from nmrlib.sampling._schedule import Schedule, as_grid


@takes(
    Option("grid", "--grid", "Grid", "The complex points of each indirect dimension, t1 first.",
           int, "+", metavar="T"),
    Option("coverage", "--coverage", "Coverage δ",
           "The fraction of all FIDs to measure, such as 0.25.", float),
    Option("count", "--count", "Count",
           "Or the measuring time, as a number of whole grid points.", int),
    Option("kind", "--kind", "Kind", "The family of schedule.", choices=KINDS),
    Option("method", "--method", "Points chosen",
           "How points are chosen: by default Poisson-gap for NUS, and otherwise at random.",
           choices=METHODS),
    Option("decay", "--decay", "Bias decay",
           "The bias of a weighted method to early times: the longest evolution time over T2.",
           float),
    Option("component_coverage", "--component-coverage", "Reads an indel",
           "For fcpcs, the fraction of the FIDs at each grid point that is visited.", float),
    Option("scheme", "--scheme", "Scheme",
           "How components are paired into reads. The grid's third dimension is then the direct.",
           choices={name: name for name in SCHEMES}),
    Option("approach", "--approach", "Approach", "Choose reads by pixel, indel or plane.",
           choices=APPROACHES),
    Option("origin", "--no-origin", "First point",
           "Whether to insist on the first grid point, where the signal is strongest.", bool,
           choices={True: "Always", False: "By chance"}, switches={False: "--no-origin"}),
)  # fmt: skip
def new_schedule(
    grid: int | Sequence[int],
    coverage: float | None = None,
    *,
    count: int | None = None,
    kind: str = "nus",
    method: str | None = None,
    decay: float = DECAY,
    component_coverage: float | None = None,
    scheme: str | None = None,
    approach: str = "A2",
    origin: bool = True,
    rng: Seed = None,
) -> Schedule:
    """Make a schedule to measure with, as `nmrlib schedule` does.

    By default it is Poisson-gap NUS with the first point. `make_schedule` and the other generators
    default to the papers' plain random choice. `nmrlib.coherence.sensitivity` says what the
    schedule gains for a given line width, and its `span` is the `decay` that matches that line.

    Parameters
    ----------
    {options}
    rng : int or Generator, optional
        A seed, which repeats the schedule.

    Returns
    -------
    Schedule

    Examples
    --------
    >>> schedule = new_schedule(512, count=128, rng=0)
    >>> schedule.coverage, schedule.points[0].tolist()
    (0.25, [0])
    """
    points = prod(as_grid(grid))
    if count is not None and coverage is not None:
        raise ValueError("Give `coverage` or `count`, not both.")
    if count is not None and not 1 <= count <= points:
        raise ValueError(f"`count` must lie between 1 and the grid's {points} points, not {count}.")
    if count is None and coverage is None and kind not in ("uniform", "rpd"):
        raise ValueError("Say how much to measure, with `coverage` or `count`.")
    return make_schedule(
        kind,
        grid,
        coverage if count is None else count / points,
        component_coverage=component_coverage,
        scheme=scheme,
        approach=approach,
        method=method or ("poisson-gap" if kind == "nus" else "random"),
        decay=decay,
        origin=origin,
        rng=rng,
    )
