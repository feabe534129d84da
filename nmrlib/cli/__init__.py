"""The `nmrlib` command. Each subcommand is a module with `configure(parser)` and `run(args)`.

The commands hold no science. They collect a job's options, call it, and show the result.
"""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from types import ModuleType

from nmrlib import __version__
from nmrlib.cli._streams import Forgiving

__all__ = ["main"]

_COMMANDS = {
    "example": "Put example data in a folder, to try the other commands on.",
    "schedule": "Generate or design a sampling schedule and write it for a spectrometer.",
    "score": "Score a schedule file: coverage, coherence and what it guarantees.",
    "reconstruct": "Turn raw 2D or 3D data into a phased, referenced spectrum.",
    "rehearse": "Find how few increments would do, from a fully sampled experiment.",
    "fit": "Fit peaks to the measured points: positions, amplitudes and rates, with errors.",
    "plan": "Design a relaxation series from a pilot spectrum, and predict its errors.",
    "invert": "Turn relaxation or diffusion data into distributions or maps.",
    "delays": "Choose recovery delays or b-values, and write a list for the instrument.",
    "dashboards": "Serve the chapters and dashboards with Voilà.",
    "lab": "Copy the notebooks to a folder, overwriting nothing, and open them in JupyterLab.",
    "variants": "Make each student their own version of a lab, and a key for marking.",
    "mark": "Mark returned labs into a CSV file. It runs the students' code: see the manual.",
    "reproduce": "Recompute the papers' tables and figures beside the published values.",
}

_SMALL_MATRICES = ("fit", "plan")
"""A second thread makes these no faster, and spins while it waits."""


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    """Only the command that is named is imported, so that --help and --version answer at once."""
    parser = argparse.ArgumentParser(
        prog="nmrlib", description="Measuring less in multidimensional NMR."
    )
    parser.add_argument("--version", action="version", version=f"nmrlib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    named = next((word for word in words if word in _COMMANDS), None)
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if name == named:
            if name in _SMALL_MATRICES and "numpy" not in sys.modules:
                os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
            module = import_module(f"{__name__}._{name}")
            module.configure(command)
            command.set_defaults(command=module)
    return parser


def _run(command: ModuleType, args: argparse.Namespace) -> int:
    from nmrlib.cli._output import name_flags, note
    from nmrlib.io.files import explain
    from nmrlib.io.guards import protecting_inputs

    name_flags(getattr(command, "OPTIONS", ()))
    try:
        with warnings.catch_warnings(), protecting_inputs():
            warnings.simplefilter("default", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # some are UserWarnings too
            warnings.showwarning = lambda message, *rest, **more: note(f"Warning: {message}")
            command.run(args)
    except (ValueError, OSError) as error:
        note(f"nmrlib: {explain(error)}")
        return 2
    except KeyboardInterrupt:
        note("nmrlib: interrupted.")
        return 130
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after `nmrlib`. The default is the program's own.

    Returns
    -------
    int
        The exit status: 0, 2 for bad input, or 130 if interrupted.
    """
    words = sys.argv[1:] if argv is None else argv
    out, err = Forgiving(sys.stdout), Forgiving(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            args = _parser(words).parse_args(words)
            return _run(args.command, args)
        finally:
            out.flush()
