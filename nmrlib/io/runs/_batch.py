"""Many data sets, one after another, so that no failure loses the others."""

import gc
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from nmrlib._types import Progress
from nmrlib.io.files import PathLike, check_writable, explain
from nmrlib.io.guards import PEAKS, SPECTRUM, check_ending, format_named
from nmrlib.io.runs._job import WRITING, Run, checked_options, run_one
from nmrlib.io.runs._outputs import PLANE_NUMBER, Draw, Wishes
from nmrlib.options import takes

NAME = "{name}"
"""In an output's name, this stands for each data set's own."""


def _parts(path: Path) -> tuple[str, ...]:
    """A path without what says nothing of the sample: ser, fid, a plane's number, an ending."""
    path = Path(os.path.abspath(path))
    path = path.parent if path.name.lower() in ("ser", "fid") else path
    last = re.sub(rf"{PLANE_NUMBER}|\.(zip|fid|ft1)$", "", path.name, flags=re.I)
    return (*path.parts[1:-1], last or "spectrum")


def _names(paths: Sequence[Path]) -> list[str]:
    """The shortest ends of the paths that tell them apart, even where case is ignored."""
    parts = [_parts(path) for path in paths]
    for depth in range(1, max(map(len, parts)) + 1):
        names = ["-".join(each[-depth:]) for each in parts]
        if len({name.casefold() for name in names}) == len(names):
            return names
    return [f"{k}-{each[-1]}" for k, each in enumerate(parts, 1)]


def _check_names(output: PathLike, others: dict[str, PathLike | None]) -> None:
    if NAME in str(output):
        check_ending(output, SPECTRUM)
    elif Path(output).is_file() or (format_named(output) and not Path(output).is_dir()):
        raise ValueError(
            f"Several spectra cannot all be {output}. Give a folder, or a name such as "
            f"results/{NAME}.ft2."
        )
    check_ending(others["peaks"] or "", PEAKS)
    for keyword, given in others.items():
        if given and NAME not in str(given):
            raise ValueError(f"`{keyword}` needs {NAME} in it, where each data set's name will go.")


def _placed(template: PathLike | None, name: str) -> Path | None:
    return Path(str(template).replace(NAME, name)) if template else None


def _make_folder(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder)


def _attempt(path: Path, options: dict[str, Any], wishes: Wishes, progress: Progress | None) -> Run:
    try:
        for file in filter(None, (wishes.output or wishes.stem, wishes.peaks)):
            _make_folder(Path(file).parent)
        return run_one(path, options, wishes, progress)
    except (ValueError, OSError) as error:
        return Run(path, explain(error))
    except Exception as error:  # such as a lack of memory, which the next may not suffer
        return Run(path, f"{type(error).__name__}: {error}")


@takes(*WRITING)
def process_paths(
    paths: Sequence[PathLike],
    output: PathLike = ".",
    *,
    peaks: PathLike | None = None,
    pdata: bool = False,
    pdata_folder: PathLike | None = None,
    draw: Draw | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    report: Callable[[Run], None] | None = None,
    **options: Any,
) -> tuple[Run, ...]:
    """Do `process_path` for many data sets, with the same options. One failure loses no others.

    Each result is written before the next data are read, and then let go. It is named after the
    last part of its path, or as many parts as tell the paths apart: a/10 and b/10 give a-10 and
    b-10. That name replaces {name} in `output`, `peaks` and `pdata_folder`.

    Parameters
    ----------
    paths : sequence of path
        The data sets. One that is named twice is done once.
    output : path, default "."
        A folder, or a name such as results/{name}.ucsf. Missing folders are made.
    {options}
    draw : callable, optional
        As for `process_path`.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    progress : callable, optional
        Called with the work done so far and the work there is in all, for the data set in hand.
    report : callable, optional
        Called with each `Run` as it ends, while it still has its spectra.
    **options
        As for `process_path`.

    Returns
    -------
    tuple of Run
        Each has its `error`, or else its `files` and `record`. None holds a spectrum.

    Examples
    --------
    >>> import nmrlib
    >>> examples = nmrlib.io.write_examples("demo")
    >>> runs = process_paths(["demo/missing", "demo/hsqc"], "results", overwrite=True)
    >>> [run.error is None for run in runs]
    [False, True]
    """
    if isinstance(paths, str | os.PathLike):
        raise TypeError("process_paths takes a list of paths. For one, use process_path.")
    if not (sources := list({os.path.realpath(path): Path(path) for path in paths}.values())):
        raise ValueError("Name the data to read.")
    options = checked_options(options, peaks)
    _check_names(output, {"peaks": peaks, "pdata_folder": pdata_folder})
    in_folder, runs = NAME not in str(output), list[Run]()
    for path, name in zip(sources, _names(sources), strict=True):
        wishes = Wishes(
            None if in_folder else _placed(output, name),
            _placed(peaks, name),
            _placed(pdata_folder, name) or bool(pdata),
            draw,
            overwrite,
            stem=Path(output, name),
            gap="_",
            other_inputs=sources,
            taken=[file for run in runs for file in run.files],
        )
        run = _attempt(path, options, wishes, progress)
        if report:
            report(run)
        runs.append(run := replace(run, result=None, planes=(), peaks=None))
        gc.collect()  # a figure holds its spectrum in a cycle of references
    return tuple(runs)
