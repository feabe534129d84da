"""nmrlib's file for a relaxation map or distribution."""

import re
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.io._table import parse_table, without_empty_edges
from nmrlib.io.files import PathLike, atomic, read_text
from nmrlib.io.guards import TABLE
from nmrlib.relaxometry import Inversion, Summary

FORMAT_VERSION = 1


def write_map(path: PathLike, inversion: Inversion | Summary, *, overwrite: bool = False) -> None:
    """Write a density with its axes as CSV, in SI units.

    Parameters
    ----------
    path : path
        The file to write.
    inversion : Inversion or Summary
        The distribution or map.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    """
    inversion = inversion.inversion if isinstance(inversion, Summary) else inversion
    kernels = inversion.kernels
    # A custom kernel's names are the user's text, and must not start a cell or a line of their own.
    names = [re.sub(r"[^\w ²/()]", "_", f"{k.quantity} ({k.unit})") for k in kernels]
    lines = [
        f"# nmrlib-map {FORMAT_VERSION}",
        f"# first column: {names[0]}",
        *(f"# first row: {name}" for name in names[1:]),
        f"# alpha: {inversion.alpha:.6g}",
        *(",".join(["nan", *map(repr, k.grid.tolist())]) for k in kernels[1:]),
        *(",".join(map(repr, row)) for row in np.c_[kernels[0].grid, inversion.density].tolist()),
    ]
    with atomic(path, overwrite, TABLE) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")


def read_map(path: PathLike) -> tuple[Array, tuple[Array, ...]]:
    """Read what `write_map` wrote.

    Parameters
    ----------
    path : path
        The CSV file.

    Returns
    -------
    density : ndarray
        The signal in each cell, with one axis or two.
    grids : tuple of ndarray
        Each axis's values, in s or m²/s.
    """
    name, text = Path(path).name, read_text(path)
    version = re.search(r"nmrlib-map (\d+)", text[:200])
    if version is None or int(version[1]) != FORMAT_VERSION:
        raise ValueError(f"{name} is not a map in version {FORMAT_VERSION} of nmrlib's format.")
    values = without_empty_edges(parse_table(text, name).values)
    if not np.isfinite(values.flat[1:]).all():
        raise ValueError(f"{name} has a cell that is empty or not finite.")
    if np.isnan(values[0, 0]):
        return values[1:, 1:], (values[1:, 0], values[0, 1:])
    return values[:, -1], (values[:, 0],)
