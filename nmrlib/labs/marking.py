"""Mark a folder of returned notebooks against a key. This runs the students' code."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from pathlib import Path

from nmrlib._types import Progress
from nmrlib.decisions import Decided, warn
from nmrlib.display import Rows, Shown
from nmrlib.io.files import PathLike, read_text
from nmrlib.io.spreadsheet import Cell, write_rows
from nmrlib.labs.variants import Key, Student, read_key
from nmrlib.options import Option, takes

_TOLERANCE = 1e-3  # an answer that is rounded to four figures is off by half of this at most
_LARGEST = 50 * 10**6

_STEP = """\
from nmrlib.labs import check as _check
_verdict = _check({step!r}, {function}, seed={seed})
assert _verdict, _verdict.message"""
_ANSWER = """\
from numpy import asarray as _asarray
assert answer_{number} is not None, "It is not answered."
_given = complex(_asarray(answer_{number}).item())
assert abs(_given - {right!r}) <= {margin!r}, f"{{_given.real:.5g}} should be {right:.5g}."
"""


@dataclass(frozen=True)
class Submission(Shown):
    """One returned notebook with its marks, or a student who returned none.

    Attributes
    ----------
    name : str
        The student's, or "" if the notebook belongs to nobody in the key.
    file : str
        The notebook's path within the folder, or "" if nothing was handed in.
    remarks : tuple of str
        Why each mark was lost, and anything odd about the file.
    marks : dict of str to int
        0 or 1 for each part, such as "step 1.4" or "answer 2". Empty if nothing could be run.
    """

    name: str
    file: str
    remarks: tuple[str, ...]
    marks: dict[str, int] = field(default_factory=dict)

    @property
    def total(self) -> int | None:
        """The sum of the marks, or None if nothing could be run."""
        return sum(self.marks.values()) if self.marks else None

    def _outcome(self) -> list[str]:
        result = f"{self.total} of {len(self.marks)}" if self.marks else self.remarks[-1]
        return [self.name or self.file, result]

    def tables(self) -> list[Rows]:
        """Return the total, the file and every remark, as one table of text."""
        remarks = (["Remark", remark] for remark in self.remarks)
        return [[self._outcome(), ["File", self.file or "none"], *remarks]]


@dataclass(frozen=True)
class Marks(Decided):
    """A class's marks for one lab, as `mark` gives them.

    Attributes
    ----------
    lab : str
        The lab's name, such as "lab1-point-spread".
    parts : tuple of str
        The steps and answers, each of which earns one mark.
    submissions : tuple of Submission
        One for each notebook and each absent student, in the order of the class list. Notebooks
        that belong to nobody come last.
    concerns : tuple of str
        The same as `warnings`.
    """

    lab: str
    parts: tuple[str, ...]
    submissions: tuple[Submission, ...]
    concerns: tuple[str, ...] = ()

    def tables(self) -> list[Rows]:
        """Return each student's total, or the reason that there is none, as one table of text."""
        return [[each._outcome() for each in self.submissions]]

    def write(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write a CSV file with a row for each submission: its total, marks, file and remarks.

        Parameters
        ----------
        path : str or Path
            The file to write.
        overwrite : bool, default False
            Whether to replace it if it exists.
        """
        rows: list[list[Cell]] = [["name", "marks", "out of", *self.parts, "file", "remarks"]]
        for each in self.submissions:
            marks, remarks = map(each.marks.get, self.parts), " ".join(each.remarks)
            rows.append([each.name, each.total, len(self.parts), *marks, each.file, remarks])
        write_rows(path, rows, overwrite)


def _tests(key: Key, student: Student) -> dict[str, str]:
    tests = {
        f"step {step}": _STEP.format(step=step, function=function, seed=key.seed)
        for step, function in key.functions.items()
    }
    for number, right in enumerate(student.answers, 1):
        margin = _TOLERANCE * abs(right)
        tests[f"answer {number}"] = _ANSWER.format(number=number, right=right, margin=margin)
    return tests


def _code(path: Path) -> list[str]:
    """Only the code counts, and not the outputs, tags or metadata that came with it."""
    text = read_text(path, _LARGEST)
    try:
        cells = json.loads(text)["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        "".join(code).encode()  # a broken character could not be sent to the kernel
    except (KeyError, TypeError, ValueError, RecursionError):
        raise ValueError(f"{path.name} is damaged, or is not a notebook.") from None
    return code


def _owner(key: Key, path: Path) -> tuple[Student | None, list[str]]:
    """The code inside a notebook says whose it is. Failing that, the code in its name does."""
    text = ""
    with suppress(OSError, ValueError):
        text = read_text(path, _LARGEST)
    inside, outside = ([s for s in key.students if s.code in place] for place in (text, path.name))
    owners = [student for student in outside if student in inside] or inside or outside
    if len(owners) != 1:
        others = " and ".join(student.name for student in owners)
        cause = f"the variant codes of {others}" if owners else "no variant code of this key"
        return None, [f"It has {cause}, so it was not run."]
    others = " and ".join(s.name for s in key.students if s in inside + outside and s != owners[0])
    return owners[0], [f"It also has the variant code of {others}."] * bool(others)


def _mark(key: Key, student: Student, path: Path, timeout: int) -> tuple[dict[str, int], list[str]]:
    from nmrlib.labs._grading import grade

    try:
        code = _code(path)
    except (OSError, ValueError) as error:
        return {}, [str(error)]
    return grade(code, _tests(key, student), timeout)


def _returned_files(folder: Path) -> dict[str, Path]:
    """The notebooks anywhere below a folder, by their paths within it."""
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder. If the notebooks are zipped, unpack them.")
    found = {path.relative_to(folder): path for path in sorted(folder.rglob("*")) if path.is_file()}
    # Jupyter's checkpoints and macOS's companions are hidden. Browsers may add .json or .txt.
    files = {
        inside.as_posix(): path
        for inside, path in found.items()
        if ".ipynb" in path.name.lower() and not any(p.startswith(".") for p in inside.parts)
    }
    if not files:
        raise ValueError(f"There is no .ipynb file in {folder}, or in any folder below it.")
    return files


def _submissions(
    key: Key, files: dict[str, Path], timeout: int, progress: Progress | None
) -> tuple[Submission, ...]:
    handed: dict[str, list[Submission]] = {student.code: [] for student in key.students}
    strays = []
    for done, (file, path) in enumerate(files.items()):
        if progress:
            progress(done, len(files))
        student, oddities = _owner(key, path)
        if student is None:
            strays.append(Submission("", file, tuple(oddities)))
        else:
            marks, remarks = _mark(key, student, path, timeout)
            handed[student.code].append(
                Submission(student.name, file, (*oddities, *remarks), marks)
            )
    found = []
    for student in key.students:
        own = handed[student.code]
        if len(own) > 1:
            repeated = f"This variant was handed in {len(own)} times."
            own = [replace(each, remarks=(repeated, *each.remarks)) for each in own]
        found += own or [Submission(student.name, "", ("Nothing was handed in.",))]
    return (*found, *strays)


@takes(
    Option(
        "timeout",
        "--timeout",
        "Time limit",
        "The longest that one cell may run.",
        int,
        unit="seconds",
        metavar="SECONDS",
    )
)
def mark(
    folder: PathLike, key: PathLike, *, timeout: int = 30, progress: Progress | None = None
) -> Marks:
    """Run and mark a folder of returned labs, as `nmrlib mark` does.

    **This runs the students' code, with all your rights.** The manual's page "Marked work" says
    how to contain it. It needs nbgrader, which comes with nmrlib's extra [marking].

    Parameters
    ----------
    folder : str or Path
        Holds the returned notebooks, under any names and in any folders below it.
    key : str or Path
        The key that `write_variants` wrote for this class and lab.
    {options}
    progress : callable, optional
        Called before each notebook, with the number marked so far and the number in all.

    Returns
    -------
    Marks
        Every student's marks, with the reason for each one lost. Its `write` makes a CSV file.

    Examples
    --------
    A lab that is handed in blank earns nothing.

    >>> from nmrlib import labs
    >>> made = labs.write_variants(["Ada"], "blank", lab=1, seed="a long phrase of your own")
    >>> marks = labs.mark("blank", made.key)
    >>> print(marks)
    Ada  0 of 8
    >>> marks.write("marks.csv")
    """
    if timeout < 1:
        raise ValueError(f"`timeout` must be at least 1 second, not {timeout}.")
    answers = read_key(Path(key))
    if not find_spec("nbgrader"):
        raise ValueError("Marking needs nbgrader: install nmrlib with its extra [marking].")
    submissions = _submissions(answers, _returned_files(Path(folder)), timeout, progress)
    counts, concerns = Counter(each.name for each in submissions if each.name), []
    if twice := [name for name, count in counts.items() if count > 1]:
        concerns.append(f"There is more than one notebook, and so row, for {'; '.join(twice)}.")
    warn(*concerns)
    parts = tuple(_tests(answers, answers.students[0]))
    return Marks(answers.lab, parts, submissions, tuple(concerns))
