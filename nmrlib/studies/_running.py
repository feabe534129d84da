"""Running studies in parallel, with a journal so that an interrupted run can go on."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from nmrlib import __version__
from nmrlib._types import Progress
from nmrlib.io.files import PathLike
from nmrlib.studies._study import Cell, Results, Study

_RUNS_A_TASK = 10


def _described(cell: Cell) -> dict[str, Any]:
    return {"experiment": cell.experiment.__name__, **cell.parameters}


def _key(cell: Cell, seed: int) -> str:
    text = json.dumps([__version__, seed, _described(cell)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _measure(key: str, cell: Cell, runs: list[int], seed: int) -> list[Any]:
    return [[key, run, cell.measure(run, seed)] for run in runs]


def _read_journal(path: Path) -> dict[tuple[str, int], list[float]]:
    done = {}
    for line in path.read_text(errors="replace").splitlines() if path.exists() else ():
        try:
            done.update({(key, run): values for key, run, values in json.loads(line)})
        except (ValueError, TypeError):
            continue  # a line cut short by the interruption; its runs are simply done again
    return done


def run(
    studies: Iterable[Study],
    *,
    seed: int = 0,
    runs: int | None = None,
    workers: int = -1,
    journal: PathLike | None = None,
    progress: Progress | None = None,
) -> dict[str, Results]:
    """Run studies through joblib, doing the cells that they share once.

    The results depend neither on `workers` nor on the joblib backend in force, which may be Dask.

    Parameters
    ----------
    studies : iterable of Study
        As from `find`.
    seed : int, default 0
        0 or more. The stored results have seed 0.
    runs : int, optional
        A cap on the runs of each cell, 2 or more.
    workers : int, default -1
        The number of processes, or -1 for every core.
    journal : str or Path, optional
        A file to which finished runs are added, so that a later call does not repeat them. It is
        removed when all are done.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    dict of str to Results
        Each study's results, under its name.

    Examples
    --------
    >>> from nmrlib.studies import Cell, Study
    >>> def throw(rng, sides):
    ...     return [rng.integers(1, sides + 1)]
    >>> study = Study("dice", "Throws of a die", [Cell(throw, {"sides": 6}, 20)], lambda _: [])
    >>> run([study], workers=1)["dice"].values(sides=6).shape
    (20, 1)
    """
    from joblib import Parallel, delayed  # not needed, or present, where results are only read

    if seed < 0 or workers == 0 or (runs is not None and runs < 2):
        raise ValueError(
            "A study needs a seed of 0 or more, at least 1 worker and at least 2 runs."
        )
    studies = list(studies)

    def numbers(cell: Cell) -> range:
        return range(min(cell.runs, runs or cell.runs))

    by_runs = sorted((cell for study in studies for cell in study.cells), key=lambda c: c.runs)
    cells = {_key(cell, seed): cell for cell in by_runs}
    done = _read_journal(Path(journal)) if journal else {}
    tasks = []
    for key, cell in cells.items():
        left = [number for number in numbers(cell) if (key, number) not in done]
        size = min(_RUNS_A_TASK, 1 + cell.runs // 10)  # cells with few runs have slow ones
        tasks += [(key, cell, left[i : i + size], seed) for i in range(0, len(left), size)]
    total = sum(len(numbers(cell)) for cell in cells.values())
    count = total - sum(len(task[2]) for task in tasks)
    with ExitStack() as stack:
        log = stack.enter_context(open(journal, "a")) if journal else None
        parallel = Parallel(workers, return_as="generator_unordered")
        for batch in parallel(delayed(_measure)(*task) for task in tasks):
            done.update({(key, number): values for key, number, values in batch})
            if log:
                print("\n" + json.dumps(batch), end="", file=log, flush=True)
            count += len(batch)
            if progress:
                progress(count, total)
    if journal:
        Path(journal).unlink(missing_ok=True)

    def collected(cell: Cell) -> tuple[dict[str, Any], Any]:
        key = _key(cell, seed)
        return _described(cell), np.array([done[key, number] for number in numbers(cell)])

    return {s.name: Results(s.name, seed, [collected(cell) for cell in s.cells]) for s in studies}
