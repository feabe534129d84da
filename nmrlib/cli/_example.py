"""`nmrlib example`."""

import argparse
from pathlib import Path

from nmrlib.cli._output import print_rows
from nmrlib.io import write_examples


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", default="demo", metavar="FOLDER", help="The default is %(default)s."
    )


def run(args: argparse.Namespace) -> None:
    origins = write_examples(args.folder)
    print_rows([[str(Path(args.folder, name)), origin] for name, origin in origins.items()])
