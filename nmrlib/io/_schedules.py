"""Schedule files: the spectrometers' lists, and nmrlib's own formats for partial components."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType

import numpy as np

from nmrlib._types import Array, Seed, Shape
from nmrlib.decisions import Decided, sentence
from nmrlib.display import Rows
from nmrlib.hypercomplex import basis_names
from nmrlib.io._table import Table, parse_table, shorten, without_empty_edges
from nmrlib.io.files import PathLike, atomic, read_text
from nmrlib.io.guards import LIST
from nmrlib.options import Option, takes
from nmrlib.sampling import Schedule, as_grid, grid_text

SCHEDULE_FORMATS: Mapping[str, str] = MappingProxyType(
    {
        "bruker": "Bruker nuslist",
        "varian": "Varian sampling.sch",
        "biopack": "BioPack (from 1, t2 first)",
        "plain": "Plain list (from 0)",
        "plain-1": "Plain list (from 1)",
        "nmrlib": "nmrlib (partial components)",
        "fids": "A line for each FID",
    }
)
"""The names of the schedule formats, with their titles."""

FORMAT_VERSION = 1
MAX_SCHEDULE_BYTES = 20 * 10**6
"""The largest schedule file that is read."""
_FROM_ONE = ("biopack", "plain-1")
OWN_FORMATS = {"nmrlib": "nmrlib-schedule", "fids": "nmrlib-fids"}
"""The formats that name components, and the word with which a file in each begins."""


@dataclass(frozen=True, eq=False)
class ScheduleList(Decided):
    """A schedule as its file lists it.

    Attributes
    ----------
    schedule : Schedule
        What is measured, with each point once.
    points : ndarray
        Indices from 0, of shape (n, d) with t1 first, in the file's order and with its repeats.
        In a list of FIDs, those of one point that follow in ascending order count as one line.
    notes : tuple of str
        What was assumed or noticed while reading.
    components : ndarray or None
        Of shape (n, 2**d): which components each line asks for. None if all lines ask for all,
        unless the file lists FIDs, and so fixes their order.
    """

    schedule: Schedule
    points: Array
    notes: tuple[str, ...]
    components: Array | None = None

    def tables(self) -> list[Rows]:
        rows = [["Grid", grid_text(self.schedule.shape)], ["Lines", str(len(self.points))]]
        return [[*rows, ["Coverage", f"{self.schedule.coverage:.4f}"]]]


_READING = (
    Option("grid", "--grid", "Grid of the file",
           "The complex points of each indirect dimension, t1 first. It is needed unless the file "
           "states it.", int, "+", metavar="T"),
    Option("format", "--format", "File format",
           "By default a list counts from 0 with t1 first, as Bruker's and Varian's do. nmrlib's "
           "own formats are recognised by their headings.", choices=SCHEDULE_FORMATS),
)  # fmt: skip


def _check_format(format: str | None) -> None:
    if format is not None and format not in SCHEDULE_FORMATS:
        raise ValueError(
            f"There is no format {format!r}; choose from {', '.join(SCHEDULE_FORMATS)}."
        )


def _stated(table: Table, *keywords: str) -> Shape | None:
    """The whole numbers after a keyword in the heading, if it is there."""
    for line in table.heading:
        first, *rest = re.split(r'[\s,;|"]+', re.sub(r"[.,]0+\b", "", line).strip(' ,;"'))
        if first.lower() in keywords and rest and all(word.isdecimal() for word in rest):
            return tuple(int(word) for word in rest)
    return None


def _format_of(table: Table, format: str | None, name: str) -> str | None:
    """A heading outranks what was said. A list of FIDs may have lost its own to a pulse program."""
    for own, keyword in OWN_FORMATS.items():
        if (version := _stated(table, keyword)) == (FORMAT_VERSION,):
            return own
        if version:
            raise ValueError(
                f"{name} is in version {grid_text(version)} of nmrlib's schedule format; this "
                f"release reads version {FORMAT_VERSION}. Upgrade nmrlib."
            )
    if format == "nmrlib":
        raise ValueError(
            f"{name} is not in nmrlib's format: it lacks the line 'nmrlib-schedule 1'."
        )
    return format


def names_components(path: Path, format: str | None) -> bool:
    """Whether a file is in one of nmrlib's own formats, even if it has faults further down."""
    table = parse_table(read_text(path, MAX_SCHEDULE_BYTES), path.name)
    return _format_of(table, format, path.name) in OWN_FORMATS


