"""Peak lists, from which schedules are designed."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._peak_axes import MOST_TOGETHER, for_design, like_protons
from nmrlib.io._peak_tables import PeakTable, parse_peak_table
from nmrlib.io._table import SPREADSHEET_ERROR, Table, parse_table, shorten, without_empty_edges
from nmrlib.io.files import PathLike, read_text
from nmrlib.options import Option, takes
from nmrlib.precision import Peaks

MAX_PEAK_BYTES = 2 * 10**6
"""The largest peak list that is read."""
_GAP = rf"nan|inf(?:inity)?|#?n/a|{SPREADSHEET_ERROR}"
# An assignment such as G47N-H, with the numbers that follow it.
_NAMED = re.compile(
    rf'\s*"?(?!nan\b)([a-z?][^\s,;"]*)"?\s*[\s,;]((?:{_GAP}|[-−+\d.,;e\s"])*)(#.*)?', re.I
)


def _split_name(line: str, least: int) -> tuple[str, str]:
    match = _NAMED.fullmatch(line[:500])
    cells = re.split(r"\s+|;|,", match[2]) if match else []
    values = sum(bool(re.search(rf"\d|{_GAP}", cell, re.I)) for cell in cells)
    if not match or values < least:
        return "", line
    return match[1] if match[1].strip("?-") else "", match[2]


def _for_each(values: ArrayLike | None, dimensions: int, what: str) -> Array | None:
    if values is None:
        return None
    found = np.array(values, dtype=float, ndmin=1)
    if found.shape != (dimensions,) or not (np.isfinite(found) & (found > 0)).all():
        raise ValueError(f"Give one {what}, above 0, for each indirect dimension.")
    return found


def _like_shifts(values: Array) -> bool:
    """Whether these columns could be a spectrum's shifts in ppm, one of them of 1H."""
    measured = (values != values.round()).any(axis=0)
    in_range = ((values > -20) & (values < 250)).all()
    return bool(in_range and (like_protons(values) & measured).any())


def _check_widths(values: Array, d: int, name: str, remarks: Remarks) -> None:
    """With no heading to say so, what follows the positions may be one more shift."""
    widths = values[:, d]
    numbered = len(values) > 2 and (np.diff(values[:, 0]) == 1).all()
    if not _like_shifts(values[:, int(numbered) : d + 1]):
        reason = "With no heading that names them, the numbers after the positions are line widths."
        remarks.assumed("line widths", f"from column {d + 1}", "line_widths", reason)
        return
    doubt = f"Column {d + 1} of the numbers in {name}, from {widths.min():g} to {widths.max():g},"
    advice = "give the line width in Hz (`line_widths`)."
    # Programs write shifts to three or four decimals, and nobody knows a width so well.
    as_shifts = (widths == widths.round(4)).all() and (widths != widths.round(2)).any()
    if as_shifts or (values.shape[1] < 2 * d):
        raise ValueError(
            f"{doubt} looks like shifts and not like line widths, so {advice} If it does hold "
            "widths, add a heading that says so."
        )
    reason = f"{doubt} is taken for line widths in Hz. If it holds shifts, {advice}"
    remarks.doubted("line widths", f"from column {d + 1}", "line_widths", reason)


def _plain_peaks(
    table: Table,
    names: tuple[str, ...],
    name: str,
    d: int,
    megahertz: Array | None,
    line_widths: Array | None,
    remarks: Remarks,
) -> Peaks:
    """From rows of positions, line widths, and perhaps an amplitude and a group."""
    values, lines = table.values, np.array(table.lines)
    if line_widths is not None and values.shape[1] in (d, *range(2 * d, 2 * d + 3)):
        values = np.c_[values[:, :d], np.tile(line_widths, (len(values), 1)), values[:, 2 * d :]]
    if not 2 * d <= values.shape[1] <= 2 * d + 2:
        raise ValueError(
            f"{name} has {values.shape[1]} columns of numbers, but a peak list for this grid has "
            f"{d} of positions, {d} of line widths, and perhaps an amplitude and a group. "
            "Positions alone need a line width (`line_widths`)."
        )
    amplitudes = values[:, 2 * d] if values.shape[1] > 2 * d else np.ones(len(values))
    for wrong, cause in (
        (~np.isfinite(values).all(axis=1), "a number is missing"),
        (
            (values[:, d : 2 * d] <= 0).any(axis=1),
            "a line width must be above 0, and comes after the position",
        ),
        (amplitudes == 0, "an amplitude cannot be 0"),
    ):
        if wrong.any():
            raise ValueError(f"{name}, line {lines[wrong][0]}: {cause}.")
    if megahertz is None and re.search(r"\bppm\b", " ".join(table.heading), re.IGNORECASE):
        raise ValueError(
            f"{name} has positions in ppm, by its heading {shorten(table.heading[-1])}. Give each "
            "nucleus's frequency in MHz (`megahertz`)."
        )
    unit = "Hz" if megahertz is None else "ppm"
    then = ", then line widths in Hz" if line_widths is None else ""
    remarks.notes.insert(0, f"Read {len(values)} peaks: positions in {unit}{then}.")
    if megahertz is None and not re.search(r"\bhz\b", " ".join(table.heading), re.IGNORECASE):
        reason = "With no frequency in MHz, the positions are taken to be in Hz."
        remarks.assumed("unit of the positions", "Hz", "megahertz", reason)
    if values.shape[1] == 2 * d + 2:
        groups = values[:, -1]
    elif len(values) <= MOST_TOGETHER:
        groups = np.zeros(len(values))
        reason = "With no groups, the peaks are taken to overlap in the direct dimension."
        remarks.assumed("overlap in the direct dimension", "all peaks", "path", reason)
    else:
        groups = np.arange(len(values))
        reason = "With no groups, the direct dimension is taken to separate the peaks."
        remarks.assumed("overlap in the direct dimension", "none", "path", reason)
    positions = values[:, :d] * (1 if megahertz is None else megahertz)
    notes, concerns = tuple(remarks.notes), tuple(remarks.concerns)
    return Peaks(positions, values[:, d : 2 * d], amplitudes, groups, notes, concerns, names)


