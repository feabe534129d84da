"""What a study is, and how its results are kept."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nmrlib._types import Array
from nmrlib.display import Rows, Shown
from nmrlib.io.files import PathLike, atomic, read_text
from nmrlib.studies._report import Table

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Cell:
    """One setting of an experiment, to be run a number of times.

    Attributes
    ----------
    experiment : callable
        Takes `rng` and the parameters, and returns the numbers that one run measures.
    parameters : mapping
        The experiment's keywords, with plain JSON values.
    runs : int
        How often it is run.
    """

    experiment: Callable[..., Sequence[float]]
    parameters: Mapping[str, Any]
    runs: int

    def measure(self, run: int, seed: int = 0) -> list[float]:
        """Do one run. Its random numbers depend on the seed, the parameters and its number only.

        So it does not matter which worker does it, and two experiments with the same parameters
        see the same draws.

        Parameters
        ----------
        run : int
            The run's number, counted from 0.
        seed : int, default 0
            The seed of the whole study.

        Returns
        -------
        list of float
            What the experiment measured, to six significant figures.
        """
        digest = hashlib.sha256(json.dumps(self.parameters, sort_keys=True).encode()).digest()
        rng = np.random.default_rng([seed, int.from_bytes(digest[:8]), run])
        return [float(f"{value:.6g}") for value in self.experiment(rng=rng, **self.parameters)]


@dataclass(frozen=True, eq=False)
class Results(Shown):
    """Every run of a study.

    Attributes
    ----------
    study : str
        The study's name.
    seed : int
        The seed that it was run with.
    cells : list of (dict, ndarray)
        Each cell's parameters, with its experiment's name, and its values (runs, numbers).
    """

    study: str
    seed: int
    cells: list[tuple[dict[str, Any], Array]]

    def values(self, **parameters: Any) -> Array:
        """Return the values of the one cell that has these parameters.

        Parameters
        ----------
        **parameters
            Enough of the cell's parameters to single it out. `experiment` is its function's name.

        Returns
        -------
        ndarray, shape (runs, numbers)
            What each run measured.

        Raises
        ------
        ValueError
            If no cell matches, or several do.
        """
        found = [values for given, values in self.cells if parameters.items() <= given.items()]
        if len(found) != 1:
            raise ValueError(f"{len(found)} cells of {self.study} match {parameters}, not one.")
        return found[0]

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the results as JSON, a cell to a line.

        Parameters
        ----------
        path : str or Path
            The file to write.
        overwrite : bool, default False
            Replace a file that exists.
        """
        head = {
            "format": "nmrlib-study",
            "version": FORMAT_VERSION,
            "study": self.study,
            "seed": self.seed,
        }
        lines = []
        for parameters, values in self.cells:
            # JSON has no infinity, so it is spelt out.
            rows = [[v if np.isfinite(v) else str(v) for v in row] for row in values.tolist()]
            lines.append(
                json.dumps({"parameters": parameters, "values": rows}, separators=(",", ":"))
            )
        with atomic(path, overwrite) as scratch:
            scratch.write_text(
                json.dumps(head)[:-1] + ', "cells": [\n' + ",\n".join(lines) + "\n]}\n"
            )

    @classmethod
    def load(cls, path: PathLike) -> "Results":
        """Read what `save` wrote.

        Parameters
        ----------
        path : str or Path
            The JSON file.

        Returns
        -------
        Results
            As they were saved.

        Raises
        ------
        ValueError
            If the file is not a study in this version of the format.
        """
        name = Path(path).name
        try:
            content = json.loads(read_text(path))
            if (content["format"], content["version"]) != ("nmrlib-study", FORMAT_VERSION):
                raise ValueError(f"it is {content['format']!r} version {content['version']!r}")
            cells = [
                (c["parameters"], np.array(c["values"], dtype=float)) for c in content["cells"]
            ]
            return cls(content["study"], content["seed"], cells)
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(
                f"{name} is not a study in version {FORMAT_VERSION}: {error}."
            ) from None

    def tables(self) -> list[Rows]:
        """Return the study's name, its seed and its size."""
        rows = [
            ["Study", self.study],
            ["Seed", str(self.seed)],
            ["Cells", str(len(self.cells))],
            ["Runs", str(sum(len(values) for _, values in self.cells))],
        ]
        return [rows]


@dataclass(frozen=True)
class Study(Shown):
    """The cells behind one table or figure, and how to set their results beside the paper's.

    Attributes
    ----------
    name : str
        Its key in `STUDIES`, which `nmrlib reproduce` takes too.
    title : str
        What it shows.
    cells : sequence of Cell
        The settings to run.
    report : callable
        Turns its `Results` into a list of `Table`.
    figure : str or None
        The explorer that draws it, whose `compute` takes the keyword `results`.
    """

    name: str
    title: str
    cells: Sequence[Cell]
    report: Callable[[Results], list[Table]]
    figure: str | None = None

    def tables(self) -> list[Rows]:
        """Return the study's name, its title and its size."""
        rows = [
            ["Name", self.name],
            ["Title", self.title],
            ["Cells", str(len(self.cells))],
            ["Runs", str(sum(cell.runs for cell in self.cells))],
        ]
        return [rows]
