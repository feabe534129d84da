"""Varian and Agilent .fid folders."""

import re
import struct
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.decisions import Remarks
from nmrlib.io.files import Parameters, find_file, read_text
from nmrlib.io.spectrometers import _operator, _rows, _sampling, _series, _tppi
from nmrlib.io.spectrometers._orientation import oriented
from nmrlib.recovery import Dimension, Experiment
from nmrlib.sampling import as_grid

_ENTRY = re.compile(
    r"^\s*([A-Za-z]\w*)(?:[ \t]+[-+.\deE]+){8}[ \t]+(\d+)[ \t]+\d+\s*\n\s*\d+[ \t]+(.*)", re.M
)
"""A name with ten attributes, the ninth 0 if it is switched off; then a count and the values."""
_STATES = np.diag([1, -1]).astype(np.complex64)
"""What wft2da does without f1coef: 1 0 0 0 0 0 -1 0."""


def _read_rows(path: Path) -> Array:
    from nmrglue.fileio import varian

    with path.open("rb") as file:
        try:
            header = varian.fileheader2dic(varian.get_fileheader(file))
            # An unfinished acquisition has fewer blocks than its header promises.
            blocks = min(header["nblocks"], (path.stat().st_size - 32) // header["bbytes"])
            size = header["np"] * header["ntraces"]
            if not (blocks > 0 and 4 <= size * header["ebytes"] <= header["bbytes"]):
                raise ValueError
            with warnings.catch_warnings(action="ignore"):
                raw = varian.get_nblocks(
                    file, blocks, size, header["nbheaders"], varian.find_dtype(header), False
                )
            return np.asarray(
                varian.uninterleave_data(raw.reshape(-1, header["np"])), dtype=np.complex64
            )
        except (struct.error, ValueError, ZeroDivisionError):
            raise ValueError(f"{path.name} is empty, or is not a Varian FID.") from None


def _channel(procpar: Parameters, n: str) -> str:
    """The parameter that holds a dimension's carrier frequency."""
    # Without refsource1, the letter p in axis marks a shift of the observed nucleus.
    observed = n == "" or (n == "1" and procpar.text("AXIS", "")[1:2] == "p")
    usual = "sfrq" if observed else {"1": "dfrq", "2": "dfrq2"}[n]
    return (procpar.text(f"REFSOURCE{n}", "") or usual).upper()


def _dimension(procpar: Parameters, n: str, size: int) -> Dimension:
    channel = _channel(procpar, n)
    label = procpar.text("TN" if channel == "SFRQ" else channel.replace("FRQ", "N"), "?")
    width = procpar.positive(f"SW{n}")
    zero = procpar.number(f"REFFRQ{n}", 0) or procpar.positive(channel)
    # The line of frequency rfp stands rfl from the right edge.
    centre = width / 2 - procpar.number(f"RFL{n}", width / 2) + procpar.number(f"RFP{n}", 0)
    return Dimension(
        re.sub(r"^(\D+)(\d+)$", r"\2\1", label), size, width, zero * 1e6, centre / zero
    )


def _tppi_dimension(procpar: Parameters, size: int) -> Dimension:
    """The increment is 1/sw1 as always, so real points cover half of sw1, about the carrier."""
    axis, channel = _dimension(procpar, "1", size), _channel(procpar, "1")
    if channel == "SFRQ":
        axis = replace(axis, centre=_dimension(procpar, "", size).centre)
    elif procpar.number("REFFRQ1", 0) and (carrier := procpar.number(channel, 0)):
        axis = replace(axis, centre=(carrier * 1e6 / axis.frequency - 1) * 1e6)
    return replace(axis, width=axis.width / 2)


def _coefficients(procpar: Parameters, n: int) -> Array:
    """The weights of each FID's real and imaginary parts, for the cosine and then the sine."""
    text = procpar.text(f"F{n}COEF", "")
    try:
        weights = np.array(text.replace(",", " ").split(), dtype=float)
        if len(weights) in (0, 4, 8) and np.isfinite(weights).all():
            return weights
    except ValueError:
        pass
    raise ValueError(f"procpar: f{n}coef = {text[:40]!r} is not four or eight numbers.")


def _combination(weights: Array, n: int) -> Array:
    if len(weights) == 4:
        raise ValueError(f"procpar: f{n}coef has four numbers, but an arrayed phase needs eight.")
    if not weights.size:
        return _STATES
    return (weights.reshape(2, 2, 2) @ (1, -1j)).astype(np.complex64)


def _increments(procpar: Parameters, folder: Path) -> tuple[list[str], list[str]]:
    """The names of the increments' counts, and of the phases that are arrayed."""
    names = [name for name in ("NI", "NI2") if procpar.number(name, 0) > 1]
    arrayed = re.findall(r"\w+", procpar.text("ARRAY", ""))
    others = [name for name in arrayed if not name.startswith("phase")]
    if others and not (others != arrayed and set(others) <= {"d2", "d3"}):  # evolution times
        kinds = map(_series.kind_named, [procpar.text("SEQFIL", ""), *others])
        clue = _series.Clue(f"procpar arrays {', '.join(others)}", next(filter(None, kinds), ""))
        raise _series.refusal(folder.name, [clue])
    if names != ["NI", "NI2"][: max(1, len(names))] or procpar.number("NI3", 0) > 1:
        raise ValueError("procpar: only 2D experiments in ni, and 3D in ni and ni2, are supported.")
    if sorted(arrayed) != ["phase", "phase2"][: len(names)] and (arrayed or len(names) > 1):
        raise ValueError(
            f"procpar: array = {','.join(arrayed)!r} is not supported; it must hold one phase for "
            "each indirect dimension."
        )
    return names, arrayed


def _schedule(
    fid: Path, rows: Array, procpar: Parameters, full: Shape, each: int, options: _rows.Options
) -> Path | None:
    """The schedule that the FIDs follow, if any."""
    if options.schedule or options.uniform:
        return options.schedule
    path = find_file(fid.parent, "sampling.sch")
    if procpar.text("SAMPLING", "") == "sparse" or procpar.text("SPARSE", "") == "y":
        if path is None:
            raise ValueError(
                "procpar says the data are sparsely sampled, but sampling.sch is missing from "
                f"{fid.parent.name}."
            )
        return path
    in_full = rows, _rows.grid_points(full)
    left_over = path and _sampling.follows(path, rows, in_full, each, options)[0] is False
    return None if left_over else path


def read(fid: Path, options: _rows.Options) -> Experiment:
    """Read the experiment that the file `fid` belongs to."""
    if (path := find_file(fid.parent, "procpar")) is None:
        raise ValueError(f"The parameter file procpar is missing from {fid.parent.name}.")
    entries, remarks = _ENTRY.findall(read_text(path)), Remarks()
    procpar = Parameters(path.name, ((name, value) for name, _, value in entries))
    active = Parameters(path.name, ((name, value) for name, on, value in entries if int(on)))
    names, arrayed = _increments(procpar, fid.parent)
    tppi = not arrayed and procpar.text("PHASE", "") == "3"
    rows, each = _read_rows(fid), 2 if tppi else 2 ** len(arrayed)
    _rows.check_finite(rows, fid.name)
    full = as_grid([-(-int(procpar.number(name)) // (1 + tppi)) for name in names])
    schedule = _schedule(fid, rows, procpar, full, each, options)
    largest = [int(procpar.number(f"{name}MAX", 0)) * bool(schedule) for name in names]
    grid = as_grid(options.grid or [a or b for a, b in zip(largest, full, strict=True)])
    if len(grid) != len(names):
        raise ValueError(
            f"procpar describes {len(names)} indirect dimensions, but the grid has {len(grid)}."
        )
    if schedule:
        points = _rows.listed_points(schedule, grid, options, remarks)
    else:
        points = _rows.grid_points(grid)
        if find_file(fid.parent, "sampling.sch") and not options.uniform:
            reason = "The data are fully sampled, so sampling.sch was ignored."
            remarks.tested("sampling", "uniform", "schedule", reason)
    reads, points = _rows.sort_rows(rows, points, each, fid.name, (schedule or path).name, remarks)
    if arrayed == ["phase", "phase2"]:  # the last name changes fastest
        reads = reads[:, [0, 2, 1, 3]]
    for j in range(len(arrayed)):
        matrix = _combination(_coefficients(procpar, j + 1), j + 1)
        reads = _rows.combine(reads, points, j, matrix, bool(options.alternate))
    indirect = tuple(_dimension(procpar, str(j + 1), size) for j, size in enumerate(grid))
    antiecho, doubts = False, {}
    if tppi:
        reads = _rows.combine(reads, points, 0, _STATES, options.alternate is not False)
        reads, indirect = _tppi.align_sines(reads, points, 0), (_tppi_dimension(procpar, *grid),)
        doubts[0] = "procpar does not say which way the phase steps in TPPI (phase = 3)"
    elif not arrayed and len(weights := _coefficients(procpar, 1)) == 4:
        # 1 0 0 1 keeps the sense of rotation, for N-type data; 1 0 0 -1 reverses it, for P-type.
        antiecho = bool(np.linalg.det(weights.reshape(2, 2)) < 0)
    direct = _dimension(procpar, "", rows.shape[1])
    experiment = Experiment(
        reads.conj(),  # Varian's receiver turns the other way from Bruker's
        points,
        indirect,
        direct,
        antiecho=antiecho,
        phases=_operator.varian_phases(procpar, len(grid)),
        notes=tuple(remarks.notes),
        settings=_operator.varian_settings(active, (direct, *indirect)),
    )
    return oriented(experiment, doubts)
