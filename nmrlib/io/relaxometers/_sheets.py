"""Numbers with the words above them, from a text file or an .npy array."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.io._table import parse_table
from nmrlib.io._units import b_unit
from nmrlib.io.files import read_text
from nmrlib.io.relaxometers._columns import names_axis

MAX_ENTRIES = 50 * 10**6
_UNIT = re.compile(r"[(\[].*[)\]]|[mµμun]?s(?:ec)?|min|m?s/.*|a\. ?u\.?|arb\b.*|[mµμu]V|m?T/m|G/cm")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table, wherever it came from."""

    name: str
    values: Array
    labels: list[str]
    """One for each column; empty where it has none."""
    heading: list[str]
    """The lines above the numbers, comments included."""
    words: tuple[list[str], ...] = ()
    """Any columns of text, which are not among the values."""


def _cells(line: str, width: int) -> list[str] | None:
    """A line of labels, if it can be cut into one for each column."""
    if width == 1:
        return None
    # With only spaces between labels, a unit belongs to the word before it.
    for gap in ("\t", ";", r",(?![^(\[]*[)\]])", r"\|", r"\s{2,}", r'"\s+"', r"\s+(?![\s(\[/])"):
        for text in (line, line.strip(), line.strip(" \t,;")):
            if len(cells := re.split(gap, text)) == width:
                return [cell.strip(" \t\"'") for cell in cells]
        if gap in "\t;" and gap in line.strip():
            break
    return None


def _labels(heading: list[str], width: int) -> list[str]:
    """From the last line that fits, and from the one before any line of units."""
    rows = [cells for line in heading[-3:] if (cells := _cells(line, width))]
    if not rows:
        return [""] * width

    def is_unit(cell: str) -> bool:
        return bool(_UNIT.fullmatch(cell) or (cell[:1].isdigit() and b_unit(cell)))

    units = next((i for i, row in enumerate(rows) if i and any(map(is_unit, row))), len(rows))
    return [" ".join(cells).strip() for cells in zip(*rows[units - 1 :], strict=True)]


def from_text(text: str, name: str, *, one_column: bool = False) -> Sheet:
    """The table in a file's text."""
    table = parse_table(text, name, one_column=one_column, is_label=names_axis)
    above = text.split("\n", table.lines[0] - 1)[:-1]
    heading = [re.sub(r"^\s*(?:[#%!]+|//|; ) *", "", line) for line in above if line.strip(" \t,;")]
    labels = _labels(heading, width := table.values.shape[1])
    kept = [j for j in range(width) if j not in table.words]
    values = table.values[:, kept] if table.words else table.values
    return Sheet(name, values, [labels[j] for j in kept], heading, tuple(table.words.values()))


def read_sheet(path: Path, name: str, *, one_column: bool = False) -> Sheet:
    """Read a text table or an .npy array."""
    if path.suffix.lower() != ".npy":
        return from_text(read_text(path), name, one_column=one_column)
    try:
        # Mapped, so that its size is known before any memory is taken.
        array = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, EOFError):
        raise ValueError(
            f"{name} is not a .npy array of numbers; pickles are never loaded."
        ) from None
    if (
        array.dtype.kind not in "iufc"
        or not 0 < array.size <= MAX_ENTRIES
        or not 0 < array.ndim < 3
    ):
        raise ValueError(
            f"{name} is {array.dtype} of shape {array.shape}; it must be a vector or matrix "
            f"of up to {MAX_ENTRIES:,} numbers."
        )
    values = np.array(array, dtype=np.result_type(array, float)).reshape(len(array), -1)
    return Sheet(name, values, [""] * values.shape[1], [])


def trimmed(sheet: Sheet) -> Sheet:
    """Without the empty columns that a spreadsheet puts before or after a table."""
    used = np.flatnonzero(~np.isnan(sheet.values).all(axis=0))
    kept = slice(used[0], used[-1] + 1) if used.size else slice(None)
    values, labels = sheet.values[:, kept], sheet.labels[kept]
    if not any(labels):
        labels = _labels(sheet.heading, values.shape[1])
    return replace(sheet, values=values, labels=labels)


def read_axis(path: Path) -> tuple[Array, str, list[str]]:
    """An axis in a file of its own, with its label and its heading."""
    sheet = trimmed(read_sheet(path, path.name, one_column=True))
    values = sheet.values
    if min(values.shape) != 1 or np.iscomplexobj(values) or not np.isfinite(values).all():
        raise ValueError(f"{path.name} must be one row or one column of real numbers with no gaps.")
    words = [line for line in sheet.heading if not re.search(r"[=:]\s*\d", line)]
    return values.ravel(), " ".join(words[::-1])[:2000], sheet.heading
