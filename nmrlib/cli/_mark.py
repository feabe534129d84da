"""`nmrlib mark`."""

import argparse
from pathlib import Path

from nmrlib.cli._arguments import add_options
from nmrlib.cli._output import check_outputs, note, print_rows, progress_bar
from nmrlib.decisions import collected_warnings
from nmrlib.labs import mark
from nmrlib.options import options_of

OPTIONS = options_of(mark).values()


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="FOLDER", help="the returned notebooks, in any folders below it")
    add("--key", required=True, metavar="FILE", help="the key from nmrlib variants")
    add("-o", "--output", default="marks.csv", metavar="FILE", help="default: %(default)s")
    add("--overwrite", action="store_true", help="replace that file, if it exists")
    add_options(parser, OPTIONS)


def run(args: argparse.Namespace) -> None:
    check_outputs([Path(args.output)], [args.key, args.folder], args.overwrite)
    with progress_bar("Marking") as progress, collected_warnings() as warnings:
        marks = mark(args.folder, args.key, timeout=args.timeout, progress=progress)
    marks.write(args.output, overwrite=args.overwrite)
    print_rows(marks.tables()[0])
    note(f"Wrote {args.output}, whose remarks say why each mark was lost.")
    for warning in warnings:
        note(f"Warning: {warning}")
