"""`nmrlib reconstruct`."""

import argparse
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
from nmrlib.io import read_experiment, write_peaks, write_spectrum
from nmrlib.io.guards import PEAKS, SPECTRUM, check_ending
from nmrlib.options import options_of
from nmrlib.recovery import Experiment, PeakList, Processed, list_peaks, process

_READING, _PROCESSING, _PEAKS = (options_of(job) for job in (read_experiment, process, list_peaks))
OPTIONS = [*_READING.values(), *_PROCESSING.values(), *_PEAKS.values()]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", metavar="PATH", help="A Bruker or Varian folder, NMRPipe data, or a zip of one.")
    add_output(parser, "NMRPipe, or for .ucsf Sparky, with a .png beside it; spectrum.ft2 if none.")
    add("--peaks", metavar="FILE", help="Write a peak list: Sparky's for .list, otherwise CSV.")
    add_options(parser, _PEAKS.values())
    add_json(parser)
    add_options(parser.add_argument_group("layout, if the files leave it open"), _READING.values())
    add_options(parser.add_argument_group("processing, by default as stored"), _PROCESSING.values())


def _figures(
    experiment: Experiment, result: Processed, method: str, peaks: PeakList | None
) -> dict[str, Any]:
    axes = result.spectrum.axes
    return {
        "grid": experiment.schedule.shape,
        "coverage": experiment.schedule.coverage,
        "method": method,
        "phases": asdict(result.phases),
        "settings": vars(result.settings) | {"windows": result.options["windows"]},
        "axes": [{"label": a.label, "size": a.size, "ppm": a.ppm[[0, -1]].tolist()} for a in axes],
        "peaks": len(peaks.heights) if peaks else None,
        "held_out_error": result.held_out_error,
        **remarks_json(result),
    }


def run(args: argparse.Namespace) -> None:
    if args.fraction is not None and not args.peaks:
        raise ValueError("--peak-threshold is for a peak list; name its file with --peaks.")
    experiment = read_experiment(args.path, **values_of(args, _READING.values()))
    output = Path(args.output or f"spectrum.ft{len(experiment.indirect) + 1}")
    outputs = [output, output.with_suffix(".png"), *([Path(args.peaks)] if args.peaks else [])]
    check_outputs(outputs, [args.path, args.schedule], args.overwrite)
    check_ending(output, SPECTRUM)
    check_ending(args.peaks or "", PEAKS)
    with quietly(), progress_bar("Reconstructing") as progress:
        result = process(experiment, **values_of(args, _PROCESSING.values()), progress=progress)
    peaks = list_peaks(result, args.fraction) if args.peaks else None
    write_spectrum(output, result, overwrite=args.overwrite)
    save_figure(outputs[1], result, args.overwrite)
    if peaks:
        write_peaks(args.peaks, peaks, overwrite=args.overwrite)
    if args.json:
        print_json(_figures(experiment, result, args.method, peaks))
    else:
        rows = result.tables()[0] + ([["Peaks", str(len(peaks.heights))]] if peaks else [])
        for keyword, value in result.options.items():
            flag, *words = map(str, _PROCESSING[keyword].words(value))
            rows.append([flag, " ".join(words)])
        print_rows(rows)
    print_remarks(result)
    wrote(outputs)
