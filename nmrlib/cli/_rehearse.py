"""`nmrlib rehearse`."""

import argparse
from dataclasses import fields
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
from nmrlib.io import SCHEDULE_FORMATS, read_experiment, write_schedule
from nmrlib.io.guards import LIST, check_ending
from nmrlib.options import options_of
from nmrlib.recovery import Rehearsal, Trial, process, rehearse

_READING, _REHEARSING = (options_of(job).values() for job in (read_experiment, rehearse))
_PROCESSING = [
    option
    for keyword, option in options_of(process).items()
    if keyword not in ("validate", *options_of(rehearse))
]
OPTIONS = [*_READING, *_REHEARSING, *_PROCESSING]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", metavar="PATH", help="A fully sampled experiment, as for nmrlib reconstruct.")
    add_options(parser, _REHEARSING)
    add_output(parser, "Write the recommended schedule, as nuslist for example.")
    add("--output-format", choices=SCHEDULE_FORMATS, help="By default bruker.")
    add("--shuffle", action="store_true", help="List all points but the first in random order.")
    add("--figure", metavar="FILE", help="Draw the comparison into this PNG file.")
    add_json(parser)
    add_options(parser.add_argument_group("layout, if the files leave it open"), _READING)
    add_options(parser.add_argument_group("processing, by default as stored"), _PROCESSING)


def _check(args: argparse.Namespace) -> None:
    outputs = [Path(each) for each in (args.output, args.figure) if each]
    check_outputs(outputs, [args.path, args.schedule], args.overwrite)
    if args.figure and Path(args.figure).suffix.lower() != ".png":
        raise ValueError(f"The figure is a PNG file, so {args.figure} must end in .png.")
    if args.output:
        check_ending(args.output, LIST)
        pilot, output = Path(args.path).resolve(), Path(args.output).resolve()
        folder = pilot if pilot.is_dir() else pilot.parent
        if output.parent == folder and output.name.lower() in ("nuslist", "sampling.sch"):
            raise ValueError(
                f"{args.output} would be taken for the pilot's own schedule. Name another folder."
            )
    elif args.shuffle or args.output_format:
        raise ValueError("--shuffle and --output-format are for a schedule; name its file with -o.")


def _row(trial: Trial) -> dict[str, Any]:
    figures = {each.name: np.asarray(getattr(trial, each.name)).tolist() for each in fields(trial)}
    return {"kind": trial.kind, "method": trial.method, "draws": len(trial.passed), **figures}


def _figures(result: Rehearsal) -> dict[str, Any]:
    return {
        "recommended": _row(result.recommended) if result.recommended else None,
        "schedule": result.schedule.points.tolist() if result.schedule else None,
        "grid": result.grid,
        "axes": [axis.label for axis in result.reference.axes],
        "peaks": len(result.peaks.heights),
        **{name: getattr(result, name) for name in ("level", "tolerance", "noise_floor", "seed")},
        "rows": [_row(trial) for trial in result.rows],
        **remarks_json(result),
    }


def run(args: argparse.Namespace) -> None:
    _check(args)
    experiment = read_experiment(args.path, **values_of(args, _READING))
    with quietly(), progress_bar("Rehearsing") as progress:
        options = values_of(args, [*_REHEARSING, *_PROCESSING])
        result = rehearse(experiment, **options, progress=progress)
    # The figures come first, so that minutes of work outlast a file that cannot be written.
    if args.json:
        print_json(_figures(result))
    else:
        summary, table = result.tables()
        print_rows(table)
        print()
        print_rows(summary)
    print_remarks(result)
    written = []
    if args.figure:
        save_figure(Path(args.figure), result, args.overwrite)
        written.append(args.figure)
    if args.output and result.schedule:
        how = {"shuffle": result.seed if args.shuffle else None, "overwrite": args.overwrite}
        write_schedule(args.output, result.schedule, args.output_format, **how)
        written.append(args.output)
    wrote(written)
    if args.output and not result.schedule:
        note(f"Nothing is recommended, so {args.output} was not written.")
    elif result.schedule and not (args.output or args.json):
        note("To write the schedule for the spectrometer, add -o nuslist.")
