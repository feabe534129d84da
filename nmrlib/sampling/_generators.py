"""Generators for each family of schedules in Monajemi et al., sections 2 and 7.

Without a `scheme` the grid covers the indirect dimensions and each component is one complex read.
With one, the grid is (T1, T2, T3), the last dimension is the direct one, and the scheme pairs the
eight components into four reads. The `approach` says how often the random choices are made anew.
"""

from collections.abc import Mapping, Sequence
from math import ceil, isclose, prod
from types import MappingProxyType

import numpy as np

from nmrlib._types import Array, Seed, Shape
from nmrlib.sampling._points import DECAY, METHODS, choose_points
from nmrlib.sampling._schedule import Schedule, as_grid, grid_text

SCHEMES: Mapping[str, tuple[tuple[int, int], ...]] = MappingProxyType(
    {
        "S1": ((0, 1), (2, 3), (4, 5), (6, 7)),
        "S2": ((0, 2), (1, 3), (4, 7), (5, 6)),
        "S3": ((0, 3), (1, 5), (2, 6), (4, 7)),
        "S4": ((0, 4), (1, 5), (2, 6), (3, 7)),
    }
)
"""The two components in each of the reads a, b, c, d. Only S4 is quadrature detection."""

APPROACHES: Mapping[str, str] = MappingProxyType({"A1": "pixel", "A2": "indel", "A3": "plane"})
"""The unit that gets a random choice of its own: each (t1, t2, t3), each (t1, t2) or each t1."""

KINDS: Mapping[str, str] = MappingProxyType(
    {
        "uniform": "Uniform",
        "nus": "NUS",
        "rpd": "Random phase detection",
        "fcpcs": "Fixed-cardinality PCS",
        "pcs": "Equal-coverage PCS",
        "general": "General PCS",
    }
)
"""The families that `make_schedule` knows, with their titles."""

_ROUNDING = 1e-9
"""Coverages that differ by less than this are equal."""


class _Layout:
    """The units that a generator chooses for, and the reads it chooses among."""

    def __init__(self, shape: int | Sequence[int], scheme: str | None, approach: str) -> None:
        self.grid = as_grid(shape)
        if scheme is not None and scheme not in SCHEMES:
            raise ValueError(f"There is no scheme {scheme!r}; choose from {', '.join(SCHEMES)}.")
        if approach not in APPROACHES:
            raise ValueError(f"There is no approach {approach!r}; choose from A1, A2, A3.")
        if scheme is not None and len(self.grid) != 3:
            raise ValueError(
                f"Scheme {scheme} pairs the eight components of a three-dimensional experiment, so "
                f"it needs a grid T1 × T2 × T3 with the direct dimension last, "
                f"not {grid_text(self.grid)}."
            )
        if scheme is None and approach == "A1":
            raise ValueError(
                "Approach A1 chooses anew at each point of the direct dimension, so it needs a "
                "scheme (S1 to S4) and a grid T1 × T2 × T3."
            )
        varying = {"A1": 3, "A2": 2 if scheme else len(self.grid), "A3": 1}[approach]
        self.units: Shape = self.grid[:varying]
        self.unit = APPROACHES[approach]
        self.read_of = np.arange(2 ** len(self.grid))
        for read, pair in enumerate(SCHEMES[scheme] if scheme else ()):
            self.read_of[list(pair)] = read
        self.reads = int(self.read_of.max()) + 1

    def count(self, coverage: float | None, count: int | None = None) -> int:
        """How many units a coverage, or a count, asks for."""
        return _how_many(prod(self.units), f"{self.unit}s", coverage, count)

    def spread(self, chosen: Array) -> Schedule:
        """Turn a choice of shape (*units, reads) into a schedule on the whole grid."""
        frozen = (1,) * (len(self.grid) - len(self.units))
        mask = chosen[..., self.read_of].reshape(*self.units, *frozen, -1)
        return Schedule(np.broadcast_to(mask, (*self.grid, self.read_of.size)))


