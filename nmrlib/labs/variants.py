"""A lab for each student of a class, and the key that marks them."""

import hmac
import json
import os
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nmrlib.decisions import Decided, warn
from nmrlib.display import Rows
from nmrlib.io.files import PathLike, atomic, check_output, read_text
from nmrlib.labs._checking import find_step
from nmrlib.labs._notebooks import names, notebook
from nmrlib.labs._problems import PROBLEMS, Problem
from nmrlib.labs.class_list import checked_names, read_names

_FORMAT, _VERSION = "nmrlib-key", 1
_SHORTEST_SAFE_SEED = 12
"""In characters."""


@dataclass(frozen=True)
class Student:
    """A name, the code that tells whose notebook this is, and the answers to its problem."""

    name: str
    code: str
    answers: list[float]


@dataclass(frozen=True)
class Key:
    """All that marking needs. It holds the answers, so a later release marks just the same."""

    lab: str
    functions: dict[str, str]
    """The name of the function that each step asks for."""
    seed: int
    """For the checks' inputs: the same for the whole class, and not those that it has seen."""
    students: list[Student]


def _digest(secret: str, *parts: str) -> bytes:
    """Bytes from which neither the secret nor a classmate's bytes can be worked out."""
    return hmac.digest(secret.encode(), json.dumps(parts).encode(), "sha256")


def _cell(kind: str, name: str, source: str) -> dict[str, Any]:
    cell = {"cell_type": kind, "id": name, "metadata": {}, "source": source}
    return cell | ({"execution_count": None, "outputs": []} if kind == "code" else {})


def _personal(lab: str, student: Student, problem: Problem) -> str:
    content = json.loads(notebook(lab))
    # In a comment no name can be taken for markup or mathematics.
    label = (
        f"# For: {student.name}\n# Variant {student.code}. Keep this line: it is how you get marks."
        "\n# Each step earns one, as does each answer under 'Your own problem', at the end."
    )
    questions = "\n".join(f"{i}. {text}" for i, text in enumerate(problem.answers, 1))
    text = (
        f"## Your own problem\n\nThese numbers are yours alone. {problem.text}\n\n{questions}\n\n"
        "Compute each answer below, or type it to at least four significant figures. No check "
        "tells you whether it is right. Before you hand in, restart Python and run all the "
        "cells: that is how the notebook will be marked."
    )
    blanks = "\n".join(f"answer_{i} = None" for i in range(1, len(problem.answers) + 1))
    content["cells"].insert(1, _cell("code", "variant", label))
    content["cells"] += [
        _cell("markdown", "problem", text),
        _cell("code", "given", problem.given),
        _cell("code", "answers", blanks),
    ]
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"


def make_variants(number: int, class_list: list[str], secret: str) -> tuple[Key, dict[str, str]]:
    """Return the key, and each notebook's text by its file name. No variant depends on another."""
    if not 1 <= number <= len(names()):
        raise ValueError(f"There is no lab {number}. They are numbered from 1 to {len(names())}.")
    lab, students, files = names()[number - 1], [], {}
    for name in class_list:
        problem = PROBLEMS[number - 1](np.random.default_rng([*_digest(secret, lab, name, "data")]))
        code = _digest(secret, lab, name, "code")[:6].hex()
        students.append(Student(name, code, [float(value) for value in problem.answers.values()]))
        short = "-".join(re.findall(r"\w+", name))[:40]
        files[f"lab{number}-{short}-{code}.ipynb"] = _personal(lab, students[-1], problem)
    functions = dict(re.findall(r'labs\.check\(\\"(.*?)\\", (\w+)\)', notebook(lab)))
    return Key(lab, functions, int.from_bytes(_digest(secret, lab)[:4]), students), files


def write_key(path: Path, key: Key, overwrite: bool) -> None:
    """Write the key as JSON."""
    content = {"format": _FORMAT, "version": _VERSION, **asdict(key)}
    with atomic(path, overwrite) as scratch:
        scratch.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")


