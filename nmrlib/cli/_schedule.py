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
from nmrlib.coherence import sensitivity
from nmrlib.io import format_schedule, read_peaks, write_schedule
from nmrlib.io.guards import LIST, check_ending
from nmrlib.options import Option, is_default, options_of
from nmrlib.precision import Plan, plan_schedule
from nmrlib.sampling import Schedule, new_schedule

_GENERATING, _DESIGNING = (options_of(job).values() for job in (new_schedule, plan_schedule))
# The reader's line widths share their flag with the design's.
_READING = [each for each in options_of(read_peaks).values() if each.keyword != "line_widths"]
_PEAKS = Option(
    "path", "--peaks", "Peak list",
    "A list from Sparky, NMRPipe, CCPN or nmrlib, or rows of positions and then line widths in Hz. "
    "With --line-width, every peak gets that width.",
    metavar="FILE",
)  # fmt: skip
_CONSTANT_TIME = options_of(sensitivity)["constant_time"]
OPTIONS = [*_GENERATING, *_DESIGNING, *options_of(read_peaks).values(), _PEAKS, _CONSTANT_TIME]


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, _GENERATING)
    parser.add_argument("--seed", type=int, help="By default a new one is drawn, and printed.")
    add_output(parser, "The file to write, in place of standard output.")
    add_listing(parser, "--format")
    design = parser.add_argument_group("designing a NUS schedule for precision")
    add_options(design, [_PEAKS, *_READING, *_DESIGNING], optional=True)
    gains = parser.add_argument_group("sensitivity and resolution, given --line-width and --sw")
    gains.add_argument(
        "--no-design",
        action="store_true",
        help="Choose the points as usual, and use the widths only to report the sensitivity.",
    )
    add_options(gains, [_CONSTANT_TIME])


def _design(args: argparse.Namespace, seed: int) -> tuple[Plan, Any]:
    """The design, and the line widths that it is for."""
    if args.kind != "nus" or args.method or args.scheme or not args.origin:
        raise ValueError(
            "A design chooses whole grid points itself, the first among them. Leave out --kind, "
            "--method, --scheme and --no-origin, or add --no-design for the sensitivity alone."
        )
    if args.constant_time:
        raise ValueError("A design is for lines that decay. With --constant-time, add --no-design.")
    if not args.spectral_widths:
        raise ValueError(
            "A design needs --sw, the spectral width of each indirect dimension in Hz."
        )
    given = values_of(args, _DESIGNING) | {name: vars(args)[name] for name in ("count", "coverage")}
    if args.path:
        reading = values_of(args, _READING) | {"line_widths": args.lines}
        given["lines"] = read_peaks(args.path, len(args.grid), **reading)
    with progress_bar("Designing") as progress, quietly():
        plan = plan_schedule(grid=args.grid, **given, rng=seed, progress=progress)
    return plan, given["lines"].widths if args.path else args.lines


def _generate(args: argparse.Namespace, seed: int) -> Schedule:
    asked = {
        each.keyword
        for each in (_PEAKS, *_DESIGNING, *_READING)
        if not is_default(each, vars(args)[each.keyword])
    }
    if not args.no_design and args.constant_time:
        raise ValueError("--constant-time is for the sensitivity. Add --no-design and --sw.")
    if not args.no_design and asked:
        raise ValueError("To design a schedule, give --line-width or --peaks.")
    if asked - {"lines", "spectral_widths"}:
        raise ValueError("Of a design's options, --no-design takes only --line-width and --sw.")
    return new_schedule(**values_of(args, _GENERATING), rng=seed)


def run(args: argparse.Namespace) -> None:
    check_seed(seed := secrets.randbelow(10**6) if args.seed is None else args.seed)
    if args.output:
        check_outputs([Path(args.output)], [args.path], args.overwrite)
        check_ending(args.output, LIST)
    elif (args.compare or args.side_by_side) and not args.json:
        flag = "--compare" if args.compare else "--side-by-side"
        raise ValueError(f"{flag} adds to the scores, which are printed with -o or --json.")
    shuffle = seed if args.shuffle else None
    designing = (args.lines or args.path) and not args.no_design
    plan, widths = _design(args, seed) if designing else (None, args.lines)
    schedule = plan.schedule if plan else _generate(args, seed)
    figures: dict[str, Any] = {"seed": seed, **remarks_json(plan)}
    if plan:
        figures["relative_variance"] = plan.relative_variance
    lines = {"line_widths": widths, "spectral_widths": args.spectral_widths}
    lines["constant_time"] = args.constant_time
    # Now, so that a refusal comes before any file is written.
    gains = sensitivity(schedule, **lines) if plan or any(lines.values()) else None
    if args.output:
        write_schedule(
            args.output, schedule, args.format, shuffle=shuffle, overwrite=args.overwrite
        )
        report(schedule, args, seed, lines, **figures)
    elif args.json:
        text = format_schedule(schedule, args.format, shuffle=shuffle)
        report(schedule, args, seed, lines, **figures, text=text)
    else:
        print(format_schedule(schedule, args.format, shuffle=shuffle), end="")
        if gains:
            note(str(gains))
    if plan:
        print_remarks(plan)
    if args.output or not args.json:
        note(f"{f'Wrote {args.output}' if args.output else 'Made'} with seed {seed}.")
