"""Varian and Agilent .fid folders."""

import re
import struct
import warnings
from math import prod
from pathlib import Path

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.decisions import Remarks
from nmrlib.io.files import Parameters, find_file, read_text
from nmrlib.io.spectrometers import _operator, _rows, _sampling, _series, _tppi, _varian_axes
from nmrlib.io.spectrometers._orientation import Open, Raw, found_quadrature
from nmrlib.recovery import Experiment

_ENTRY = re.compile(
    r"^\s*([A-Za-z]\w*)(?:(?:[ \t]+[-+.\deE]+){8}[ \t]+(\d+)[ \t]+\d+)?\s*\n\s*\d+[ \t]+(.*)", re.M
)
"""A name with ten attributes, the ninth 0 if it is switched off; then a count and the values.
An entry that was added by hand may have no attributes."""
_USUAL_COEFFICIENTS = {
    "states": (1, 0, 0, 0, 0, 0, -1, 0),
    "echo-antiecho": (1, 0, 1, 0, 0, -1, 0, 1),
}
"""What wft2da does without f1coef, and what VnmrJ's gradient HSQC sets it to."""


def read_rows(path: Path) -> Array:
    """The FIDs as they were stored."""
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
    return (weights.reshape(2, 2, 2) @ (1, -1j)).astype(np.complex64)


def _listed(procpar: Parameters, arrayed: list[str]) -> Array | None:
    """The points, if the evolution times or their counters are arrayed ahead of the phases."""
    d = sum(name.startswith("phase") for name in arrayed)
    if not d or arrayed[:-d] not in (["t1_counter", "t2_counter"][:d], ["d2", "d3"][:d]):
        return None
    columns = []
    for j, name in enumerate(arrayed[:d], 1):
        try:
            values = np.array(procpar.text(name).replace(",", ".").split(), dtype=float)
        except ValueError:
            raise ValueError(f"procpar arrays {name}, but has no list of numbers for it.") from None
        if name.startswith("d"):
            values = (values - values.min()) * procpar.positive(f"SW{j}")
        if not np.all((np.abs(values - np.rint(values)) < 0.05) & (values >= 0) & (values < 2**31)):
            raise ValueError(
                f"procpar: the values of {name} are off the grid, which is not supported."
            )
        columns.append(np.rint(values).astype(int))
    if d == 1 or not procpar.text("ARRAY").startswith("("):  # nested loops, the last one fastest
        columns = [each.ravel() for each in np.meshgrid(*columns, indexing="ij")]
    if len({len(each) for each in columns}) > 1:
        raise ValueError(f"procpar: {' and '.join(arrayed[:d])} have different numbers of values.")
    return np.transpose(columns)


def _phases(
    procpar: Parameters, arrayed: list[str], fid: Path, count: int, remarks: Remarks
) -> list[str]:
    """The phases that are arrayed, in a file of `count` FIDs that ni and ni2 describe."""
    sizes = [int(size) for name in ("NI", "NI2") if (size := procpar.number(name, 0)) > 1]
    phases = [name for name in arrayed if name.startswith("phase")]
    if others := [name for name in arrayed if name not in phases]:
        listed = ", ".join(others)
        have_values = all(procpar.text(name, "").split() for name in others)
        if not (sizes and have_values and count == prod(sizes) * 2 ** len(phases)):
            kinds = map(_series.kind_named, [procpar.text("SEQFIL", ""), *others])
            clue = _series.Clue(f"procpar arrays {listed}", next(filter(None, kinds), ""))
            raise _series.refusal(fid.parent.name, [clue], planes=len(sizes) == 1)
        reason = f"procpar arrays {listed}, but {fid.name} holds the FIDs of just one spectrum."
        remarks.tested("kind of data", "one spectrum of a series", "", reason)
    if procpar.number("NI3", 0) > 1 or procpar.number("NI", 0) <= 1:
        raise ValueError("procpar: only 2D experiments in ni, and 3D in ni and ni2, are supported.")
    if sorted(phases) != ["phase", "phase2"][: len(sizes)] and (phases or len(sizes) > 1):
        raise ValueError(
            f"procpar: array = {','.join(arrayed)!r} is not supported; it must hold one phase for "
            "each indirect dimension."
        )
    return phases