def _how_many(total: int, things: str, coverage: float | None, count: int | None) -> int:
    if coverage is not None and count is None:
        if not 0 < coverage <= 1:
            raise ValueError(f"A coverage is a fraction above 0 and at most 1, not {coverage:g}.")
        if (count := int(coverage * total + 0.5)) == 0:
            raise ValueError(
                f"A coverage of {coverage:g} keeps none of the {total} {things}, "
                "so the schedule would be empty."
            )
    elif coverage is not None or count is None:
        raise ValueError("Give either a coverage or a count, and not both.")
    if count == 0:
        raise ValueError("A count of 0 would leave the schedule empty.")
    if not 1 <= count <= total or count != int(count):
        raise ValueError(f"Cannot choose {count} of the grid's {total} {things}.")
    return int(count)


def uniform(shape: int | Sequence[int]) -> Schedule:
    """Measure every component of every grid point.

    Parameters
    ----------
    shape : int or sequence of int
        The grid's size in each of its 1 to 3 dimensions.

    Returns
    -------
    Schedule
        With a coverage of 1.
    """
    grid = as_grid(shape)
    return Schedule(np.ones((*grid, 2 ** len(grid)), dtype=bool))


def nus(
    shape: int | Sequence[int],
    coverage: float | None = None,
    *,
    count: int | None = None,
    method: str = "random",
    decay: float = DECAY,
    origin: bool = False,
    rng: Seed = None,
) -> Schedule:
    """Make a non-uniform sampling (NUS) schedule: every component at some of the grid points.

    Parameters
    ----------
    shape : int or sequence of int
        The grid's size in each of its 1 to 3 dimensions.
    coverage : float, optional
        The fraction of the points to measure, above 0 and at most 1.
    count : int, optional
        The exact number of points, in place of `coverage`.
    method : str, default "random"
        How the points are chosen: one of `METHODS`.
    decay : float, default 2.0
        The exponential, deterministic and quantile methods follow the density exp(−decay Σ
        t_j/T_j). From 0 to 100.
    origin : bool, default False
        Move the earliest point to time zero if need be. Poisson-gap and deterministic schedules
        always start there.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    Schedule
        Its `points` are the increments to measure.

    Raises
    ------
    ValueError
        Unless exactly one of `coverage` and `count` is given, and the grid has room for it.

    Examples
    --------
    >>> schedule = nus(128, 0.25, method="poisson-gap", rng=1)
    >>> schedule
    <Schedule on 128: 64 of 256 components, δ = 0.25>
    >>> schedule.points.shape
    (32, 1)
    """
    grid = as_grid(shape)
    count = _how_many(prod(grid), "points", coverage, count)
    chosen = choose_points(grid, count, method, decay, origin, np.random.default_rng(rng))
    return Schedule(np.repeat(chosen[..., None], 2 ** len(grid), axis=-1))


