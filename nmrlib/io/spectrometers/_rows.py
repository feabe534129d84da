"""What all formats share: a list of FIDs, to be sorted into cosine and sine reads on a grid."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from pathlib import Path

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.decisions import Remarks
from nmrlib.io._schedules import read_schedule_list
from nmrlib.sampling import as_grid, grid_text

MAX_INCREMENTS, MAX_INDIRECT_POINTS = 2**15, 2**20

STATES = np.eye(2, dtype=np.complex64)
ECHO_ANTIECHO = np.array([[1, 1], [1j, -1j]], dtype=np.complex64)
"""Each takes a pair of FIDs to its cosine and sine."""
QUADRATURES = {"states": STATES, "echo-antiecho": ECHO_ANTIECHO}


@dataclass(frozen=True)
class Options:
    """What the user has said about an experiment, and what its series has settled."""

    schedule: Path | None = None
    grid: Sequence[int] | None = None
    format: str | None = None
    alternate: bool | None = None
    uniform: bool = False
    swap_columns: bool | None = None
    as_spectrum: bool = False
    alternate_in: tuple[str, ...] = ()
    quadrature: tuple[str, ...] = ()
    loop_order: str | None = None
    lines: slice | None = None
    """This plane's part of a schedule that lists each plane's increments in turn."""
    first: Path | None = None
    """The file of the series' first plane, whose stored processing stands for this one's."""
    found: tuple[str, ...] = ()
    """The quadrature of the series' strongest plane, for files that are silent on it."""

    def alternates(self, j: int) -> bool | None:
        """Whether indirect dimension j, from 0, is to have the States-TPPI signs."""
        return f"t{j + 1}" in self.alternate_in if self.alternate_in else self.alternate

    def pairs(self, j: int) -> str | None:
        """The quadrature that was given for it."""
        return self.quadrature[j % len(self.quadrature)] if self.quadrature else None


@dataclass(frozen=True, eq=False)
class Layout:
    """FIDs with each point's together and t1's pair fastest, and the points that were planned."""

    rows: Array
    points: Array
    grid: Shape
    schedule: Path | None = None
    components: Array | None = None
    """Under a schedule that names components, those of each line's FIDs that the rows hold."""

    @cached_property
    def gathered(self) -> tuple[Array, Array, Array]:
        """Under such a schedule: the points, their components, and each FID's place among those.

        A point's FIDs come together here wherever they stand in the list, and a repeat begins anew.
        """
        assert self.components is not None
        seen, order = Counter[tuple[int, ...]](), dict[tuple[int, ...], int]()
        lines, components = np.nonzero(self.components)
        owners = []
        for point, component in zip(self.points[lines].tolist(), components.tolist(), strict=True):
            seen[*point, component] += 1
            owners.append(order.setdefault((*point, seen[*point, component]), len(order)))
        wanted = np.zeros((len(order), self.components.shape[1]), dtype=bool)
        wanted[owners, components] = True
        points = np.array(list(order), np.intp).reshape(-1, self.points.shape[1] + 1)[:, :-1]
        return points, wanted, np.c_[np.array(owners, np.intp), components]

    @property
    def partial(self) -> bool:
        """Whether any point is to go without some of its FIDs."""
        return self.components is not None and not self.gathered[1].all()

    @property
    def planned(self) -> Array:
        """The points at which anything is to be measured."""
        return self.points if self.components is None else self.gathered[0]

    def fids(self, each: int) -> int:
        """How many FIDs were planned, if a whole point has `each`."""
        return each * len(self.points) if self.components is None else int(self.components.sum())

    def part(self, lines: slice) -> "Layout":
        """With only these lines of its schedule."""
        components = None if self.components is None else self.components[lines]
        return replace(self, points=self.points[lines], components=components)


class NoCompletePoint(ValueError):
    """The refusal of an experiment that has not begun."""


def checked_grid(sizes: Sequence[int], source: str) -> Shape:
    """Refuse a grid that no spectrometer fills, before any memory is taken for it."""
    if max(sizes) > MAX_INCREMENTS or prod(sizes) > MAX_INDIRECT_POINTS:
        raise ValueError(
            f"{source} gives a grid of {grid_text(sizes)} points. The limit is "
            f"{MAX_INCREMENTS:,} in a dimension and {MAX_INDIRECT_POINTS:,} in all; `grid` sets "
            "the true size."
        )
    return as_grid(sizes)


