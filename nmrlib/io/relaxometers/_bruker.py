"""Bruker series of spectra over delays or gradients, as a curve for each peak or one region."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io.files import Parameters, find_file, read_text
from nmrlib.io.relaxometers import _axes, _bruker_singles, _integrals
from nmrlib.io.relaxometers._bruker_lists import (
    b_from_gradients,
    exported_b,
    listed_axis,
    read_list,
)
from nmrlib.io.relaxometers._options import Options, measurement
from nmrlib.io.relaxometers._plain import Part
from nmrlib.io.relaxometers._shapes import curve_kind, named
from nmrlib.io.relaxometers._sheets import read_axis
from nmrlib.io.spectrometers import kind_named, parameters, read_fids, required

MAX_BYTES = 500 * 10**6
_GRADIENT_FILES = ("difflist", "diff.xml")


def _check(folder: Path, acqus: Parameters, name: str, options: Options) -> Path:
    """The series' ser file."""
    program, second = acqus.text("PULPROG", ""), parameters(folder, "acqu2s")
    if acqus.number("PARMODE", 1) > 1:
        raise ValueError(f"{name} is a series of 2D spectra, whose peaks `nmrlib fit` fits.")
    if not (ser := find_file(folder, "ser")):
        raise ValueError(
            f"{name} has no ser file, so it holds no series of FIDs. For a 1D experiment at each "
            "delay, give the folder that holds them all."
        )
    purpose, quadrature = kind_named(program), second and second.number("FNMODE", 0) > 1
    spectrum = quadrature or re.search(r"cosy|jres|hm[bq]c|hsqc", program, re.I) or purpose
    if spectrum and purpose not in ("relaxation", "diffusion") and not options.axes:
        raise ValueError(
            f"{name} is no relaxation or diffusion series: its pulse program is {program[:40]!r}. "
            "If it is one after all, give its axis in a file (`axis1`)."
        )
    if (size := ser.stat().st_size) > MAX_BYTES:
        raise ValueError(
            f"{name}: ser is {size / 1e6:,.0f} MB; a series may have {MAX_BYTES / 1e6:,.0f} MB."
        )
    return ser


def _spectra(files: list[Path], remarks: Remarks) -> tuple[Array, Array, float]:
    """The real spectra that were measured, their shifts, and the width of a point in Hz."""
    fids, axis, delay, procs = read_fids(ser := files[0])
    if files[1:]:
        gains = _bruker_singles.gains([file.parent for file in files], remarks)
        fids = np.array([read_fids(file)[0][0] for file in files]) / gains[:, None]
    elif second := parameters(ser.parent, "acqu2s"):
        declared, held = int(second.positive("TD")), int(fids.any(axis=1).sum())
        if held > declared:
            reason = f"{ser.name} holds {held} FIDs, and all were used; acqu2s has TD = {declared}."
            remarks.tested("number of spectra", held, "", reason)
        else:
            fids = fids[:declared]
    fids = fids[: np.flatnonzero(fids.any(axis=1)).max(initial=-1) + 1]  # if it was stopped early
    if len(fids) < 3:
        raise ValueError(f"{ser.name} holds {len(fids)} FIDs, and a curve takes at least 3.")
    stored, broadening = None, axis.width / axis.size
    if procs:
        constant, slope = procs.number("PHC0", 0), procs.number("PHC1", 0)
        # TopSpin turns the other way, and pivots on the left edge.
        stored = (-constant - slope / 2, slope) if constant or slope else None
        broadening = max(broadening, procs.number("LB", 0) * (procs.number("WDW", 0) == 1))
    spectra = _integrals.transform(fids, axis.width, delay, broadening)
    offsets = (np.arange(size := spectra.shape[1]) / size - 0.5) * axis.width
    real = _integrals.levelled(_integrals.phased(spectra, stored, remarks))
    return real, axis.centre + offsets / axis.frequency * 1e6, axis.width / size


def _fitted(points: Array, rows: int, source: str, remarks: Remarks) -> Array:
    """A value for each row."""
    if len(points) > rows:
        remarks.notes.append(f"Only the first {rows} of {source}'s {len(points)} values were run.")
    elif len(points) < rows:
        remarks.doubted(
            "axis",
            f"{source}, repeated",
            "axis1",
            f"{source} has {len(points)} values for {rows} spectra, and was repeated from its "
            "start, as the spectrometer does. If it is not the list that was run, use `axis1`.",
        )
    return np.resize(points, rows)


