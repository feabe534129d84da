"""Score a schedule file: coverage, coherence and what it guarantees."""

import argparse
from dataclasses import asdict
from math import isinf
from pathlib import Path
from textwrap import fill
from typing import Any

from nmrlib.cli._output import (
    add_json,
    add_output,
    check_outputs,
    note,
    print_json,
    print_rows,
    progress_bar,
)
from nmrlib.coherence import Score, score
from nmrlib.io import SCHEDULE_FORMATS, read_schedule_list, write_schedule
from nmrlib.sampling import Schedule, grid_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a nuslist, sampling.sch or other list")
    parser.add_argument(
        "--grid", nargs="+", type=int, metavar="T",
        help="complex points in each indirect dimension, t1 first; needed unless the file says",
    )  # fmt: skip
    parser.add_argument(
        "--format", choices=SCHEDULE_FORMATS, help="default: counted from 0, t1 in the first column"
    )
    add_json(parser)
    add_compare(parser)
    add = parser.add_argument
    add("--seed", type=int, default=0, help="for --compare and --shuffle (default: 0)")
    add_output(parser, "write the schedule again, sorted and without repeats")
    add("--output-format", choices=SCHEDULE_FORMATS, help="default: bruker, or nmrlib if partial")
    add("--shuffle", action="store_true", help="write all points but the first in random order")


def add_compare(parser: argparse.ArgumentParser) -> None:
    """Add the option --compare."""
    parser.add_argument(
        "--compare", action="store_true",
        help="also score a Poisson-gap and a random schedule that take as long to measure",
    )  # fmt: skip


def _cells(result: Score) -> dict[str, str]:
    figures = {
        "Coverage": result.coverage,
        "Coherence, all pairs": result.coherence,
        "Coherence, origin column": result.origin_coherence,
        "Peak-to-sidelobe ratio": result.peak_to_sidelobe,
    }
    return {
        "Grid": grid_text(result.grid),
        "Grid points visited": str(result.points),
        "Components measured": str(result.reads),
        **{k: "infinite" if isinf(v) else f"{v:.4f}" for k, v in figures.items() if v is not None},
        "Peaks guaranteed": str(result.guaranteed_sparsity),
    }


def report(schedule: Schedule, as_json: bool, compare: int | None, **more: Any) -> None:
    """Print a schedule's figures, beside its rivals' if `compare` is a seed.

    `more` goes into the JSON only.
    """
    with progress_bar("Searching all pairs") as progress:
        result = score(schedule, progress=progress)
    others: dict[str, Score] = {}
    if compare is not None:
        from nmrlib.plots.views.schedules import rivals

        others = {title: score(each) for title, each in rivals(schedule, compare).items()}
        more["compared"] = {title.lower(): asdict(each) for title, each in others.items()}
    if as_json:
        print_json(asdict(result) | more)
        return
    columns = [_cells(each) for each in (result, *others.values())]
    rows = [[name, *(cells.get(name, "NUS only") for cells in columns)] for name in columns[-1]]
    print_rows([["", "Yours", *others], *rows] if others else rows)
    print(f"\n{fill(result.explanation, 88)}")


def run(args: argparse.Namespace) -> None:
    if args.seed < 0:
        raise ValueError(f"The seed is a whole number of 0 or more, not {args.seed}.")
    if args.output:
        check_outputs([Path(args.output)], [args.file], args.overwrite)
    elif args.output_format or args.shuffle:
        raise ValueError("--output-format and --shuffle say how to write a file: name it with -o.")
    listed = read_schedule_list(args.file, args.grid, format=args.format)
    for text in listed.notes:
        note(f"Note: {text}")
    if args.output:
        write_schedule(
            args.output, listed.schedule, args.output_format,
            shuffle=args.seed if args.shuffle else None, overwrite=args.overwrite,
        )  # fmt: skip
        note(f"Wrote {args.output}.")
    report(listed.schedule, args.json, args.seed if args.compare else None, notes=listed.notes)
