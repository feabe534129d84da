"""Peak lists, from which schedules are designed."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from nmrlib.decisions import Remarks
from nmrlib.io._table import SPREADSHEET_ERROR, parse_table, shorten, without_empty_edges
from nmrlib.io.files import PathLike, read_text
from nmrlib.options import Option, takes
from nmrlib.precision import Peaks

MAX_PEAK_BYTES = 2 * 10**6
"""The largest peak list that is read."""
_TOGETHER = 8
_GAP = rf"nan|inf(?:inity)?|#?n/a|{SPREADSHEET_ERROR}"
# An assignment such as G47N-H, with the numbers that follow it.
_NAMED = re.compile(
    rf'\s*"?(?!nan\b)[a-z?][^\s,;"]*"?\s*[\s,;]((?:{_GAP}|[-−+\d.,;e\s"])*)(#.*)?', re.I
)


def _without_name(line: str, least: int) -> str:
    match = _NAMED.fullmatch(line[:500])
    cells = re.split(r"\s+|;|,", match[1]) if match else []
    values = sum(bool(re.search(rf"\d|{_GAP}", cell, re.I)) for cell in cells)
    return match[1] if match and values >= least else line


@takes(
    Option("megahertz", "--mhz", "Nucleus",
           "The frequency of each indirect dimension's nucleus, if the positions are in ppm.",
           float, "+", "MHz"),
)  # fmt: skip
def read_peaks(path: PathLike, dimensions: int = 1, *, megahertz: ArrayLike | None = None) -> Peaks:
    """Read a row for each peak: positions, line widths, and perhaps an amplitude and a group.

    There is a position and a width for each indirect dimension, all in Hz. A row may begin with a
    name.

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
    name, d = Path(path).name, dimensions
    rows = read_text(path, MAX_PEAK_BYTES).split("\n")
    table = parse_table("\n".join(_without_name(row, 2 * d) for row in rows), name)
    values, lines = without_empty_edges(table.values), np.array(table.lines)
    if not 2 * d <= values.shape[1] <= 2 * d + 2:
        raise ValueError(
            f"{name} has {values.shape[1]} columns of numbers, but a peak list for this grid has "
            f"{d} of positions, {d} of line widths, and perhaps an amplitude and a group."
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
    scale = np.ones(d) if megahertz is None else np.array(megahertz, dtype=float, ndmin=1)
    if scale.shape != (d,) or not (np.isfinite(scale) & (scale > 0)).all():
        raise ValueError("Give one frequency in MHz, above 0, for each indirect dimension.")
    unit = "Hz" if megahertz is None else "ppm"
    remarks = Remarks([f"Read {len(values)} peaks: positions in {unit}, then line widths in Hz."])
    if megahertz is None and not re.search(r"\bhz\b", " ".join(table.heading), re.IGNORECASE):
        reason = "With no frequency in MHz, the positions are taken to be in Hz."
        remarks.assumed("unit of the positions", "Hz", "megahertz", reason)
    if values.shape[1] == 2 * d + 2:
        groups = values[:, -1]
    elif len(values) <= _TOGETHER:
        groups = np.zeros(len(values))
        reason = "With no groups, the peaks are taken to overlap in the direct dimension."
        remarks.assumed("overlap in the direct dimension", "all peaks", "path", reason)
    else:
        groups = np.arange(len(values))
        reason = "With no groups, the direct dimension is taken to separate the peaks."
        remarks.assumed("overlap in the direct dimension", "none", "path", reason)
    positions, widths = values[:, :d] * scale, values[:, d : 2 * d]
    return Peaks(positions, widths, amplitudes, groups, tuple(remarks.notes))
