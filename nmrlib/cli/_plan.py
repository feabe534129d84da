"""`nmrlib plan`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from nmrlib.cli import _fit
from nmrlib.cli._arguments import add_json, add_options, values_of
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
from nmrlib.io import format_plan, write_plan
from nmrlib.options import options_of
from nmrlib.precision import SeriesPlan, plan_series

_PLANNING = options_of(plan_series).values()
_LISTS = replace(options_of(write_plan)["format"], keyword="list_format")
OPTIONS = [*_fit.OPTIONS, *_PLANNING, _LISTS]


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser.add_argument_group("planning"), [*_PLANNING, _LISTS])
    _fit.add_inputs(parser)
    parser.add_argument(
        "-o", "--output", metavar="FOLDER", help="Write the lists here, with a figure in plan.png."
    )
    parser.add_argument("--overwrite", action="store_true", help="Replace files that exist.")
    add_json(parser)


def _check_folder(folder: Path, args: argparse.Namespace) -> None:
    """Lists in the pilot's folder, or the one above, would be taken for the pilot's own."""
    for path in (Path(each).resolve() for each in args.paths):
        own = path if path.is_dir() else path.parent
        if folder.resolve() in (own, own.parent):
            raise ValueError(
                f"Lists in {folder} would be taken for the pilot's own. Name a new folder."
            )
    if folder.is_dir():
        check_outputs([folder / "plan.png"], [], args.overwrite)
    elif not folder.parent.is_dir():
        raise FileNotFoundError(f"The folder {folder.parent} does not exist.")


def _figures(plan: SeriesPlan, format: str) -> dict[str, Any]:
    names = "model", "scans", "hours", "precision", "share", "hours_needed", "gain", "full_hours"
    columns = {"rate": plan.rates, "rate_error": plan.errors, "misfit_error": plan.floors}
    columns["full_sampling_error"] = plan.full_errors
    return {
        **{name: getattr(plan, name) for name in names},
        "grid": plan.schedule.shape[0],
        "increments": plan.schedule.points[:, 0].tolist(),
        "times": plan.times.tolist(),
        "loops": None if plan.loops is None else plan.loops.tolist(),
        "peaks": [
            {"name": name, **{key: float(values[i]) for key, values in columns.items()}}
            for i, name in enumerate(plan.names)
        ],
        "lists": format_plan(plan, format),
        **remarks_json(plan),
    }


def run(args: argparse.Namespace) -> None:
    if args.output:
        _check_folder(Path(args.output), args)
    pilot = _fit.fitted(args)
    with quietly(), progress_bar("Planning") as progress:
        plan = plan_series(pilot, **values_of(args, _PLANNING), progress=progress)
    outputs = []
    if args.output:
        outputs = write_plan(args.output, plan, args.list_format, overwrite=args.overwrite)
        outputs.append(Path(args.output, "plan.png"))
        save_figure(outputs[-1], plan, args.overwrite)
    if args.json:
        print_json(_figures(plan, args.list_format))
    else:
        overview, table = plan.tables()
        print_rows(table)
        print()
        print_rows(overview)
    print_remarks(plan)
    wrote(outputs)
    if not (outputs or args.json):
        note("To write the lists for the spectrometer, add -o FOLDER.")
