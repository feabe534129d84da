"""Finished spectra and their peak lists, in the formats that other programs take."""

import re
from pathlib import Path

from nmrlib.io import _sparky
from nmrlib.io._archives import files_below, only
from nmrlib.io.files import PathLike, atomic
from nmrlib.io.guards import PEAKS, SPECTRUM
from nmrlib.io.spectrometers import _pipe_files, _topspin
from nmrlib.recovery import PeakList, Processed, Spectrum


def read_spectrum(path: PathLike) -> Spectrum:
    """Read a real 2D or 3D spectrum: an NMRPipe or UCSF file, or TopSpin's 2rr or 3rrr.

    Parameters
    ----------
    path : path
        The file. A folder, such as pdata/1, stands for the one TopSpin spectrum in it.

    Returns
    -------
    Spectrum
        The direct dimension comes last, except that a UCSF file does not say which it is and keeps
        its own order.
    """
    path = _pipe_files.from_pattern(Path(path))
    if path.is_dir():
        found = [p for p in files_below(path) if p.name.lower() in _topspin.REAL_PARTS]
        path = only(found, path, "processed Bruker spectrum (2rr or 3rrr)")
    if _sparky.is_ucsf(path):
        return _sparky.read_spectrum(path)
    if path.name.lower() in _topspin.REAL_PARTS:
        return _topspin.read_spectrum(path)
    return _pipe_files.read_spectrum(path)


def write_spectrum(
    path: PathLike, spectrum: Spectrum | Processed, *, overwrite: bool = False
) -> None:
    """Write a spectrum as one file: UCSF for the ending .ucsf, and otherwise NMRPipe.

    Parameters
    ----------
    path : path
        The file to write.
    spectrum : Spectrum or Processed
        What to write.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    """
    spectrum = spectrum.spectrum if isinstance(spectrum, Processed) else spectrum
    format = _sparky if Path(path).suffix.lower() == ".ucsf" else _pipe_files
    with atomic(path, overwrite, SPECTRUM) as scratch:
        format.write_spectrum(scratch, spectrum)


def write_peaks(path: PathLike, peaks: PeakList, *, overwrite: bool = False) -> None:
    """Write shifts, heights and signal-to-noise ratios: Sparky's list for .list, or else CSV.

    The columns w1, w2, ... follow the spectrum's axes, as they do in its UCSF file.

    Parameters
    ----------
    path : path
        The file to write.
    peaks : PeakList
        From `nmrlib.recovery.list_peaks`.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    """
    names = [f"w{i + 1}" for i in range(len(peaks.axes))]
    rows = [
        [*(f"{shift:.4f}" for shift in shifts), f"{height:.6g}"]
        for shifts, height in zip(peaks.shifts, peaks.heights, strict=True)
    ]
    more = [] if peaks.signal_to_noise is None else ["S/N"]
    for row, ratio in zip(
        rows, () if peaks.signal_to_noise is None else peaks.signal_to_noise, strict=False
    ):
        row.append(f"{ratio:.1f}")
    if Path(path).suffix.lower() == ".list":
        unassigned = "-".join("?" * len(names))
        table = [
            ["Assignment", *names, "Data Height", *more],
            [],
            *([unassigned, *row] for row in rows),
        ]
        lines = [" ".join(cell.rjust(12) for cell in row) for row in table]
    else:
        # Labels come from users' files. Plain letters after our own cannot make a formula.
        labels = [re.sub(r"[^A-Za-z0-9]", "", axis.label) for axis in peaks.axes]
        header = [" ".join(filter(None, (*p, "(ppm)"))) for p in zip(names, labels, strict=True)]
        lines = [",".join(row) for row in ([*header, "height", *more], *rows)]
    with atomic(path, overwrite, PEAKS) as scratch:
        scratch.write_bytes("\n".join([*lines, ""]).encode("ascii"))