def _combined(
    reads: Array,
    points: Array,
    procpar: Parameters,
    layout: _rows.Layout,
    options: _rows.Options,
    remarks: Remarks,
) -> tuple[Array, list[str], list[Open]]:
    """Cosines and sines from the pairs, with each dimension's quadrature and what is left open."""
    weights = [_coefficients(procpar, j + 1) for j in range(points.shape[1])]
    blank = {j: f"f{j + 1}coef is blank" for j, each in enumerate(weights) if not each.size}
    found = found_quadrature(reads, False, {} if options.quadrature else blank, options, remarks)
    pairs, questions = [], []
    for j, own in enumerate(weights):
        matrix = _combination(own, j + 1) if own.size else None
        stated = None if matrix is None else "echo-antiecho" if matrix.all() else "states"
        pairs.append(options.pairs(j) or stated or found[j])
        doubt = ""
        if matrix is None or pairs[j] != stated:
            matrix = _combination(np.array(_USUAL_COEFFICIENTS[pairs[j]]), j + 1)
            doubt = f"f{j + 1}coef does not describe these {pairs[j]} pairs"
        exchanged = pairs[j] == "states" and (matrix[0, 1] or matrix[1, 0])
        _rows.check_cosines_and_sines(layout, ["exchanged"] if exchanged else pairs)
        reads = _rows.combine(reads, points, j, matrix, bool(options.alternates(j)))
        risky = bool(doubt) and pairs[j] == "echo-antiecho"
        questions.append(
            Open(rare_signs=options.alternates(j) is None, direction=doubt, risky=risky)
        )
    return reads, pairs, questions


def _schedule(
    fid: Path,
    rows: Array,
    procpar: Parameters,
    full: Shape,
    each: int,
    options: _rows.Options,
    remarks: Remarks,
) -> Path | None:
    """The schedule that the FIDs follow, if any."""
    if options.schedule or options.uniform:
        return options.schedule
    path = find_file(fid.parent, "sampling.sch")
    in_full = rows, _rows.grid_points(full)
    if procpar.text("SAMPLING", "") == "sparse" or procpar.text("SPARSE", "") == "y":
        if path is None and len(rows) == each * prod(full) and _sampling.looks_full(in_full, each):
            reason = "procpar asks for sparse sampling, but the FIDs fill their grid in order."
            remarks.tested("sampling", "uniform", "schedule", reason)
        elif path is None:
            raise ValueError(
                "procpar says the data are sparsely sampled, but sampling.sch is missing from "
                f"{fid.parent.name}."
            )
        return path
    left_over = path and _sampling.follows(path, rows, in_full, each, options)[0] is False
    return None if left_over else path


def parameters(folder: Path) -> tuple[Parameters, Parameters]:
    """All that procpar holds, and those of them that are switched on."""
    if (path := find_file(folder, "procpar")) is None:
        raise ValueError(f"The parameter file procpar is missing from {folder.name}.")
    entries = _ENTRY.findall(read_text(path))
    procpar = Parameters(path.name, ((name, value) for name, _, value in entries))
    active = Parameters(path.name, ((name, value) for name, on, value in entries if int(on or 1)))
    return procpar, active


def read(fid: Path, options: _rows.Options) -> Raw:
    """Read the experiment that the file `fid` belongs to."""
    procpar = parameters(fid.parent)[0]
    return assembled(fid, read_rows(fid), procpar, arrayed_in(procpar), options)


def arrayed_in(procpar: Parameters) -> list[str]:
    """The parameters that change from one FID to the next, the fastest last."""
    return re.findall(r"\w+", procpar.text("ARRAY", ""))