def listed(rows: Array, path: Path, grid: Shape, options: Options, remarks: Remarks) -> Layout:
    """FIDs that follow a schedule file."""
    found = read_schedule_list(path, grid, format=options.format)
    remarks.notes.extend(n for n in found.notes if not (options.lines and "repeat a point" in n))
    return Layout(rows, found.points, grid, path, found.components).part(
        options.lines or slice(None)
    )


def check_cosines_and_sines(layout: Layout, pairs: Sequence[str]) -> None:
    """Refuse to apply a partial-component schedule to FIDs that are not its components."""
    if layout.schedule and layout.partial and set(pairs) != {"states"}:
        kind = next((f"{name} pairs" for name in pairs if name != "states"), "not in pairs")
        raise ValueError(
            f"{layout.schedule.name} is a partial-component schedule, which picks among each "
            f"point's cosine and sine FIDs. These FIDs are {kind}, and so are not cosines and "
            "sines by themselves. It needs States or States-TPPI data."
        )


def grid_points(grid: Shape) -> Array:
    """Every point of a grid, t1 fastest."""
    return np.indices(grid[::-1]).reshape(len(grid), -1)[::-1].T


def from_planes(rows: Array, grid: Shape) -> Array:
    """Reorder FIDs stored as (2 T2, 2 T1), perhaps unfinished, so that each indel's four adjoin."""
    planes = -(-len(rows) // (4 * grid[0]))
    rows = np.pad(rows, [(0, planes * 4 * grid[0] - len(rows)), (0, 0)])
    return rows.reshape(planes, 2, grid[0], 2, -1).swapaxes(1, 2).reshape(len(rows), -1)


def check_finite(rows: Array, name: str) -> None:
    """Refuse numbers that cannot have been measured."""
    if not np.isfinite(rows).all():
        raise ValueError(
            f"{name} holds values that are not finite; its data type may be misstated."
        )


def recorded(rows: Array) -> int:
    """The number of FIDs, without the blank ones that an unfinished acquisition leaves."""
    return int(np.flatnonzero(rows.any(axis=1)).max(initial=-1)) + 1


def sort_rows(
    layout: Layout, each: int, name: str, source: str, remarks: Remarks
) -> tuple[Array, Array, Array | None]:
    """Give each point its `each` FIDs, and leave out the points that were never recorded.

    Returns the reads, their points, and for a partial-component schedule which were measured.
    """
    rows, points, wanted = layout.rows, layout.points, layout.components
    count, planned = recorded(rows), layout.fids(each)
    if wanted is not None and wanted.shape[1] != each:
        raise ValueError(
            f"{source} names the cosine and sine FIDs of each point, but the FIDs in {name} are "
            "not in pairs, by their parameters. If they are cosines and sines all the same, say so "
            "with `quadrature='states'`."
        )
    if count > planned:
        lines = f"{len(points)} points of {each} FID{'s' * (each > 1)} each"
        raise ValueError(
            f"{name} holds {count} FIDs, but {source} accounts for only "
            f"{lines if wanted is None else planned}. They do not belong together."
        )
    if wanted is None:
        groups = rows[: count // each * each].reshape(-1, each, rows.shape[1])
        whole = np.flatnonzero(np.all(groups.any(axis=2), axis=1))
    else:
        points, wanted, places = layout.gathered
        groups = np.zeros((*wanted.shape, rows.shape[1]), rows.dtype)
        groups[*places[:count].T] = rows[:count]
        whole = np.flatnonzero(np.all(groups.any(axis=2) == wanted, axis=1))
        wanted = wanted if layout.partial else None
    if not whole.size:
        raise NoCompletePoint(f"{name} holds no complete point: it is empty or all zeros.")
    if whole.size < len(points):
        cause = (
            "the acquisition seems to have stopped early"
            if count < planned
            else "the rest are blank"
        )
        remarks.notes.append(
            f"{name} holds {whole.size} of the {len(points)} points in {source}: {cause}. Those "
            "that it has are used."
        )
    return groups[whole], points[whole], None if wanted is None else wanted[whole]


def combine(
    reads: Array, points: Array, j: int, matrix: Array, alternate: bool, backwards: bool = False
) -> Array:
    """Turn dimension j's pairs into cosine and sine, undoing States-TPPI signs or a mirroring."""
    if backwards:
        matrix = np.stack([matrix[0], -matrix[1]])
    pairs = reads.reshape(len(reads), -1, 2, 2**j * reads.shape[-1])
    reads = (matrix @ pairs).reshape(reads.shape)
    if alternate:
        reads[points[:, j] % 2 == 1] *= -1
    return reads