def _as_shifts(table: Table, names: tuple[str, ...], name: str, count: int) -> PeakTable:
    """From rows of a shift in every dimension, and perhaps a height."""
    shifts, gaps = table.values[:, :count], np.full((len(names), count), np.nan)
    if (missing := ~np.isfinite(shifts).all(axis=1)).any():
        raise ValueError(f"{name}, line {table.lines[missing.argmax()]}: a shift is missing.")
    axes = tuple(f"column {n + 1}" for n in range(count))
    heights = np.c_[table.values, gaps][:, count]
    return PeakTable("", axes, names, shifts, gaps, heights, gaps[0])


@takes(
    Option("megahertz", "--mhz", "Nucleus",
           "The frequency of each indirect dimension's nucleus, if the positions are in ppm.",
           float, "+", "MHz"),
    Option("line_widths", "--line-width", "Width of every peak",
           "The line width in each indirect dimension, in place of any that the list has.",
           float, "+", "Hz"),
    Option("indirect", "--indirect", "Indirect columns",
           "Which of the list's columns of shifts are the indirect dimensions, counting from 1, "
           "with t1 first.", int, "+", metavar="N"),
)  # fmt: skip
def read_peaks(
    path: PathLike,
    dimensions: int = 1,
    *,
    megahertz: ArrayLike | None = None,
    line_widths: ArrayLike | None = None,
    indirect: Sequence[int] | None = None,
) -> Peaks:
    """Read a peak list from Sparky, NMRPipe, CCPN or nmrlib, or a plain one.

    The programs' lists are read by their headings. They have a shift for the direct dimension too,
    which tells which peaks overlap there. A plain list has a row for each peak: perhaps a name,
    a position for each indirect dimension, a line width for each, all in Hz, and perhaps an
    amplitude and a group.

    Parameters
    ----------
    path : path
        A text file.
    dimensions : int, default 1
        The number of indirect dimensions.
    {options}

    Returns
    -------
    Peaks
        For `nmrlib.precision.plan_schedule`.
    """
    name, d, remarks = Path(path).name, dimensions, Remarks()
    scale = _for_each(megahertz, d, "frequency in MHz")
    widths = _for_each(line_widths, d, "line width in Hz")
    order = None if indirect is None else [int(n) for n in np.ravel(indirect)]
    text = read_text(path, MAX_PEAK_BYTES)
    if listed := parse_peak_table(text, name, d + 1):
        return for_design(listed, name, d, scale, widths, order, remarks)

    rows = [_split_name(row, 2 * d if widths is None and d == 1 else d) for row in text.split("\n")]
    table = parse_table("\n".join(numbers for _, numbers in rows), name)
    table = replace(table, values=without_empty_edges(table.values))
    names, values = tuple(rows[line - 1][0] for line in table.lines), table.values
    says_widths = re.search(r"width|fwh[hm]|\blw|\bhz\b", text[:2000], re.IGNORECASE)
    if values.shape[1] > d:
        if order or (widths is not None and not says_widths and _like_shifts(values[:, : d + 1])):
            reason = f"With no heading, the first {d + 1} numbers of a row are taken for shifts."
            remarks.assumed("columns", "shifts, then any height", "path", reason)
            listed = _as_shifts(table, names, name, d + 1)
            return for_design(listed, name, d, scale, widths, order, remarks)
        if widths is None and not says_widths:
            _check_widths(values, d, name, remarks)
    return _plain_peaks(table, names, name, d, scale, widths, remarks)