def pcs(
    shape: int | Sequence[int],
    indel_coverage: float = 1.0,
    component_coverage: float = 0.5,
    *,
    scheme: str | None = None,
    approach: str = "A2",
    method: str = "random",
    decay: float = DECAY,
    origin: bool = False,
    rng: Seed = None,
) -> Schedule:
    """Make a schedule for fixed-cardinality partial-component sampling (FCPCS).

    Some units are chosen as in `nus`, and each gets its own random subset of the reads. The units
    are indels under A2, pixels under A1 and planes under A3, so δc = 1 is NUS of those units.

    Parameters
    ----------
    shape : int or sequence of int
        The grid's size in each of its 1 to 3 dimensions.
    indel_coverage : float, default 1.0
        δi, the fraction of the units that is chosen.
    component_coverage : float, default 0.5
        δc, the fraction of the reads at each. It must come to a whole number of reads.
    scheme : {"S1", "S2", "S3", "S4"}, optional
        One of `SCHEMES`, for a grid (T1, T2, T3) whose last dimension is the direct one. Without
        it, the grid covers the indirect dimensions and each component is one read.
    approach : {"A1", "A2", "A3"}, default "A2"
        The unit that gets its own random choice: a pixel, an indel or a plane. A1 needs a scheme.
    method, decay, origin
        As in `nus`.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    Schedule
        With the coverage δ = δi δc.

    Examples
    --------
    >>> schedule = pcs((16, 16), indel_coverage=0.5, component_coverage=0.25, rng=1)
    >>> schedule.coverage, schedule.is_full_component
    (0.125, False)
    """
    layout, rng = _Layout(shape, scheme, approach), np.random.default_rng(rng)
    wanted = component_coverage * layout.reads
    if not 0.5 < wanted <= layout.reads or not isclose(wanted, round(wanted)):
        allowed = ", ".join(f"{n / layout.reads:g}" for n in range(1, layout.reads + 1))
        raise ValueError(
            f"Each {layout.unit} has {layout.reads} reads and a read cannot be split, so the "
            f"component coverage must be one of {allowed}, not {component_coverage:g}."
        )
    visited = choose_points(layout.units, layout.count(indel_coverage), method, decay, origin, rng)
    subsets = np.array(
        [
            [subset >> read & 1 for read in range(layout.reads)]
            for subset in range(2**layout.reads)
            if subset.bit_count() == round(wanted)
        ],
        dtype=bool,
    )
    return layout.spread(
        subsets[rng.integers(len(subsets), size=layout.units)] & visited[..., None]
    )


def rpd(
    shape: int | Sequence[int], *, scheme: str | None = None, approach: str = "A2", rng: Seed = None
) -> Schedule:
    """Make a schedule for random phase detection: every indel, with one read chosen at random.

    Parameters
    ----------
    shape : int or sequence of int
        The grid's size in each of its 1 to 3 dimensions.
    scheme, approach
        As in `pcs`.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    Schedule
        With a coverage of one over the number of reads.

    Examples
    --------
    >>> rpd((16, 16), rng=1)
    <Schedule on 16 × 16: 256 of 1024 components, δ = 0.25>
    """
    reads = _Layout(shape, scheme, approach).reads
    return pcs(shape, 1.0, 1 / reads, scheme=scheme, approach=approach, rng=rng)


def equal_coverage_pcs(
    shape: int | Sequence[int],
    coverage: float,
    *,
    scheme: str | None = None,
    approach: str = "A2",
    method: str = "random",
    decay: float = DECAY,
    origin: bool = False,
    rng: Seed = None,
) -> Schedule:
    """Give each read its own NUS schedule of the same size: the "PCS" of the paper's tables.

    Parameters
    ----------
    shape : int or sequence of int
        The grid's size in each of its 1 to 3 dimensions.
    coverage : float
        δ, the fraction of the units at which each read is measured.
    scheme, approach
        As in `pcs`.
    method, decay, origin
        As in `nus`.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    Schedule
        An indel may have any number of reads.
    """
    layout, rng = _Layout(shape, scheme, approach), np.random.default_rng(rng)
    count = layout.count(coverage)
    each = [
        choose_points(layout.units, count, method, decay, origin, rng) for _ in range(layout.reads)
    ]
    return layout.spread(np.stack(each, axis=-1))


def general_pcs(
    shape: int | Sequence[int],
    coverage: float,
    *,
    scheme: str | None = None,
    approach: str = "A2",
    origin: bool = False,
    rng: Seed = None,
) -> Schedule:
    """Choose a fraction of all reads at random, so an indel may have any number of them.

    Parameters
    ----------
    shape : int or sequence of int
        The grid's size in each of its 1 to 3 dimensions.
    coverage : float
        δ, the fraction of all reads that is measured.
    scheme, approach
        As in `pcs`.
    origin : bool, default False
        Move the earliest read to be the first read at time zero, if need be.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    Schedule
        The reads may differ in how often they are measured.
    """
    layout = _Layout(shape, scheme, approach)
    slots = (*layout.units, layout.reads)
    count = _how_many(prod(slots), "reads", coverage, None)
    rng = np.random.default_rng(rng)
    return layout.spread(choose_points(slots, count, "random", DECAY, origin, rng))


