"""What all formats share: a list of FIDs, to be sorted into cosine and sine reads on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass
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
    """What the user has said about an experiment."""

    schedule: Path | None = None
    grid: Sequence[int] | None = None
    format: str | None = None
    alternate: bool | None = None
    uniform: bool = False
    swap_columns: bool | None = None
    as_spectrum: bool = False
    alternate_in: tuple[str, ...] = ()
    quadrature: tuple[str, ...] = ()

    def alternates(self, j: int) -> bool | None:
        """Whether indirect dimension j, from 0, is to have the States-TPPI signs."""
        return f"t{j + 1}" in self.alternate_in if self.alternate_in else self.alternate

    def pairs(self, j: int) -> str | None:
        """The quadrature that was given for it."""
        return self.quadrature[j % len(self.quadrature)] if self.quadrature else None


def checked_grid(sizes: Sequence[int], source: str) -> Shape:
    """Refuse a grid that no spectrometer fills, before any memory is taken for it."""
    if max(sizes) > MAX_INCREMENTS or prod(sizes) > MAX_INDIRECT_POINTS:
        raise ValueError(
            f"{source} gives a grid of {grid_text(sizes)} points. The limit is "
            f"{MAX_INCREMENTS:,} in a dimension and {MAX_INDIRECT_POINTS:,} in all; `grid` sets "
            "the true size."
        )
    return as_grid(sizes)


def listed_points(path: Path, grid: Shape, options: Options, remarks: Remarks) -> Array:
    """The points of a schedule file, in the order of acquisition."""
    listed = read_schedule_list(path, grid, format=options.format)
    if not listed.schedule.is_full_component:
        raise ValueError(
            f"{path.name} is a partial-component schedule, for which spectrometers have no "
            "standard layout. Arrange the reads yourself and call nmrlib.recovery.reconstruct."
        )
    remarks.notes.extend(listed.notes)
    return listed.points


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
    rows: Array, points: Array, each: int, name: str, source: str, remarks: Remarks
) -> tuple[Array, Array]:
    """Give each point its `each` FIDs, and leave out those that were never recorded."""
    count = recorded(rows)
    if count > each * len(points):
        raise ValueError(
            f"{name} holds {count} FIDs, but {source} accounts for only {len(points)} points of "
            f"{each} FID{'s' * (each > 1)} each. They do not belong together."
        )
    groups = rows[: count // each * each].reshape(-1, each, rows.shape[1])
    whole = np.flatnonzero(np.all(groups.any(axis=2), axis=1))
    if not whole.size:
        raise ValueError(f"{name} holds no complete point: it is empty or all zeros.")
    if whole.size < len(points):
        cause = (
            "the acquisition seems to have stopped early"
            if count < each * len(points)
            else "the rest are blank"
        )
        remarks.notes.append(
            f"{name} holds {whole.size} of the {len(points)} points in {source}: {cause}. Those "
            "that it has are used."
        )
    return groups[whole], points[whole]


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
