"""`nmrlib score`."""

import argparse
from dataclasses import asdict
from pathlib import Path
from textwrap import fill
from typing import Any

from nmrlib.cli._arguments import add_json, add_options, add_output, values_of
from nmrlib.cli._output import (
    check_outputs,
    print_json,
    print_remarks,
    print_rows,
    progress_bar,
    remarks_json,
    wrote,
)
from nmrlib.coherence import rival_schedules, score, sensitivity
from nmrlib.io import SCHEDULE_FORMATS, read_schedule_list, write_schedule
from nmrlib.options import options_of
from nmrlib.sampling import Schedule

_READING, _LINES = (options_of(job).values() for job in (read_schedule_list, score))
OPTIONS = [*_READING, *_LINES]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="A nuslist, sampling.sch or other list.")
    add_options(parser, _READING)
    add("--seed", type=int, default=0, help="For --compare and --shuffle. The default is 0.")
    add_output(parser, "Write the schedule again, sorted and without repeats.")
    add_listing(parser, "--output-format")
    add_options(parser.add_argument_group("sensitivity and resolution"), _LINES)


def add_listing(parser: argparse.ArgumentParser, format_flag: str) -> None:
    """Add the options for how a schedule is written and reported."""
    add = parser.add_argument
    add(format_flag, choices=SCHEDULE_FORMATS, help="By default bruker, or nmrlib if partial.")
    add("--shuffle", action="store_true", help="List all points but the first in random order.")
    add("--compare", action="store_true",
        help="Also score a Poisson-gap and a random schedule that take as long.")  # fmt: skip
    add("--side-by-side", action="store_true",
        help="Also score a NUS, a PCS and an RPD schedule that take as long.")  # fmt: skip
    add_json(parser)


def check_seed(seed: int) -> None:
    """Refuse what NumPy would, but in plain words."""
    if seed < 0:
        raise ValueError(f"The seed is a whole number of 0 or more, not {seed}.")


def report(
    schedule: Schedule, args: argparse.Namespace, seed: int, lines: dict[str, Any], /, **more: Any
) -> None:
    """Print a schedule's figures, beside those of any rivals that the command asks for.

    `lines` are the arguments for the sensitivity. `more` goes into the JSON only.
    """
    with progress_bar("Searching all pairs") as progress:
        result = score(schedule, **lines, progress=progress)
    rivals = rival_schedules(schedule, seed) if args.compare else {}
    rivals |= rival_schedules(schedule, seed, kinds=True) if args.side_by_side else {}
    others = {title: score(each, **lines) for title, each in rivals.items()}
    if others:
        more["compared"] = {title.lower(): asdict(each) for title, each in others.items()}
    if args.json:
        print_json(asdict(result) | more)
        return
    columns = [{row[0]: row[1] for row in each.tables()[0]} for each in (result, *others.values())]
    names = max(columns, key=len)
    rows = [[name, *(cells.get(name, "NUS only") for cells in columns)] for name in names]
    print_rows([["", "Yours", *others], *rows] if others else rows)
    for text in result.paragraphs():
        print(f"\n{fill(text, 88)}")


def run(args: argparse.Namespace) -> None:
    check_seed(args.seed)
    outputs = [Path(args.output)] if args.output else []
    check_outputs(outputs, [args.file], args.overwrite)
    if not outputs and (args.output_format or args.shuffle):
        raise ValueError("--output-format and --shuffle say how to write a file: name it with -o.")
    listed = read_schedule_list(args.file, **values_of(args, _READING))
    lines = values_of(args, _LINES)
    if any(lines.values()):
        sensitivity(listed.schedule, **lines)  # so that a refusal comes before any file is written
    if args.output:
        write_schedule(
            args.output, listed.schedule, args.output_format,
            shuffle=args.seed if args.shuffle else None, overwrite=args.overwrite,
        )  # fmt: skip
    report(listed.schedule, args, args.seed, lines, **remarks_json(listed))
    print_remarks(listed)
    wrote(outputs)