def _lines_of_fids(points: Array, phases: Array) -> tuple[Array, Array]:
    """Points and their components' flags, which give the same FIDs in the same order."""
    d = points.shape[1]
    component = phases.astype(np.intp) @ (1 << np.arange(d))
    begins = np.r_[True, np.diff(points, axis=0).any(axis=1) | (np.diff(component) <= 0)]
    flags = np.zeros((begins.sum(), 2**d), dtype=bool)
    flags[np.cumsum(begins) - 1, component] = True
    return points[begins], flags


def _grid(table: Table, grid: int | Sequence[int] | None, name: str) -> Shape:
    stated = _stated(table, "grid", "sizes")
    if grid is None:
        if stated is None:
            largest = ", ".join(f"{top:g}" for top in np.fmax.reduce(table.values)[:3])
            raise ValueError(
                f"{name} does not say how large its grid is, and that cannot be told from its "
                f"indices (the largest: {largest}). Give the grid in complex points; for Bruker "
                "data it is NusTD/2."
            )
        return as_grid(stated)
    if stated not in (None, as_grid(grid)):
        raise ValueError(
            f"{name} says its grid is {grid_text(stated or ())}, not {grid_text(as_grid(grid))}."
        )
    return as_grid(grid)


def _off_grid(values: Array, lines: Array, grid: Shape, format: str | None, name: str) -> str:
    """Name the first index that is off the grid, and a reading of the file that would fit."""
    base = int(format in _FROM_ONE)
    sizes = grid[::-1] if format == "biopack" else grid
    row, column = np.argwhere((values < base) | (values - base >= sizes))[0]
    message = (
        f"{name}, line {lines[row]}: index {values[row, column]:.0f} is off the grid "
        f"{grid_text(grid)}, where column {column + 1} runs from {base} to "
        f"{sizes[column] - 1 + base}."
    )
    readings = [
        (0, grid, "counts from 0: choose the format plain"),
        (1, grid, "counts from 1: choose the format plain-1"),
        (1, grid[::-1], "counts from 1 and has t2 first: choose the format biopack"),
        (
            0,
            grid[::-1],
            f"has its columns the other way round: give the grid as {grid_text(grid[::-1])}",
        ),
    ]
    for first, order, advice in readings:
        if ((values >= first) & (values - first < order)).all():
            return f"{message} The list would fit if it {advice}."
    return f"{message} Check the grid's size."


@takes(*_READING)
def read_schedule_list(
    path: PathLike, grid: int | Sequence[int] | None = None, *, format: str | None = None
) -> ScheduleList:
    """Read a schedule file, keeping the order of acquisition and notes on what was assumed.

    Parameters
    ----------
    path : path
        A nuslist, a sampling.sch, or any other list in one of the `SCHEDULE_FORMATS`.
    {options}

    Returns
    -------
    ScheduleList
    """
    _check_format(format)
    name = Path(path).name
    table = parse_table(read_text(path, MAX_SCHEDULE_BYTES), name)
    format = _format_of(table, format, name)
    own = format in OWN_FORMATS
    shape = _grid(table, grid, name)
    d, values, lines = len(shape), without_empty_edges(table.values), np.array(table.lines)
    width = d + (2**d if format == "nmrlib" else d if format == "fids" else 0)
    if width == 1 and values.shape[1] == 2 and not values[:, 1].any():
        values = values[:, :1]  # whole numbers written with a decimal comma
    elif width == 1 and len(values) == 1:
        values, lines = values.T, lines.repeat(values.size)
    if values.shape[1] != width:
        advice = " If it has a line for each FID, choose the format fids."
        raise ValueError(
            f"{name} has {values.shape[1]} column{'s' * (values.shape[1] > 1)}, but a schedule on "
            f"the grid {grid_text(shape)} has {width}."
            + (advice if not own and values.shape[1] == 2 * d else "")
        )
    if (broken := ~np.isfinite(values) | (values != np.round(values))).any():
        row, column = np.argwhere(broken)[0]
        found = "an empty cell" if np.isnan(values[row, column]) else f"{values[row, column]:g}"
        raise ValueError(f"{name}, line {lines[row]}: {found} is not a whole number.")
    indices, flags = values[:, :d], values[:, d:]
    points = (indices[:, ::-1] if format == "biopack" else indices) - (format in _FROM_ONE)
    if ((points < 0) | (points >= shape)).any():
        raise ValueError(_off_grid(indices, lines, shape, format, name))
    points = points.astype(np.intp)
    if (wrong := ~np.isin(flags, (0, 1)).all(axis=1)).any():
        rule = "a phase is 0 for the cosine or 1 for the sine"
        rule = rule if format == "fids" else "a component is marked 1 or 0"
        raise ValueError(f"{name}, line {lines[wrong][0]}: {rule}.")
    repeats = len(points) - len(np.unique(values if format == "fids" else points, axis=0))
    if format == "fids":
        points, flags = _lines_of_fids(points, flags)
    mask = np.zeros((*shape, 2**d), dtype=bool)
    np.logical_or.at(mask, tuple(points.T), flags == 1 if own else True)

    notes = []
    if table.heading and not own and _stated(table, "grid", "sizes") is None:
        notes.append(f"Skipped the heading {shorten(' '.join(table.heading))}.")
    if format is None and points.min() > 0:
        reason = (
            "No index is 0, yet the list was taken to count from 0. If it counts from 1, choose "
            "the format plain-1 or biopack."
        )
        first = "0, though none is; plain-1 and biopack count from 1"
        notes.append(sentence("first index", first, "format", "assumed", reason))
    elif points.any(axis=1).all():
        notes.append("The first grid point, where the signal is strongest, is not measured.")
    if repeats:
        what = "a point's FID; each FID" if format == "fids" else "a point; each point"
        notes.append(f"{repeats} of the {len(lines)} lines repeat {what} counts once.")
    components = None if flags.all() and format != "fids" else flags == 1
    return ScheduleList(Schedule(mask), points, tuple(notes), components)