def read_key(path: Path) -> Key:
    """Read what `write_key` wrote."""
    text = read_text(path, 10**8)
    try:
        content = json.loads(text)
        if content["format"] != _FORMAT:
            raise ValueError(f"its format is not {_FORMAT}")
        if content["version"] != _VERSION:
            raise ValueError(f"its version, {content['version']}, needs a newer nmrlib")
        functions = dict(content["functions"])
        students = [
            Student(str(each["name"]), each["code"], [float(value) for value in each["answers"]])
            for each in content["students"]
        ]
        if not all(
            find_step(step) and str(name).isidentifier() for step, name in functions.items()
        ):
            raise ValueError("a function's name is damaged")
        if not all(re.fullmatch("[0-9a-f]{12}", student.code) for student in students):
            raise ValueError("a student's code is damaged")
        if len({len(student.answers) for student in students}) != 1:
            raise ValueError("some answers are missing")
        return Key(str(content["lab"]), functions, int(content["seed"]), students)
    except (KeyError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{path.name} is not a key from nmrlib variants: {cause}.") from None


@dataclass(frozen=True)
class Variants(Decided):
    """What `write_variants` did.

    Attributes
    ----------
    lab : str
        The lab's name, such as "lab1-point-spread".
    notebooks : dict of str to Path
        Each student's notebook by their name, in the order of the class list.
    written : tuple of Path
        Those notebooks that are new. The others were there already, and were left as they are.
    key : Path
        The file that `mark` needs. It holds the answers, so keep it to yourself.
    notes : tuple of str
        Which columns the names were taken from, if the class list has headings.
    concerns : tuple of str
        The same as `warnings`.
    """

    lab: str
    notebooks: dict[str, Path]
    written: tuple[Path, ...]
    key: Path
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()

    def tables(self) -> list[Rows]:
        """Return the lab, the class, the count of new notebooks and the key, as a table of text."""
        students = list(self.notebooks)
        return [
            [
                ["Lab", self.lab],
                ["Students", f"{len(students)}, from {students[0]!r} to {students[-1]!r}"],
                ["Notebooks written", str(len(self.written))],
                ["Key", str(self.key)],
            ]
        ]


def write_variants(
    class_list: PathLike | Iterable[str],
    folder: PathLike,
    *,
    lab: int,
    seed: str,
    key: PathLike | None = None,
    overwrite: bool = False,
) -> Variants:
    """Write each student their own version of a lab, and a key, as `nmrlib variants` does.

    A variant is the blank lab and then a problem whose numbers come from the seed and the
    student's name. To add a late student, call this again with the same seed and `overwrite=True`.

    Parameters
    ----------
    class_list : str, Path or list of str
        A text file with one name on each line, a CSV file with headings, or a list of the names.
    folder : str or Path
        Where the notebooks go. None is ever overwritten, since it may hold a student's work.
    lab : int
        The lab's number, counting from 1.
    seed : str
        A phrase of 12 characters or more that only you know. With it, anyone can make the key.
    key : str or Path, optional
        The key to write, which must lie outside `folder`. For the folder lab1, the default is
        lab1-key.json beside it.
    overwrite : bool, default False
        Whether to replace the key if it exists.

    Returns
    -------
    Variants
        Where each student's notebook is, and where the key is.

    Examples
    --------
    >>> from nmrlib import labs
    >>> made = labs.write_variants(["Ada", "Ben"], "lab1", lab=1, seed="a long phrase of your own")
    >>> list(made.notebooks), made.key.name
    (['Ada', 'Ben'], 'lab1-key.json')
    """
    if not isinstance(seed, str):
        raise ValueError("`seed` must be text: a long phrase that only you know.")
    folder = Path(folder)
    key_file = Path(key or f"{folder.resolve()}-key.json")
    if folder.resolve() in key_file.resolve().parents:
        raise ValueError(f"The key holds the answers, so it must not go into {folder}.")
    if isinstance(class_list, str | os.PathLike):
        if key_file.exists() and key_file.samefile(class_list):
            raise ValueError(f"{key_file} is part of the input, which is never overwritten.")
        students, heading = read_names(Path(class_list))
    else:
        students, heading = checked_names(class_list, "`class_list`"), None
    check_output(key_file, overwrite)
    answers, files = make_variants(lab, students, seed)

    folder.mkdir(exist_ok=True)
    paths = [folder / name for name in files]
    written = tuple(path for path in paths if not path.exists())
    for path in written:
        path.write_text(files[path.name], "utf-8")
    write_key(key_file, answers, overwrite)

    concerns = []
    if len(seed) < _SHORTEST_SAFE_SEED:
        concerns.append(
            f"A student could guess so short a seed. Use {_SHORTEST_SAFE_SEED} characters or more."
        )
    if others := len(list(folder.glob("*.ipynb"))) - len(files):
        concerns.append(f"{folder} has {others} other notebooks, which this key cannot mark.")
    warn(*concerns)
    notebooks, notes = dict(zip(students, paths, strict=True)), (heading,) if heading else ()
    return Variants(answers.lab, notebooks, written, key_file, notes, tuple(concerns))