def assembled(
    fid: Path, rows: Array, procpar: Parameters, arrayed: list[str], options: _rows.Options
) -> Raw:
    """Make an experiment of FIDs over which these parameters are arrayed."""
    first = options.first if options.first and options.first.name == fid.name else fid
    remarks, (stored, active) = Remarks(), parameters(first.parent)
    _rows.check_finite(rows, fid.name)
    listed = _listed(procpar, arrayed)
    phases = (
        _phases(procpar, arrayed, fid, len(rows), remarks)
        if listed is None
        else arrayed[listed.shape[1] :]
    )
    own = options.schedule
    if not phases and own and options.quadrature and _sampling.is_partial(own, options):
        phases = ["phase", "phase2"][: _sampling.columns_in(own, options)]  # the list steps them
    names = ["NI", "NI2"][: max(1, len(phases))]
    tppi = not phases and procpar.text("PHASE", "") == "3"
    each, schedule = 2 if tppi else 2 ** len(phases), None
    if each == 1 and not options.as_spectrum:
        _series.check_pure_shift(procpar.text("SEQFIL", ""), procpar.number("SW1", 0), remarks)
    if listed is None:
        counts = [-(-int(procpar.number(name, 1)) // (1 + tppi)) for name in names]
        full = _rows.checked_grid(counts, "procpar")
        schedule = _schedule(fid, rows, procpar, full, each, options, remarks)
    else:
        full = tuple(listed.max(axis=0) + 1)
    largest = [int(procpar.number(f"{name}MAX", 0)) * bool(schedule) for name in names]
    if schedule and _sampling.is_partial(schedule, options):
        largest = list(_sampling.least_grid(schedule, len(names), options))
        full = tuple(largest)
    sizes = options.grid or [a or b for a, b in zip(largest, full, strict=True)]
    if len(grid := _rows.checked_grid(sizes, "procpar")) != len(names):
        raise ValueError(
            f"procpar describes {len(names)} indirect dimensions, but the grid has {len(grid)}."
        )
    if listed is not None:
        if (listed >= grid).any():
            raise ValueError("The points that procpar arrays do not fit in `grid`.")
        layout, source = _rows.Layout(rows, listed, grid), " and ".join(arrayed[: len(names)])
        reason = f"The points are the values of {source} in procpar."
        remarks.stated("sampling", f"as in {source}", "", reason)
    elif schedule:
        layout = _rows.listed(rows, schedule, grid, options, remarks)
    else:
        layout = _rows.Layout(rows, _rows.grid_points(grid), grid)
        if find_file(fid.parent, "sampling.sch") and not options.uniform:
            reason = "The data are fully sampled, so sampling.sch was ignored."
            remarks.tested("sampling", "uniform", "schedule", reason)
    source = (schedule or procpar).name
    reads, points, measured = _rows.sort_rows(layout, each, fid.name, source, remarks)
    if phases == ["phase", "phase2"] and layout.components is None:  # the last name changes fastest
        reads = reads[:, [0, 2, 1, 3]]
    antiecho, signs = False, [bool(options.alternates(j)) for j in range(len(phases))]
    if phases:
        reads, pairs, questions = _combined(reads, points, stored, layout, options, remarks)
    elif tppi:
        _rows.check_cosines_and_sines(layout, ["TPPI"])
        pairs, signs = ["states"], [options.alternates(0) is not False]
        reads = _rows.combine(reads, points, 0, _rows.STATES, signs[0], backwards=True)
        reads = _tppi.align_sines(reads, points, 0)
        doubt = "procpar does not say which way the phase steps in TPPI (phase = 3)"
        questions = [Open(direction=doubt, risky=True)]
    else:
        pairs, weights = [], _coefficients(stored, 1)
        # 1 0 0 1 keeps the sense of rotation, for N-type data; 1 0 0 -1 reverses it, for P-type.
        antiecho = len(weights) == 4 and bool(np.linalg.det(weights.reshape(2, 2)) < 0)
        doubt = "" if len(weights) == 4 else "f1coef does not say whether the data are N-type"
        questions = [Open(direction=doubt, risky=True, warns=False)]
    direct, *indirect = _varian_axes.axes(procpar, (rows.shape[1], *grid), tppi, remarks)
    experiment = Experiment(
        reads.conj(),  # Varian's receiver turns the other way from Bruker's
        points,
        tuple(indirect),
        direct,
        antiecho=antiecho,
        phases=_operator.varian_phases(stored, len(grid)),
        notes=tuple(remarks.notes),
        concerns=tuple(remarks.concerns),
        settings=_operator.varian_settings(active, (direct, *indirect)),
        quadrature=tuple(pairs),
        alternated=tuple(signs),
        measured=measured,
    )
    return Raw(experiment, questions, layout)
