"""Bruker experiment folders."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io.files import Parameters, find_file
from nmrlib.io.spectrometers import (
    _bruker_planes,
    _operator,
    _referencing,
    _rows,
    _series,
    _topspin,
    _tppi,
)
from nmrlib.io.spectrometers._bruker_layout import Acquisition, arrange
from nmrlib.io.spectrometers._orientation import Open, Raw
from nmrlib.recovery import Dimension, Experiment

_MODES = {1: "magnitude", 2: "QSEQ", 3: "TPPI", 4: "States", 5: "States-TPPI", 6: "echo-antiecho"}
_QSEQ_DOUBT = (
    "Readers disagree on the signs of QSEQ data (`alternate` moves peaks by half the width)"
)


def _processed(folder: Path, d: int, remarks: Remarks) -> list[Parameters | None]:
    """The first processing parameters among those that cover most dimensions.

    They are in pdata, by number, or beside the data. TopSpin keeps what it last did in procs, and
    what it would do next in proc, which stands in for a procs that is missing. Folders that
    nmrlib wrote hold its own results, and not the operator's choices.
    """
    pdata, names = find_file(folder, "pdata"), _topspin.PROCS[: d + 1]
    numbered = (
        [p for p in pdata.iterdir() if p.name.isdecimal()] if pdata and pdata.is_dir() else []
    )
    numbered = [p for p in numbered if not find_file(p, _topspin.OUR_MARK)]
    places = [*sorted(numbered, key=lambda p: int(p.name)), folder]
    found = [(p, [find_file(p, n) or find_file(p, n[:-1]) for n in names]) for p in places]
    best, files = min(found, key=lambda each: (each[1][0] is None, each[1].count(None)))
    if files[0] is None:
        return [None] * len(names)
    used = [file.name.lower() for file in files if file]
    if best == folder or best.name != "1" or not set(used) <= set(names):
        place = "beside the data" if best == folder else f"in pdata/{best.name}"
        source = f"from {' and '.join(used)} {place}"
        reason = f"The referencing and stored processing are {source}."
        remarks.stated("referencing", source, "carrier", reason)
    return [_topspin.parameters(best, file.name) if file else None for file in files]


def _axes(
    acquired: list[Parameters],
    processed: list[Parameters | None],
    sizes: Sequence[int],
    remarks: Remarks,
) -> list[Dimension]:
    """The direct dimension first."""
    plain, zeros = [], []
    for own, stored, size in zip(acquired, processed, sizes, strict=True):
        carrier, basic = own.positive("SFO1"), own.positive("BF1")
        width = own.positive("SW") * carrier  # SW_h is often stale in the indirect dimensions
        centre = (carrier / basic - 1) * 1e6
        plain.append(Dimension(own.text("NUC1", "?"), size, width, basic * 1e6, centre))
        zeros.append(1e6 * (stored.number("SF", basic) if stored else basic))
    return _referencing.bruker_axes(plain, zeros, remarks)


def _group_delay(acqus: Parameters) -> float:
    from nmrglue.fileio.bruker import bruker_dsp_table

    if (delay := acqus.number("GRPDLY", -1)) > 0:
        return delay
    firmware, decimation = int(acqus.number("DSPFVS", 0)), int(acqus.number("DECIM", 1))
    if acqus.number("DIGMOD", 1) == 0 or decimation <= 1 or firmware >= 14:
        return 0.0
    if decimation not in bruker_dsp_table.get(firmware, {}):
        raise ValueError(
            f"acqus: the digital filter DSPFVS = {firmware}, DECIM = {decimation} is not known."
        )
    return float(bruker_dsp_table[firmware][decimation])


def _read_rows(ser: Path, acqus: Parameters) -> Array:
    from nmrglue.fileio.bruker import complexify_data

    if acqus.number("AQ_MOD", 3) not in (1, 3):
        raise ValueError(
            "acqus: the direct dimension is not complex (AQ_mod), which is not supported."
        )
    kind = np.dtype(
        "<>"[acqus.number("BYTORDA") == 1] + ("f8" if acqus.number("DTYPA", 0) == 2 else "i4")
    )
    values = int(acqus.positive("TD")) // 2 * 2
    # Each FID is padded to whole kilobytes, and an unfinished one at the end is of no use.
    stride = -(-values * kind.itemsize // 1024) * 1024 // kind.itemsize
    count = ser.stat().st_size // max(1, stride * kind.itemsize)
    if count == 0 or values < 4:
        raise ValueError(f"{ser.name} is too short for one FID of the TD = {values} in acqus.")
    raw = np.fromfile(ser, kind, count * stride).reshape(count, stride)[:, :values]
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(complexify_data(raw.astype(np.float32)), dtype=np.complex64)


def _mode(
    acquired: Parameters, processed: Parameters | None, given: str | None, remarks: Remarks
) -> int:
    mode = int(acquired.number("FNMODE", 0))
    if given:
        return 6 if given == "echo-antiecho" else mode if mode in (2, 3, 5) else 4
    if mode == 0 and processed:  # older pulse programs leave it to the processing parameter
        mode = int(processed.number("MC2", -1)) + 1
        if mode in _MODES:
            reason = f"{acquired.name} has no FnMODE; MC2 in {processed.name} says {_MODES[mode]}."
            remarks.stated(f"mode of {acquired.name}", _MODES[mode], "quadrature", reason)
    return mode


def _refuse_series(rows: Array, run: Acquisition, options: _rows.Options, remarks: Remarks) -> None:
    # The planes that TopSpin's split makes of such an experiment keep its pulse program's name.
    if run.interleaved and len(_bruker_planes.planes_of(rows, run, options, (), Remarks())) > 1:
        clue = _series.Clue(f"{run.acqus.text('PULPROG')} interleaves two for a heteronuclear NOE")
        raise _series.refusal(run.folder.name, [clue], readable=True, planes=True)
    sizes = [int(p.positive("TD")) for p in run.indirect]
    inner = int(run.t2_first)
    for j, (acquired, stored) in enumerate(zip(run.indirect, run.processed[1:], strict=True)):
        clues, mode = _series.lists_in(run.folder), run.modes[j]
        if mode <= 1 and stored and stored.text("AXUNIT", "") == "s":
            clues.append(_series.Clue(f"{stored.name} has that axis in seconds"))
        along = rows[:: 1 if j == inner else sizes[inner]][: sizes[j]]
        program = run.acqus.text("PULPROG", "")
        if mode <= 1 < max(run.modes):
            kind = _series.kind_named(program)
            found = [_series.Clue(f"{acquired.name} has no quadrature (pseudo-3D)", kind), *clues]
        elif mode == 0 and clues:
            found = [_series.Clue(f"{acquired.name} has no acquisition mode"), *clues]
        elif mode > 1 and run.kind:  # FnTYPE is set only for real dimensions
            continue
        else:
            found = _series.evidence(
                along[: _rows.recorded(along)],
                clues,
                remarks,
                quadrature=mode > 1,
                width=acquired.number("SW", 0) * acquired.number("SFO1", 0),
                program=program,
            )
        if found:
            readable, planes = mode > 1 or run.modes == [1], run.pseudo is not None
            raise _series.refusal(run.folder.name, found, readable=readable, planes=planes)


def described(ser: Path, options: _rows.Options, remarks: Remarks) -> tuple[Array, Acquisition]:
    """The FIDs as they were stored, and the parameters."""
    folder = ser.parent
    acqus = _topspin.required(folder, "acqus")
    d = int(acqus.number("PARMODE", 2 if find_file(folder, "acqu3s") else 1))
    if d not in (1, 2):
        raise ValueError(f"acqus describes a {d + 1}D experiment; 2D and 3D are supported.")
    acquired = [_topspin.required(folder, f"acqu{j + 2}s") for j in range(d)]
    stored = options.first if options.first and options.first.name == ser.name else ser
    processed = _processed(stored.parent, d, remarks)
    modes = [_mode(acquired[j], processed[j + 1], options.pairs(j), remarks) for j in range(d)]
    rows = _read_rows(ser, acqus)
    _rows.check_finite(rows, ser.name)
    return rows, Acquisition(folder, acqus, acquired, modes, processed)


def read(ser: Path, options: _rows.Options) -> Raw:
    """Read the experiment that the file `ser` belongs to."""
    remarks = Remarks()
    return from_rows(ser.name, *described(ser, options, remarks), options, remarks)


def from_rows(
    name: str, rows: Array, run: Acquisition, options: _rows.Options, remarks: Remarks
) -> Raw:
    """Make an experiment of FIDs in the order in which they were stored."""
    if not options.as_spectrum:
        _refuse_series(rows, run, options, remarks)
    check_modes(run)
    return assembled(name, arrange(rows, run, options, remarks), run, options, remarks)


def check_modes(run: Acquisition) -> None:
    """Refuse a dimension whose FIDs cannot be made into cosines and sines."""
    for parameters, mode in zip(run.indirect, run.modes, strict=True):
        if mode not in _MODES or (mode, len(run.modes)) == (1, 2):
            raise ValueError(
                f"{parameters.name}: the acquisition mode FnMODE = {mode} "
                f"({_MODES.get(mode, 'undefined')}) is not supported. States, TPPI, States-TPPI, "
                "QSEQ and echo-antiecho are, and magnitude mode in 2D. If the FIDs come in pairs, "
                "`quadrature` says how. If they are a relaxation or diffusion series, use "
                "`nmrlib invert`."
            )


def assembled(
    name: str, layout: _rows.Layout, run: Acquisition, options: _rows.Options, remarks: Remarks
) -> Raw:
    """Make an experiment of FIDs whose places are known."""
    acqus, modes, processed = run.acqus, run.modes, run.processed
    kinds = ["states" if mode in (4, 5) else _MODES[mode] for mode in modes]
    _rows.check_cosines_and_sines(layout, kinds if run.each > 1 else ())
    source = (layout.schedule or run.indirect[0]).name
    reads, points, measured = _rows.sort_rows(layout, run.each, name, source, remarks)
    sizes = (reads.shape[-1], *layout.grid)
    direct, *indirect = _axes([acqus, *run.indirect], processed, sizes, remarks)
    backwards = [bool(p and p.text("REVERSE", "no") == "yes") for p in processed[1:]]
    pairs, signs, questions = [], [], []
    for j, mode in enumerate(modes):
        # Pulse programs that step through a schedule themselves may leave out States-TPPI's signs.
        # Those that follow nmrlib's lists of components are told to keep to FnMODE.
        by_itself = layout.schedule and run.kind != 2 and layout.components is None
        doubt = (mode == 5 and by_itself) or (mode == 4 and options.pairs(j))
        unsure = bool(doubt) and options.alternates(j) is None
        questions.append(Open(unsure, direction=_QSEQ_DOUBT * (mode == 2), risky=mode in (1, 2, 4)))
        if run.each > 1:
            pairs.append("echo-antiecho" if mode == 6 else "states")
            signs.append(mode in (3, 5) if (given := options.alternates(j)) is None else given)
            reads = _rows.combine(
                reads, points, j, _rows.QUADRATURES[pairs[j]], signs[j], backwards[j]
            )
        if mode in (2, 3):
            reads = _tppi.align_sines(reads, points, j)
    settings = _operator.bruker_settings(processed, (direct, *indirect), remarks)
    if (delay := _group_delay(acqus)) >= direct.size - 1:
        raise ValueError(f"acqus: the filter's delay GRPDLY = {delay:g} is longer than the FID.")
    experiment = Experiment(
        reads,
        points,
        tuple(indirect),
        direct,
        delay,
        antiecho=backwards[-1],
        phases=_operator.bruker_phases(processed, modes),
        notes=tuple(remarks.notes),
        concerns=tuple(remarks.concerns),
        settings=settings,
        quadrature=tuple(pairs),
        alternated=tuple(signs),
        measured=measured,
    )
    return Raw(experiment, questions, layout)


def read_fids(ser: Path) -> tuple[Array, Dimension, float, Parameters | None]:
    """The FIDs as they were stored, their axis, the filter's delay in points, and any procs."""
    acqus = _topspin.required(ser.parent, "acqus")
    rows, procs = _read_rows(ser, acqus), _processed(ser.parent, 0, Remarks())[0]
    _rows.check_finite(rows, ser.name)
    return rows, _axes([acqus], [procs], rows.shape[1:], Remarks())[0], _group_delay(acqus), procs