def _axis(
    folder: Path, singles: list[Path], total: Array, name: str, options: Options, remarks: Remarks
) -> tuple[Array, str]:
    """The axis in SI units, and the kernel. `total` is the curve of the whole spectrum."""
    acqus = required(folder, "acqus")
    program, label, heading = acqus.text("PULPROG", ""), "", list[str]()
    hint = "d" if kind_named(program) == "diffusion" else named(program)
    if not options.axes and singles:
        points, source = _bruker_singles.varied_delay(singles, name, remarks), "acqus"
    elif not options.axes:
        points, source = listed_axis(folder, acqus, remarks)
    elif (given := options.axes[0].name.lower()) in _GRADIENT_FILES and not options.b_unit:
        # Neither is a list of b-values as it stands.
        exported, source = exported_b(options.axes[0].parent, remarks), given
        points = (
            b_from_gradients(options.axes[0], folder, acqus, remarks)
            if exported is None
            else exported
        )
    elif re.search(r"^\s*[\d.]+ *[smu]s?\s*$", read_text(options.axes[0]), re.M):
        points, source = read_list(options.axes[0]), options.axes[0].name
    else:
        (points, label, heading), source = read_axis(options.axes[0]), ""
        _axes.refuse_gradients(label, name, options)
    points = _fitted(points, len(total), source or options.axes[0].name, remarks)
    if source in _GRADIENT_FILES or hint == "d" or _axes.stated_b(label, heading):
        kind = options.kinds(["d"], name)[0]
    else:
        kind = curve_kind(points, total, hint, name, options, remarks)
    if not source:
        points = _axes.in_si(points, kind, label, heading, options, remarks)
    elif (
        source in ("vdlist", "acqus") and kind == "t2" and "rho" not in program and not options.axes
    ):
        remarks.doubted(
            "time of decay",
            f"each delay in {source}, once",
            "axis1",
            f"{source} was taken to hold the whole time of decay. If {program[:40]!r} runs each "
            "delay more than once, as an echo does, give the times in a file (`axis1`).",
        )
    return points, kind


def curves(folder: Path, name: str, options: Options) -> Iterator[Part]:
    """The integral over the region that was asked for, or else over each peak."""
    singles, remarks = (
        [] if find_file(folder, "acqus") else _bruker_singles.members(folder),
        Remarks(),
    )
    if singles:
        _bruker_singles.check_alike(singles, name)
        files, folder = [find_file(each, "fid") or each for each in singles], singles[0]
    else:
        files = [_check(folder, required(folder, "acqus"), name, options)]
    spectra, ppm, hertz = _spectra(files, remarks)
    regions: dict[str, Array | slice] = {}
    if region := options.region:
        regions[f"{min(region):g} to {max(region):g} ppm"] = _integrals.between(ppm, region)
    else:
        peaks = _integrals.peak_regions(spectra, hertz)
        if len(peaks) > (most := _integrals.MAX_PEAKS):
            remarks.notes.append(f"These are the tallest {most} of {len(peaks)} peaks.")
        for top, points_of_peak in sorted(peaks[:most], key=lambda peak: -peak[0]):
            regions[f"{ppm[top]:.3f} ppm"] = points_of_peak
    if not regions:
        raise ValueError(f"{name} has no peak well above its noise. Give a range (`region`).")
    signals = np.array([spectra[:, extent].sum(axis=1) for extent in regions.values()])
    total = np.sign(signals[:, np.abs(signals).sum(axis=0).argmax()]) @ signals
    points, kind = _axis(folder, singles, total, name, options, remarks)
    for (label, extent), signal in zip(regions.items(), signals, strict=True):
        own, title = remarks.copy(), f"{name}: {label}"
        own.notes.append(
            f"Each spectrum was integrated from {ppm[extent].min():.3f} to {ppm[extent].max():.3f} "
            "ppm, above a straight baseline (`region`)."
        )
        yield title, partial(measurement, own, title, signal, [points], [kind])
