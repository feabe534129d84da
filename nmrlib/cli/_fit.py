"""`nmrlib fit`."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from nmrlib.cli._arguments import add_json, add_options, add_output, values_of
from nmrlib.cli._output import (
    check_outputs,
    note,
    print_json,
    print_remarks,
    print_rows,
    progress_bar,
    quietly,
    remarks_json,
    save_figure,
    wrote,
)
from nmrlib.io import read_assignments, read_schedule, read_series, write_fit
from nmrlib.io.guards import TABLE, check_ending
from nmrlib.options import Option, is_default, options_of
from nmrlib.precision import FittedPeak, Forecast, PeakFit, fit_peaks, forecast_run
from nmrlib.recovery import Experiment

_READING, _FITTING = options_of(read_series), options_of(fit_peaks)
_FILES = [
    Option("peaks", "--peaks", "Peak list",
           "An assigned list: Sparky, NMRPipe, CCPN, or rows of a name and two shifts in ppm. "
           "With none, the peaks are found.", metavar="LIST"),
    Option("keep", "--keep", "Keep",
           "Fit only the FIDs that a schedule names, to see what a shorter experiment would give: "
           "one file for all planes, or one for each.", count="+", metavar="FILE"),
]  # fmt: skip
_WANTED = options_of(forecast_run).values()
OPTIONS = [*_FILES, *_READING.values(), *_FITTING.values(), *_WANTED]


def add_inputs(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that `fitted` needs."""
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="A 2D or pseudo-3D experiment, or an experiment for each plane in order: Bruker or "
        "Varian folders, NMRPipe data, finished spectra, or zips of them.",
    )
    add_options(parser, _FILES)
    add_options(parser.add_argument_group("reading, if the files leave it open"), _READING.values())
    add_options(parser.add_argument_group("fitting"), _FITTING.values())


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_options(parser.add_argument_group("how much longer to measure"), _WANTED)
    add_output(parser, "Write the table as CSV.")
    parser.add_argument(
        "--figure", metavar="FILE", help="Draw the result and the residual, as PNG."
    )
    add_json(parser)


def fitted(args: argparse.Namespace) -> PeakFit:
    """Read and fit what the command names."""
    peaks = read_assignments(args.peaks) if args.peaks else None
    series = read_series(args.paths, **values_of(args, _READING.values()))
    sizes = [plane.indirect[0].size for plane in series.planes if isinstance(plane, Experiment)]
    keep = [read_schedule(path, max(sizes, default=None)) for path in args.keep or ()]
    with quietly(), progress_bar("Fitting") as progress:
        options = values_of(args, _FITTING.values())
        return fit_peaks(series, peaks, keep=keep, **options, progress=progress)


def _entry(peak: FittedPeak) -> dict[str, Any]:
    return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in vars(peak).items()}


def _figures(fit: PeakFit) -> dict[str, Any]:
    return {
        "model": fit.model,
        "axes": [axis.label for axis in fit.axes],
        "times": None if fit.times is None else fit.times.tolist(),
        "reads": fit.reads,
        "misfit": fit.misfit,
        "peaks": [_entry(peak) for peak in fit.peaks],
        "unlisted": [_entry(peak) for peak in fit.unlisted],
        **remarks_json(fit),
    }


def _forecast(fit: PeakFit, args: argparse.Namespace) -> Forecast | None:
    """If one is asked for, or the run is unfinished and has anything to go by."""
    wanted = values_of(args, _WANTED)
    if not all(is_default(option, wanted[option.keyword]) for option in _WANTED):
        return forecast_run(fit, **wanted)
    try:
        return forecast_run(fit) if fit.series.planned else None
    except ValueError as error:
        note(f"Note: {error}")
        return None


def _forecast_figures(forecast: Forecast) -> dict[str, Any]:
    figures = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in vars(forecast).items()}
    del figures["given"]
    return figures | remarks_json(forecast)


def run(args: argparse.Namespace) -> None:
    outputs = [Path(name) for name in (args.output, args.figure) if name]
    inputs = [*args.paths, args.peaks, args.times, *(args.schedule or ()), *(args.keep or ())]
    check_outputs(outputs, inputs, args.overwrite)
    check_ending(args.output or "", TABLE)
    if args.figure and Path(args.figure).suffix.lower() != ".png":
        raise ValueError(f"{args.figure}: the figure is written as PNG, so end its name in .png.")
    fit = fitted(args)
    forecast = _forecast(fit, args)
    if args.output:
        write_fit(args.output, fit, overwrite=args.overwrite)
    if args.figure:
        save_figure(Path(args.figure), fit, args.overwrite)
    if args.json:
        print_json(_figures(fit) | {"forecast": forecast and _forecast_figures(forecast)})
    else:
        overview, table = fit.tables()
        for rows in table, [[peak.name, peak.reason] for peak in fit.peaks if peak.reason]:
            if rows:
                print_rows(rows)
                print()
        print_rows(overview)
        if forecast:
            print()
            print_rows(forecast.tables()[0])
    print_remarks(fit)
    if forecast:
        print_remarks(forecast)
    wrote(outputs)
