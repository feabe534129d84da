"""TopSpin's parameter files, and the spectra that it has processed."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.io.files import Parameters, find_file, read_text
from nmrlib.io.spectrometers._operator import bruker_window
from nmrlib.recovery import Apodisation, Dimension, Spectrum

REAL_PARTS = {"2rr": 2, "3rrr": 3}
"""The files that hold a spectrum's real part, and their dimensions."""
PROCS = ("procs", "proc2s", "proc3s")
OUR_MARK = "written-by-nmrlib"
"""A file in each pdata folder that nmrlib wrote. TopSpin may rewrite procs, but leaves this."""


def parameters(folder: Path, name: str) -> Parameters | None:
    """Read a parameter file, if it is there."""
    # nmrglue's own parser stops at a blank line and never returns from a file that is cut short.
    if path := find_file(folder, name):
        text = re.sub(r"\$\$.*", "", read_text(path))
        return Parameters(path.name, re.findall(r"^\s*##\$(\w+)\s*=\s*<?([^>\n]*)", text, re.M))
    return None


def required(folder: Path, name: str) -> Parameters:
    """Read a parameter file that must be there."""
    if (found := parameters(folder, name)) is None:
        raise ValueError(f"The parameter file {name} is missing from {folder.name}.")
    return found


def _is_transformed(stored: Parameters) -> bool:
    return not stored.number("FT_MOD", 1) == stored.number("FTSIZE", 1) == 0


def _axis(stored: Parameters) -> Dimension:
    if not _is_transformed(stored):
        raise ValueError(f"{stored.name}: this dimension has not been Fourier transformed.")
    size, width, megahertz = (stored.positive(key) for key in ("SI", "SW_P", "SF"))
    centre = stored.number("OFFSET") - size // 2 / size * width / megahertz  # from the left edge
    return Dimension(stored.text("AXNUC", "?"), int(size), width, megahertz * 1e6, centre)


def _apodisation(folder: Path, j: int, stored: Parameters, axis: Dimension) -> Apodisation | None:
    """What dimension j, the direct one being 0, went through, if its acquisition is at hand."""
    acquired = parameters(folder.parent.parent, f"acqu{j + 1 if j else ''}s")
    # Prediction and reconstruction change the FID's length in ways that the files do not record.
    acqus = parameters(folder.parent.parent, "acqus")
    if (
        not (acquired and acqus)
        or stored.number("ME_MOD", 0)
        or (j and acqus.number("FNTYPE", 0) == 2)
    ):
        return None
    values = min(acquired.number("TD", 0), stored.number("TDEFF", 0) or np.inf)
    # A strip keeps its points' spacing, and FTSIZE the size of the whole.
    whole = max(stored.number("FTSIZE", 0), axis.size)
    points = int(min(values / 2 - max(acquired.number("GRPDLY", 0), 0) * (not j), whole))
    if points < 2 or not stored.text("WDW", "") or stored.number("PH_MOD", 1) > 1:
        return None
    fid = replace(axis, size=points, width=axis.width * whole / axis.size)
    window = bruker_window(stored, fid, 1)
    return Apodisation(window, points, fid.width) if window else None


def _spectrum(path: Path, data: Array, stored: dict[int, Parameters]) -> Spectrum:
    axes = {j: _axis(each) for j, each in stored.items()}
    known = tuple(_apodisation(path.parent, j, stored[j], axis) for j, axis in axes.items())
    return Spectrum(data, tuple(axes.values()), apodisations=known)


def _stored(path: Path) -> dict[int, Parameters]:
    """Each dimension's parameters in the data's order, by its number: 0 is the direct one."""
    numbers = range(REAL_PARTS[path.name.lower()])
    return dict(reversed([(j, required(path.parent, PROCS[j])) for j in numbers]))


def read_spectrum(path: Path) -> Spectrum:
    """Read a 2rr or 3rrr file, with the parameter files beside it."""
    stored = _stored(path)
    for each in stored.values():
        _axis(each)
    return _spectrum(path, _read_data(path, [*stored.values()]), stored)


def read_planes(path: Path) -> list[Spectrum]:
    """Read a 2rr file, or a 3rrr file that is not transformed along one dimension."""
    if len(stored := _stored(path)) == 2:
        return [read_spectrum(path)]
    if len(left := [j for j, each in stored.items() if not _is_transformed(each)]) != 1:
        raise ValueError(f"{path.name} is no series: that has one dimension left untransformed.")
    planes = np.moveaxis(_read_data(path, [*stored.values()]), 2 - left[0], 0)
    del stored[left[0]]
    # SI is rounded up to a power of two, with blank planes.
    return [_spectrum(path, plane, stored) for plane in planes if plane.any()]


def _read_data(path: Path, stored: list[Parameters]) -> Array:
    from nmrglue.fileio.bruker import reorder_submatrix

    procs, shape = stored[-1], [int(each.positive("SI")) for each in stored]
    block = [int(p.number("XDIM", 0)) or size for p, size in zip(stored, shape, strict=True)]
    kind = np.dtype(
        "<>"[procs.number("BYTORDP", 0) == 1] + ("f8" if procs.number("DTYPP", 0) == 2 else "i4")
    )
    if path.stat().st_size != np.prod(shape, dtype=float) * kind.itemsize or any(
        part < 1 or size % part for size, part in zip(shape, block, strict=True)
    ):
        raise ValueError(f"{path.name} does not fit the sizes SI and XDIM in the files beside it.")
    data = reorder_submatrix(np.fromfile(path, kind), shape, block)
    return np.asarray(np.ldexp(data.astype(np.float32), int(procs.number("NC_PROC", 0))))
