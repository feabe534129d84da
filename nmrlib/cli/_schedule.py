"""`nmrlib schedule`."""

import argparse
import secrets
from pathlib import Path
from typing import Any

from nmrlib.cli._arguments import add_options, add_output, values_of
from nmrlib.cli._output import (
    check_outputs,
    note,
    print_remarks,
    progress_bar,
    quietly,
    remarks_json,
)
from nmrlib.cli._score import add_listing, check_seed, report
from nmrlib.io import format_schedule, read_peaks, write_schedule
from nmrlib.io.guards import LIST, check_ending
from nmrlib.options import Option, is_default, options_of
from nmrlib.precision import Plan, plan_schedule
from nmrlib.sampling import new_schedule

_GENERATING, _DESIGNING = (options_of(job).values() for job in (new_schedule, plan_schedule))
# The reader's line widths share their flag with the design's.
_READING = [each for each in options_of(read_peaks).values() if each.keyword != "line_widths"]
_PEAKS = Option(
    "path", "--peaks", "Peak list",
    "A list from Sparky, NMRPipe, CCPN or nmrlib, or rows of positions and then line widths in Hz. "
    "With --line-width, every peak gets that width.",
    metavar="FILE",
)  # fmt: skip
OPTIONS = [*_GENERATING, *_DESIGNING, *options_of(read_peaks).values(), _PEAKS]


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, _GENERATING)
    parser.add_argument("--seed", type=int, help="By default a new one is drawn, and printed.")
    add_output(parser, "The file to write, in place of standard output.")
    add_listing(parser, "--format")
    design = parser.add_argument_group("designing a NUS schedule for precision")
    add_options(design, [_PEAKS, *_READING, *_DESIGNING], optional=True)


def _design(args: argparse.Namespace, seed: int) -> Plan:
    if args.kind != "nus" or args.method or args.scheme or not args.origin:
        raise ValueError(
            "A design chooses whole grid points itself, the first among them. Leave out --kind, "
            "--method, --scheme and --no-origin."
        )
    if not args.spectral_widths:
        raise ValueError(
            "A design needs --sw, the spectral width of each indirect dimension in Hz."
        )
    given = values_of(args, _DESIGNING) | {name: vars(args)[name] for name in ("count", "coverage")}
    if args.path:
        reading = values_of(args, _READING) | {"line_widths": args.lines}
        given["lines"] = read_peaks(args.path, len(args.grid), **reading)
    with progress_bar("Designing") as progress, quietly():
        return plan_schedule(grid=args.grid, **given, rng=seed, progress=progress)


def run(args: argparse.Namespace) -> None:
    check_seed(seed := secrets.randbelow(10**6) if args.seed is None else args.seed)
    if args.output:
        check_outputs([Path(args.output)], [args.path], args.overwrite)
        check_ending(args.output, LIST)
    elif args.compare and not args.json:
        raise ValueError("--compare adds to the scores, which are printed with -o or --json.")
    shuffle, compare = (seed if wanted else None for wanted in (args.shuffle, args.compare))
    plan = _design(args, seed) if args.lines or args.path else None
    figures: dict[str, Any] = {"seed": seed, **remarks_json(plan)}
    if plan:
        schedule, figures["relative_variance"] = plan.schedule, plan.relative_variance
    elif not all(is_default(each, vars(args)[each.keyword]) for each in (*_DESIGNING, *_READING)):
        raise ValueError("To design a schedule, give --line-width or --peaks.")
    else:
        schedule = new_schedule(**values_of(args, _GENERATING), rng=seed)
    if args.output:
        write_schedule(
            args.output, schedule, args.format, shuffle=shuffle, overwrite=args.overwrite
        )
        report(schedule, args.json, compare, **figures)
    elif args.json:
        text = format_schedule(schedule, args.format, shuffle=shuffle)
        report(schedule, True, compare, **figures, text=text)
    else:
        print(format_schedule(schedule, args.format, shuffle=shuffle), end="")
    if plan:
        print_remarks(plan)
    if args.output or not args.json:
        note(f"{f'Wrote {args.output}' if args.output else 'Made'} with seed {seed}.")
