"""Mark a folder of returned notebooks against a key. This runs the students' code."""

from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

from nmrlib._types import Progress
from nmrlib.decisions import Decided, warn
from nmrlib.display import Rows, Shown
from nmrlib.io.files import PathLike, check_output
from nmrlib.io.spreadsheet import Cell, write_rows
from nmrlib.labs._returned import Returned, code_in, returned_files
from nmrlib.labs.variants import Key, Student, read_key
from nmrlib.options import Option, takes

_WAITING = "It is not marked: the marking did not finish."
_MOST_NAMED = 5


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
        write_rows(path, _rows(self.parts, self.submissions, "marks"), overwrite)


def _rows(
    parts: tuple[str, ...], submissions: Iterable[Submission], total: str
) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["name", total, "out of", *parts, "file", "remarks"]]
    for each in submissions:
        marks, remarks = map(each.marks.get, parts), " ".join(each.remarks)
        rows.append([each.name, each.total, len(parts), *marks, each.file, remarks])
    return rows


def _tests(key: Key, student: Student) -> dict[str, str]:
    """For each part, the call of `_examiner` that tests it."""
    steps = {
        f"step {step}": f"step({step!r}, {function!r}, {key.seed})"
        for step, function in key.functions.items()
    }
    answers = enumerate(student.answers, 1)
    return steps | {f"answer {n}": f"answer({n}, {right!r})" for n, right in answers}


def _mark(key: Key, student: Student, path: Path, timeout: int) -> tuple[dict[str, int], list[str]]:
    from nmrlib.labs._grading import grade

    try:
        code = code_in(path)
    except (OSError, ValueError) as error:
        return {}, [str(error)]
    return grade(code, _tests(key, student), timeout)


def _submissions(
    key: Key, files: list[Returned], results: dict[str, tuple[dict[str, int], list[str]]]
) -> tuple[Submission, ...]:
    """The class's rows, from the marks and remarks of those files that have been run."""
    found = []
    for student in key.students:
        own = [each for each in files if each.student == student]
        notebooks = [each for each in own if each.notebook]
        repeated = [f"This variant was handed in {len(notebooks)} times."] if notebooks[1:] else []
        for each in notebooks:
            marks, remarks = results.get(each.file, ({}, [_WAITING]))
            said = (*repeated, *each.remarks, *remarks)
            found.append(Submission(student.name, each.file, said, marks))
        if not own:
            found.append(Submission(student.name, "", ("Nothing was handed in.",)))
        elif not notebooks:
            found.append(Submission(student.name, own[0].file, own[0].remarks))
    strays = [each for each in files if each.notebook and not each.student]
    return (*found, *(Submission("", each.file, each.remarks) for each in strays))


def _concerns(submissions: tuple[Submission, ...], files: list[Returned]) -> list[str]:
    counts, concerns = Counter(each.name for each in submissions if each.name), []
    if twice := [name for name, count in counts.items() if count > 1]:
        concerns.append(f"There is more than one notebook, and so row, for {'; '.join(twice)}.")
    unread = [each for each in files if not each.notebook and not each.student]
    if unread and not all(each.file for each in submissions):
        causes = [f"{each.file.removesuffix(each.path.name)}{each.remarks[0]}" for each in unread]
        more = [f"There are {len(unread) - _MOST_NAMED} more."] if unread[_MOST_NAMED:] else []
        start = "A student who seems to have handed in nothing may have sent one of these."
        concerns.append(" ".join([start, *causes[:_MOST_NAMED], *more]))
    return concerns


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
    folder: PathLike,
    key: PathLike,
    *,
    timeout: int = 30,
    progress: Progress | None = None,
    unfinished: PathLike | None = None,
) -> Marks:
    """Run and mark a folder of returned labs, as `nmrlib mark` does.

    **This runs the students' code, with all your rights.** The manual's page "Marked work" says
    how to contain it. It needs nbgrader, which comes with nmrlib's extra [marking].

    Parameters
    ----------
    folder : str or Path
        A folder or a zip file. It holds the returned notebooks, under any names and in any folders
        or zip files below it.
    key : str or Path
        The key that `write_variants` wrote for this class and lab.
    {options}
    progress : callable, optional
        Called before each notebook, with the number marked so far and the number in all.
    unfinished : str or Path, optional
        A CSV file that does not exist yet. The marks so far are saved in it after each notebook,
        labelled as unfinished, so that an interruption loses none. Delete it once you have written
        the result.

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
    if unfinished:
        check_output(unfinished, overwrite=False)
    parts, results = tuple(_tests(answers, answers.students[0])), {}
    with ExitStack() as stack:
        files = returned_files(Path(folder), answers, stack)
        files = [each for each in files if not each.path.samefile(key)]
        queue = [(each, each.student) for each in files if each.notebook and each.student]
        for done, (each, student) in enumerate(queue):
            if progress:
                progress(done, len(queue))
            results[each.file] = _mark(answers, student, each.path, timeout)
            if unfinished:
                rows = _rows(parts, _submissions(answers, files, results), "marks (UNFINISHED)")
                with suppress(PermissionError):  # on Windows, while a spreadsheet shows the file
                    write_rows(unfinished, rows, overwrite=True)
    submissions = _submissions(answers, files, results)
    warn(*(concerns := _concerns(submissions, files)))
    return Marks(answers.lab, parts, submissions, tuple(concerns))
