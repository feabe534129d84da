"""Whether a schedule that lies beside the data is theirs, and the grid that it needs."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.decisions import Remarks
from nmrlib.io._schedules import (
    MAX_SCHEDULE_BYTES,
    ScheduleList,
    names_components,
    read_schedule_list,
)
from nmrlib.io._table import parse_table, without_empty_edges
from nmrlib.io.files import read_text
from nmrlib.io.spectrometers import _evidence
from nmrlib.io.spectrometers._rows import Layout, Options, checked_grid, listed, recorded
from nmrlib.sampling import as_grid


def _with_grid(path: Path, options: Options) -> ScheduleList | None:
    """A schedule that states its grid. One in nmrlib's formats must, or have it given."""
    if names_components(path, options.format):
        return read_schedule_list(path, options.grid, format=options.format)
    with suppress(ValueError):
        return read_schedule_list(path, format=options.format)
    return None


def least_grid(path: Path, d: int, options: Options) -> Shape:
    """The grid that a schedule file states, or else the smallest that holds its points."""
    if found := _with_grid(path, options):
        return found.schedule.shape
    table = parse_table(read_text(path, MAX_SCHEDULE_BYTES), path.name)
    least = np.nan_to_num(without_empty_edges(table.values), posinf=0).max(axis=0)
    least = least + (options.format not in ("biopack", "plain-1"))
    if len(least) != d:
        least = np.full(d, least.max())
    return as_grid([int(n) for n in (least[::-1] if options.format == "biopack" else least)])


def is_partial(path: Path, options: Options) -> bool:
    """Whether a file names each FID, and so fixes their order and their grid."""
    found = _with_grid(path, options)
    return found is not None and found.components is not None


def columns_in(path: Path, options: Options) -> int:
    """The number of dimensions that a schedule file lists."""
    if found := _with_grid(path, options):
        return len(found.schedule.shape)
    table = parse_table(read_text(path, MAX_SCHEDULE_BYTES), path.name)
    values = without_empty_edges(table.values)
    return 1 if len(values) == 1 or not values[:, 1:].any() else int(values.shape[1])


def in_turn(path: Path, counts: Sequence[int], options: Options) -> list[slice] | None:
    """Each plane's lines, if a list has those of planes with so many FIDs one after another."""
    try:
        found = read_schedule_list(path, least_grid(path, 1, options), format=options.format)
    except ValueError:  # reported when a plane is read by it
        return None
    lines = len(found.points)
    each = np.full(lines, 2) if found.components is None else found.components.sum(axis=1)
    ends, size = np.cumsum(each), lines // len(counts)
    if min(counts) > 0 and sum(counts) == ends[-1] and np.isin(np.cumsum(counts), ends).all():
        bounds = [0, *(np.searchsorted(ends, np.cumsum(counts)) + 1).tolist()]
    elif lines % len(counts) == 0 and len(np.unique(found.points)) < lines:  # perhaps unfinished
        if (each.reshape(-1, size).sum(axis=1) < counts).any():
            return None
        bounds = list(range(0, lines + 1, size))
    else:
        return None
    return [slice(*pair) for pair in pairwise(bounds)] if len(counts) > 1 else None


def checked(
    rows: Array, path: Path, sizes: Sequence[int], d: int, options: Options, remarks: Remarks
) -> Layout:
    """FIDs of d indirect dimensions that follow a schedule file, on a grid of these sizes."""
    if len(grid := checked_grid(sizes, path.name)) != d:
        raise ValueError(f"The data have {d} indirect dimensions, but the grid has {len(grid)}.")
    return listed(rows, path, grid, options, remarks)


def likely_grid(least: Shape, stated: Sequence[float]) -> Shape:
    """Sizes that may be stale are believed where the schedule nearly fills them."""
    return as_grid([int(s if n <= s < 1.25 * n else n) for s, n in zip(stated, least, strict=True)])


def looks_full(in_full: tuple[Array, Array], each: int, transformed: bool = False) -> bool:
    """Whether FIDs give taller peaks in the order of the grid than in a random one."""
    if in_full[1].max(axis=0).min() < 2:  # a "dimension" that only holds a point's four FIDs
        return False
    shuffled = in_full[0], np.random.default_rng(0).permutation(in_full[1])
    return bool(_evidence.sharper(in_full, shuffled, each, transformed))


def follows(
    path: Path,
    rows: Array,
    in_full: tuple[Array, Array],
    each: int,
    options: Options,
    transformed: bool = False,
) -> tuple[bool | None, int]:
    """Whether the FIDs were taken in a schedule's order, or None if they do not show it.

    `in_full` holds the FIDs and points as they would be if fully sampled. Also returns how many
    more FIDs the schedule lists than there are.
    """
    least = least_grid(path, in_full[1].shape[1], options)
    layout, count = listed(rows, path, least, options, Remarks()), recorded(rows)
    if layout.components is not None:  # only nmrlib writes such lists, so it is there on purpose
        spare = layout.fids(each) - count
        return (None if spare >= 0 else False), spare
    points = layout.points
    spare = each * len(points) - count
    verdict = _evidence.sharper((rows[:count], points), in_full, each, transformed)
    in_order = points.shape[1] == 1 and np.array_equal(points[:, 0], np.arange(len(points)))
    return (False if verdict is None and (spare < 0 or in_order) else verdict), spare
