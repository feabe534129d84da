"""`nmrlib lab`."""

import argparse
from inspect import signature

from nmrlib.cli._output import note
from nmrlib.decisions import collected_warnings
from nmrlib.labs import copy_notebooks


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "folder",
        nargs="?",
        default=signature(copy_notebooks).parameters["folder"].default,
        metavar="FOLDER",
        help="default: %(default)s",
    )
    add("--no-solutions", action="store_true", help="leave out the solutions to exercises and labs")
    add("--copy-only", action="store_true", help="do not start JupyterLab")
    add("--port", type=int, default=8888, help="the first port to try (default: %(default)s)")
    add("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> None:
    with collected_warnings() as warnings:
        copied = copy_notebooks(args.folder, solutions=not args.no_solutions)
    new, old = len(copied.written), len(copied.kept)
    note(f"Copied {new} notebooks to {copied.folder}; {old} were there already.")
    for warning in warnings:
        note(f"Warning: {warning}")
    if args.copy_only:
        return
    from jupyterlab.labapp import LabApp

    LabApp.launch_instance(
        [
            f"--ServerApp.root_dir={copied.folder.resolve()}",
            f"--port={args.port}",
            "--LabApp.default_url=/lab/tree/index.ipynb",
            *["--no-browser"] * args.no_browser,
        ]
    )