def make_schedule(
    kind: str,
    shape: int | Sequence[int],
    coverage: float | None = None,
    *,
    component_coverage: float | None = None,
    scheme: str | None = None,
    approach: str = "A2",
    method: str = "random",
    decay: float = DECAY,
    origin: bool = False,
    rng: Seed = None,
) -> Schedule:
    """Make a schedule of any family at a given total coverage, for equal-time comparisons.

    Parameters
    ----------
    kind : {"uniform", "nus", "rpd", "fcpcs", "pcs", "general"}
        One of `KINDS`. "fcpcs" is made by `pcs`, and "pcs" by `equal_coverage_pcs`. "rpd" takes one
        read an indel, and skips indels too when δ is below that.
    shape : int or sequence of int
        The grid's size in each of its 1 to 3 dimensions.
    coverage : float, optional
        δ, the fraction of all components. Only "uniform" and "rpd" can do without it.
    component_coverage : float, optional
        δc, for "fcpcs" only. By default it is the least that reaches δ.
    scheme, approach
        As in `pcs`.
    method, decay, origin
        As in `nus`. The kind "general" allows only the method "random".
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.

    Returns
    -------
    Schedule
        Its coverage is δ, rounded to whole units.

    Raises
    ------
    ValueError
        If the kind cannot reach the coverage, or does not allow an option.

    Examples
    --------
    >>> [make_schedule(kind, (16, 16), 0.25, rng=1).count for kind in ("nus", "rpd", "pcs")]
    [256, 256, 256]
    """
    if kind not in KINDS:
        raise ValueError(f"There is no kind {kind!r}; choose from {', '.join(KINDS)}.")
    layout = _Layout(shape, scheme, approach)
    if component_coverage is not None and kind != "fcpcs":
        raise ValueError(f"Only the kind fcpcs takes a component coverage, not {kind}.")
    if kind == "uniform":
        if coverage not in (None, 1):
            raise ValueError(f"Uniform sampling has a coverage of 1, not {coverage:g}.")
        return uniform(shape)
    if coverage is None:
        if kind != "rpd":
            raise ValueError(f"A schedule of the kind {kind} needs a coverage.")
        coverage = 1 / layout.reads
    _how_many(prod(layout.units) * layout.reads, "reads", coverage, None)
    if kind == "general":
        if method != "random":
            raise ValueError(
                f"General PCS draws its reads at random, so it cannot be "
                f"{METHODS.get(method, method).lower()}. Use equal-coverage PCS for that."
            )
        return general_pcs(
            shape, coverage, scheme=scheme, approach=approach, origin=origin, rng=rng
        )
    if kind == "pcs":
        return equal_coverage_pcs(
            shape, coverage, scheme=scheme, approach=approach,
            method=method, decay=decay, origin=origin, rng=rng,
        )  # fmt: skip
    if component_coverage is None:
        fewest = ceil(coverage * layout.reads - _ROUNDING)
        component_coverage = {"nus": layout.reads, "rpd": 1, "fcpcs": fewest}[kind] / layout.reads
    if coverage > component_coverage + _ROUNDING:
        raise ValueError(
            f"{KINDS[kind]} with {component_coverage * layout.reads:g} of {layout.reads} reads at "
            f"each {layout.unit} covers at most δ = {component_coverage:g}, not {coverage:g}."
        )
    return pcs(
        shape, min(1.0, coverage / component_coverage), component_coverage, scheme=scheme,
        approach=approach, method=method, decay=decay, origin=origin, rng=rng,
    )  # fmt: skip
