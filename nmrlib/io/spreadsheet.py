"""Writing a CSV file in which text stays text."""

import csv
from collections.abc import Iterable
from math import isfinite

from nmrlib.io.files import PathLike, atomic
from nmrlib.io.guards import TABLE

Cell = str | float | None


def _cell(value: Cell, figures: int) -> str:
    if not isinstance(value, str):
        return f"{value:.{figures}g}" if value is not None and isfinite(value) else ""
    text = "".join(c if c.isprintable() else " " for c in value).strip()
    # A spreadsheet would run such text as a formula, and some split cells at semicolons.
    return "'" * text.startswith(tuple("=+-@")) + text.replace(";", ",")


def write_rows(
    path: PathLike, rows: Iterable[Iterable[Cell]], overwrite: bool, figures: int = 6
) -> None:
    """Write numbers to so many figures, and leave the cell empty where there is none."""
    # The byte-order mark is what makes Excel read m²/s rightly.
    with (
        atomic(path, overwrite, TABLE) as scratch,
        scratch.open("w", -1, "utf-8-sig", newline="") as file,
    ):
        csv.writer(file).writerows([_cell(value, figures) for value in row] for row in rows)
