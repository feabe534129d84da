"""Bruker experiment folders."""

from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io.files import Parameters, find_file
from nmrlib.io.spectrometers import _evidence, _operator, _rows, _series, _topspin, _tppi
from nmrlib.io.spectrometers._bruker_layout import Acquisition, arrange
from nmrlib.io.spectrometers._orientation import oriented
from nmrlib.recovery import Dimension, Experiment

_MODES = {1: "magnitude", 2: "QSEQ", 3: "TPPI", 4: "States", 5: "States-TPPI", 6: "echo-antiecho"}
_DOUBTS = {
    2: "Readers disagree on the signs of QSEQ data (`alternate` moves peaks by half the width)",
    4: "Readers disagree on the sine's sign in States data (FnMODE = 4)",
}


def _processed(folder: Path, d: int, remarks: Remarks) -> list[Parameters | None]:
    """The processing parameters with the lowest number, among those that cover most dimensions."""
    pdata, names = find_file(folder, "pdata"), _topspin.PROCS[: d + 1]
    numbered = (
        [p for p in pdata.iterdir() if p.name.isdecimal()] if pdata and pdata.is_dir() else []
    )
    best = min(
        (p for p in numbered if find_file(p, "procs")),
        key=lambda p: (sum(find_file(p, name) is None for name in names), int(p.name)),
        default=None,
    )
    if best and best.name != "1":
        reason = f"The referencing and stored processing are from pdata/{best.name}."
        remarks.stated("referencing", f"from pdata/{best.name}", "", reason)
    return [_topspin.parameters(best, name) if best else None for name in names]


def _dimension(acquired: Parameters, processed: Parameters | None, size: int) -> Dimension:
    # SW_h is often stale in the indirect dimensions; SW is not.
    carrier, basic = acquired.positive("SFO1"), acquired.positive("BF1")
    zero = processed.number("SF", basic) if processed else basic
    zero = zero if abs(zero / basic - 1) < 1e-3 else basic
    width = acquired.positive("SW") * carrier
    return Dimension(
        acquired.text("NUC1", "?"), size, width, zero * 1e6, (carrier / zero - 1) * 1e6
    )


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


def _mode(acquired: Parameters, processed: Parameters | None) -> int:
    mode = int(acquired.number("FNMODE", 0))
    if mode == 0 and processed:  # older pulse programs leave it to the processing parameter
        mode = int(processed.number("MC2", -1)) + 1
    return mode


def _refuse_series(
    rows: Array, run: Acquisition, processed: list[Parameters | None], remarks: Remarks
) -> None:
    sizes = [int(p.positive("TD")) for p in run.indirect]
    inner = int(run.t2_first)
    for j, (acquired, stored) in enumerate(zip(run.indirect, processed[1:], strict=True)):
        clues, mode = _series.lists_in(run.folder), run.modes[j]
        if mode <= 1 and stored and stored.text("AXUNIT", "") == "s":
            clues.append(_series.Clue(f"{stored.name} has that axis in seconds"))
        along = rows[:: 1 if j == inner else sizes[inner]][: sizes[j]]
        program = run.acqus.text("PULPROG", "")
        if mode <= 1 < max(run.modes):
            kind = _series.kind_named(program)
            found = [_series.Clue(f"{acquired.name} has no quadrature (pseudo-3D)", kind), *clues]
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
            readable = mode > 1 or run.modes == [1]
            raise _series.refusal(run.folder.name, found, readable=readable)


def _alternates(reads: Array, points: Array, j: int, label: str, remarks: Remarks) -> bool:
    """Pulse programs that step through a schedule themselves may leave out States-TPPI's signs."""
    central, what = _evidence.centrality(reads, points, j), f"States-TPPI signs in t{j + 1}"
    if central > 0.1:
        remarks.tested(
            what,
            "left out",
            "alternate",
            f"States-TPPI signs would put the {label} peaks at the spectrum's edges, so they were "
            "left out; `alternate=True` applies them.",
        )
    elif central > -0.1:
        remarks.doubted(
            what,
            "applied",
            "alternate",
            "The pulse program follows the schedule by itself, and may lack the States-TPPI "
            f"signs that were applied. If the {label} peaks are half the width off, use "
            "`alternate=False`.",
        )
    return central <= 0.1


def read(ser: Path, options: _rows.Options) -> Experiment:
    """Read the experiment that the file `ser` belongs to."""
    folder, remarks = ser.parent, Remarks()
    acqus = _topspin.required(folder, "acqus")
    d = int(acqus.number("PARMODE", 2 if find_file(folder, "acqu3s") else 1))
    if d not in (1, 2):
        raise ValueError(f"acqus describes a {d + 1}D experiment; 2D and 3D are supported.")
    acquired = [_topspin.required(folder, f"acqu{j + 2}s") for j in range(d)]
    processed = _processed(folder, d, remarks)
    modes = list(map(_mode, acquired, processed[1:]))
    run, rows = Acquisition(folder, acqus, acquired, modes), _read_rows(ser, acqus)
    _rows.check_finite(rows, ser.name)
    if not options.as_spectrum:
        _refuse_series(rows, run, processed, remarks)
    for parameters, mode in zip(acquired, modes, strict=True):
        if mode not in _MODES or (mode, d) == (1, 2):
            raise ValueError(
                f"{parameters.name}: the acquisition mode FnMODE = {mode} "
                f"({_MODES.get(mode, 'undefined')}) is not supported. States, TPPI, States-TPPI, "
                "QSEQ and echo-antiecho are, and magnitude mode in 2D."
            )
    layout = arrange(rows, run, options, remarks)
    source = (layout.schedule or acquired[0]).name
    reads, points = _rows.sort_rows(layout.rows, layout.points, run.each, ser.name, source, remarks)
    indirect = tuple(map(_dimension, acquired, processed[1:], layout.grid))
    backwards = [bool(p and p.text("REVERSE", "no") == "yes") for p in processed[1:]]
    for j, mode in enumerate(modes if run.each > 1 else []):
        alternate = mode in (3, 5) if options.alternate is None else options.alternate
        if mode == 5 and options.alternate is None and layout.schedule and run.kind != 2:
            alternate = _alternates(reads, points, j, indirect[j].label, remarks)
        matrix = _rows.ECHO_ANTIECHO if mode == 6 else _rows.STATES
        reads = _rows.combine(reads, points, j, matrix, alternate, backwards[j])
        if mode in (2, 3):
            reads = _tppi.align_sines(reads, points, j)
    direct = _dimension(acqus, processed[0], rows.shape[1])
    if (delay := _group_delay(acqus)) >= direct.size - 1:
        raise ValueError(f"acqus: the filter's delay GRPDLY = {delay:g} is longer than the FID.")
    experiment = Experiment(
        reads,
        points,
        indirect,
        direct,
        delay,
        antiecho=backwards[-1],
        phases=_operator.bruker_phases(processed, modes),
        notes=tuple(remarks.notes),
        concerns=tuple(remarks.concerns),
        settings=_operator.bruker_settings(processed, (direct, *indirect)),
    )
    return oriented(experiment, {j: _DOUBTS[m] for j, m in enumerate(modes) if m in _DOUBTS})


def read_fids(ser: Path) -> tuple[Array, Dimension, float, Parameters | None]:
    """The FIDs as they were stored, their axis, the filter's delay in points, and any procs."""
    acqus = _topspin.required(ser.parent, "acqus")
    rows, procs = _read_rows(ser, acqus), _processed(ser.parent, 0, Remarks())[0]
    _rows.check_finite(rows, ser.name)
    return rows, _dimension(acqus, procs, rows.shape[1]), _group_delay(acqus), procs