@takes(*_READING)
def read_schedule(
    path: PathLike, grid: int | Sequence[int] | None = None, *, format: str | None = None
) -> Schedule:
    """Read a schedule file. `read_schedule_list` also gives its order, and what was assumed.

    Parameters
    ----------
    path : path
        A nuslist, a sampling.sch, or any other list in one of the `SCHEDULE_FORMATS`.
    {options}

    Returns
    -------
    Schedule
    """
    return read_schedule_list(path, grid, format=format).schedule


def format_schedule(schedule: Schedule, format: str | None = None, *, shuffle: Seed = None) -> str:
    """Return the text of a schedule file.

    Parameters
    ----------
    schedule : Schedule
        What to list.
    format : str, optional
        One of `SCHEDULE_FORMATS`. The default is Bruker's, or nmrlib's for partial components.
    shuffle : int or Generator, optional
        A seed, with which all points but the first come in random order. An acquisition that is
        stopped early then still covers the whole grid. Without it, t1 changes fastest.

    Returns
    -------
    str
    """
    _check_format(format)
    format = format or ("bruker" if schedule.is_full_component else "nmrlib")
    if format not in OWN_FORMATS and not schedule.is_full_component:
        raise ValueError(
            f"The format {format} lists whole grid points and cannot say which components to "
            "measure. Write a partial-component schedule in the format nmrlib or fids."
        )
    rows = schedule.points
    rows = rows[np.lexsort(rows.T)]
    if shuffle is not None:
        np.random.default_rng(shuffle).shuffle(rows[1:])
    heading = []
    if format in OWN_FORMATS:
        d, flags = len(schedule.shape), schedule.mask[tuple(rows.T)]
        if format == "fids":
            line, component = np.nonzero(flags)
            rows, flags = rows[line], component[:, None] >> np.arange(d) & 1
        titles = [f"phase{j + 1}" for j in range(d)] if format == "fids" else basis_names(d)
        heading = [
            f"{OWN_FORMATS[format]} {FORMAT_VERSION}",
            f"grid {' '.join(map(str, schedule.shape))}",
            f"# {' '.join([f't{j + 1}' for j in range(d)] + titles)}",
        ]
        rows = np.hstack([rows, flags])
    rows = (rows[:, ::-1] if format == "biopack" else rows) + (format in _FROM_ONE)
    return "\n".join([*heading, *(" ".join(map(str, row)) for row in rows.tolist()), ""])


def write_schedule(
    path: PathLike,
    schedule: Schedule,
    format: str | None = None,
    *,
    shuffle: Seed = None,
    overwrite: bool = False,
) -> None:
    """Write a schedule for a spectrometer, whole or not at all.

    Parameters
    ----------
    path : path
        The file to write.
    schedule : Schedule
        What to list.
    format : str, optional
        One of `SCHEDULE_FORMATS`. The default is Bruker's, or nmrlib's for partial components.
    shuffle : int or Generator, optional
        A seed, with which all points but the first come in random order. An acquisition that is
        stopped early then still covers the whole grid. Without it, t1 changes fastest.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    """
    text = format_schedule(schedule, format, shuffle=shuffle)
    with atomic(path, overwrite, LIST) as scratch:
        scratch.write_bytes(text.encode("ascii"))
