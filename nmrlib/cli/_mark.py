"""`nmrlib mark`."""

import argparse
from contextlib import suppress
from itertools import count
from pathlib import Path

from nmrlib.cli._arguments import add_options
from nmrlib.cli._output import check_outputs, note, print_rows, progress_bar
from nmrlib.decisions import collected_warnings
from nmrlib.io.guards import TABLE, check_ending
from nmrlib.labs import mark
from nmrlib.options import options_of

OPTIONS = options_of(mark).values()


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="FOLDER", help="the returned notebooks, in a folder or a zip file")
    add("--key", required=True, metavar="FILE", help="the key from nmrlib variants")
    add("-o", "--output", default="marks.csv", metavar="FILE", help="default: %(default)s")
    add("--overwrite", action="store_true", help="replace that file, if it exists")
    add_options(parser, OPTIONS)


def _free_name(output: Path) -> Path:
    """For the marks so far, which replace neither finished marks nor an earlier attempt's."""
    endings = ("-unfinished" + (f"-{n}" if n > 1 else "") for n in count(1))
    names = (output.with_name(f"{output.stem}{ending}{output.suffix}") for ending in endings)
    return next(name for name in names if not name.exists())


def run(args: argparse.Namespace) -> None:
    check_outputs([Path(args.output)], [args.key, args.folder], args.overwrite)
    check_ending(args.output, TABLE)
    unfinished = _free_name(Path(args.output))
    try:
        with progress_bar("Marking") as progress, collected_warnings() as warnings:
            marks = mark(
                args.folder,
                args.key,
                timeout=args.timeout,
                progress=progress,
                unfinished=unfinished,
            )
        marks.write(args.output, overwrite=args.overwrite)
    except BaseException:
        if unfinished.exists():
            note(f"The marking did not finish. The marks so far are in {unfinished}.")
        raise
    with suppress(OSError):  # there is none, or a spreadsheet holds it open
        unfinished.unlink()
    print_rows(marks.tables()[0])
    note(f"Wrote {args.output}, whose remarks say why each mark was lost.")
    for warning in warnings:
        note(f"Warning: {warning}")
