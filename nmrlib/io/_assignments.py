"""Assigned 2D peak lists, from which a fit starts."""

import re
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._peak_axes import like_protons
from nmrlib.io._peak_tables import parse_peak_table
from nmrlib.io._peaks import MAX_PEAK_BYTES
from nmrlib.io._table import parse_table, shorten
from nmrlib.io.files import PathLike, read_text
from nmrlib.precision import Assignments

_NUMBER = r"[-−+]?[\d.,]*\d\.?(?:e[-+]?\d+)?"
_DECIMAL = r"\d[.,]\d"
# A first cell, quoted or in one word, with what follows it.
_NAMED = re.compile(r'\s*(?:"([^"]*)"|([^\s,;|"#%!][^\s,;|"]*))\s*[\s,;|]\s*(\S.*)')
_SHIFTS = (-100, 1000)
"""In ppm. Positions beyond these are in Hz or in points."""


def _split_name(line: str) -> tuple[str, str]:
    match = _NAMED.fullmatch(line[:500])
    if not match or re.fullmatch(_NUMBER, name := match[1] or match[2] or "", re.I):
        return "", line
    cells = re.split(r"\s*[,;|]\s*|\s+", match[3].partition(" #")[0].replace('"', "").strip())
    numbers = all(re.fullmatch(_NUMBER, cell, re.I) for cell in cells[:2])
    if len(cells) < 2 or not (numbers or re.search(_DECIMAL, match[3])):
        return "", line  # a title
    return name if name.strip("?-") else "", match[3]


def _plain(text: str, name: str, remarks: Remarks) -> tuple[Array, tuple[str, ...]]:
    """From rows of perhaps a name, two shifts, and perhaps more numbers."""
    rows = [_split_name(line) for line in text.split("\n")]
    table = parse_table("\n".join(numbers for _, numbers in rows), name)
    values = table.values[:, ~np.isnan(table.values).all(axis=0)]
    names = [rows[n - 1][0] for n in table.lines]
    if table.heading and re.search(_DECIMAL, table.heading[-1]):
        skipped = shorten(table.heading[-1])
        remarks.concerns.append(f"The line with {skipped} in {name} was taken for a heading.")
    whole = (values == values.round()).all(axis=0)
    if values.shape[1] > 2 and whole[0] and not (any(names) or whole[1:3].all()):
        names, values = [f"{number:.0f}" for number in values[:, 0]], values[:, 1:]
        reason = "The whole numbers in the first column were taken for the peaks' names."
        remarks.assumed("first column", "names", "", reason)
    if values.shape[1] < 2:
        raise ValueError(f"{name} has one column of numbers, but a 2D peak has two shifts.")
    if values.shape[1] > 2:
        reason = "With no heading, the first two numbers of a row were taken for its shifts."
        remarks.assumed("shifts", "the first two numbers of a row", "", reason)
    if (missing := ~np.isfinite(values[:, :2]).all(axis=1)).any():
        raise ValueError(f"{name}, line {table.lines[missing.argmax()]}: a shift is missing.")
    return values[:, :2], tuple(names)


def read_assignments(path: PathLike) -> Assignments:
    """Read a 2D peak list from Sparky, NMRPipe, CCPN or nmrlib, or a plain one.

    The programs' lists are read by their headings. A plain list has a row for each peak: perhaps a
    name, and then two shifts in ppm.

    Parameters
    ----------
    path : path
        A text file.

    Returns
    -------
    Assignments
        For `nmrlib.precision.fit_peaks`, in the list's order. The column of t1 comes first if the
        shifts or the program's convention say which it is.
    """
    name, remarks = Path(path).name, Remarks()
    text = read_text(path, MAX_PEAK_BYTES)
    table = parse_peak_table(text, name, 2)
    shifts, names = (table.shifts, table.names) if table else _plain(text, name, remarks)
    if table and len(table.axes) > 2:
        # A list that was picked in a pseudo-3D spectrum gives each peak's plane as a third shift.
        true = np.ptp(shifts, axis=0).astype(bool) & (shifts != shifts.round()).any(axis=0)
        true = true if len(shifts) > 1 else (shifts != shifts.round())[0]
        if true.sum() != 2:
            raise ValueError(
                f"{name} lists peaks in {len(table.axes)} dimensions ({', '.join(table.axes)}), "
                "but a fit takes a 2D list."
            )
        dropped = ", ".join(np.array(table.axes)[~true])
        remarks.tested("axis of the planes", dropped, "", f"{dropped} only numbers the planes.")
        shifts = shifts[:, true]
    if shifts.min() < _SHIFTS[0] or shifts.max() > _SHIFTS[1]:
        raise ValueError(
            f"The positions in {name} run from {shifts.min():g} to {shifts.max():g}, so they are "
            "not shifts. Give them in ppm."
        )
    program, protons = table.program if table else "", like_protons(shifts)
    direct_first = protons[0] if protons.sum() == 1 else program in ("NMRPipe", "CCPN")
    source = f"as {program} lists them" if program else "with shifts in ppm"
    notes = (f"Read {len(shifts)} peak{'s' * (len(shifts) > 1)}, {source}.", *remarks.notes)
    return Assignments(
        shifts[:, ::-1] if direct_first else shifts, names, notes, tuple(remarks.concerns)
    )
