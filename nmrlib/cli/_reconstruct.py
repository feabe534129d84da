"""`nmrlib reconstruct`."""

import argparse
import re
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from nmrlib.cli._arguments import add_json, add_options, add_output, values_of
from nmrlib.cli._output import (
    check_outputs,
    print_json,
    print_remarks,
    print_rows,
    progress_bar,
    quietly,
    remarks_json,
    save_figure,
    wrote,
)
from nmrlib.io import read_experiment, read_series, write_peaks, write_spectrum
from nmrlib.io.guards import PEAKS, SPECTRUM, check_ending
from nmrlib.io.spectrometers import SeriesOfPlanes
from nmrlib.options import options_of
from nmrlib.recovery import (
    Experiment,
    PeakList,
    Processed,
    Series,
    list_peaks,
    process,
    process_series,
)

_READING, _PROCESSING, _PEAKS = (options_of(job) for job in (read_experiment, process, list_peaks))
_LOOP = options_of(read_series)["loop_order"]
OPTIONS = [*_READING.values(), _LOOP, *_PROCESSING.values(), *_PEAKS.values()]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", metavar="PATH", help="A Bruker or Varian folder, NMRPipe data, or a zip of one.")
    add_output(
        parser,
        "NMRPipe, or for .ucsf Sparky, with a .png beside it; spectrum.ft2 if none. "
        "The planes of a series are numbered, as in spectrum001.ft2.",
    )
    add("--peaks", metavar="FILE", help="Write a peak list: Sparky's for .list, otherwise CSV.")
    add_options(parser, _PEAKS.values())
    add_json(parser)
    layout = parser.add_argument_group("layout, if the files leave it open")
    add_options(layout, [*_READING.values(), _LOOP])
    add_options(parser.add_argument_group("processing, by default as stored"), _PROCESSING.values())


def _figures(result: Processed, method: str, peaks: PeakList | None) -> dict[str, Any]:
    assert result.schedule
    axes = result.spectrum.axes
    return {
        "grid": result.schedule.shape,
        "coverage": result.schedule.coverage,
        "method": method,
        "phases": asdict(result.phases),
        "settings": vars(result.settings) | {"windows": result.options["windows"]},
        "axes": [{"label": a.label, "size": a.size, "ppm": a.ppm[[0, -1]].tolist()} for a in axes],
        "peaks": len(peaks.heights) if peaks else None,
        "held_out_error": result.held_out_error,
        **remarks_json(result),
    }


def _read(args: argparse.Namespace) -> Experiment | Series:
    values = values_of(args, _READING.values())
    if not args.loop_order:
        with suppress(SeriesOfPlanes):
            return read_experiment(args.path, **values)
    shared = {keyword: values[keyword] for keyword in values.keys() & options_of(read_series)}
    return read_series(args.path, times=(), loop_order=args.loop_order, **shared)


def _numbered(output: Path, count: int) -> list[Path]:
    """A file for each plane. A name such as test%03d.ft2 says where the number goes."""
    match = re.fullmatch(r"(.*)%0?(\d?)d(.*)", output.name)
    before, digits, after = match.groups() if match else (output.stem, "3", output.suffix)
    numbers = (str(k + 1).zfill(int(digits or 0)) for k in range(count))
    return [output.with_name(before + number + after) for number in numbers]


def run(args: argparse.Namespace) -> None:
    if args.fraction is not None and not args.peaks:
        raise ValueError("--peak-threshold is for a peak list; name its file with --peaks.")
    data = _read(args)
    if isinstance(data, Series):
        output = Path(args.output or "spectrum.ft2")
        spectra = _numbered(output, len(data.planes))
        figure = output.with_name(re.sub(r"%0?\d?d", "", output.stem) + ".png")
    else:
        output = Path(args.output or f"spectrum.ft{len(data.indirect) + 1}")
        spectra, figure = [output], output.with_suffix(".png")
    outputs = [*spectra, figure, *([Path(args.peaks)] if args.peaks else [])]
    check_outputs(outputs, [args.path, args.schedule], args.overwrite)
    check_ending(output, SPECTRUM)
    check_ending(args.peaks or "", PEAKS)
    with quietly(), progress_bar("Reconstructing") as progress:
        options: dict[str, Any] = {**values_of(args, _PROCESSING.values()), "progress": progress}
        results = (
            process_series(data, **options)
            if isinstance(data, Series)
            else (process(data, **options),)
        )
    # The figure and the peak list are of the plane that shows most.
    result = max(results, key=lambda each: max(each.spectrum.data.max(), -each.spectrum.data.min()))
    peaks = list_peaks(result, args.fraction) if args.peaks else None
    for path, each in zip(spectra, results, strict=True):
        write_spectrum(path, each, overwrite=args.overwrite)
    save_figure(figure, result, args.overwrite)
    if peaks:
        write_peaks(args.peaks, peaks, overwrite=args.overwrite)
    if args.json:
        planes = {"planes": list(map(str, spectra))} if isinstance(data, Series) else {}
        print_json(_figures(result, args.method, peaks) | planes)
    else:
        rows = [["Planes", str(len(results))]] if isinstance(data, Series) else []
        rows += result.tables()[0] + ([["Peaks", str(len(peaks.heights))]] if peaks else [])
        for keyword, value in result.options.items():
            flag, *words = map(str, _PROCESSING[keyword].words(value))
            rows.append([flag, " ".join(words)])
        print_rows(rows)
    print_remarks(result)
    wrote(outputs)
