"""A copy of the chapters, dashboards and labs to work in."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from nmrlib.decisions import Decided, warn
from nmrlib.display import Rows
from nmrlib.io.files import PathLike, atomic
from nmrlib.labs._notebooks import names, notebook

_SOLUTION = re.compile(
    r"<details>\n<summary>(?:Solution|Answers)</summary>.*?</details>\n*", re.DOTALL
)


@dataclass(frozen=True)
class CopiedNotebooks(Decided):
    """What `copy_notebooks` did.

    Attributes
    ----------
    folder : Path
        Where the notebooks are. Begin with its index.ipynb.
    written : tuple of Path
        The notebooks that are new.
    kept : tuple of Path
        Those that were there already, and were left as they are.
    concerns : tuple of str
        The same as `warnings`.
    """

    folder: Path
    written: tuple[Path, ...]
    kept: tuple[Path, ...]
    concerns: tuple[str, ...] = ()

    def tables(self) -> list[Rows]:
        """Return the folder and the counts of notebooks, as one table of text."""
        return [
            [
                ["Folder", str(self.folder)],
                ["Notebooks copied", str(len(self.written))],
                ["There already", str(len(self.kept))],
            ]
        ]


def _without_solutions(content: bytes) -> bytes:
    chapter = json.loads(content)
    for cell in chapter["cells"]:
        cell["source"] = _SOLUTION.sub("", "".join(cell["source"])).splitlines(keepends=True)
        cell["metadata"].pop("nmrlib_slides", None)  # the speaker's notes give the answers
    return json.dumps(chapter, indent=1, ensure_ascii=False).encode()


def _contents(solutions: bool) -> dict[str, bytes]:
    """Every notebook to hand out, by its place in the folder. The labs in labs/ are blank."""
    from nmrlib.server import notebook_folder  # not at the top: a browser has no server

    files = {}
    for source in sorted(notebook_folder().glob("*.ipynb")):
        content = source.read_bytes()
        files[source.name] = content if solutions else _without_solutions(content)
    for name in names():
        files[f"labs/{name}.ipynb"] = notebook(name).encode()
        if solutions:
            files[f"lab-solutions/{name}.ipynb"] = notebook(name, solutions=True).encode()
    return files


def copy_notebooks(
    folder: PathLike = "nmrlib-notebooks", *, solutions: bool = True
) -> CopiedNotebooks:
    """Copy the chapters, dashboards and labs to a folder, as `nmrlib lab --copy-only` does.

    No file is ever overwritten, since it may hold someone's work.

    Parameters
    ----------
    folder : str or Path, default "nmrlib-notebooks"
        Where to put them. It is made if need be. The blank labs go into its subfolder labs.
    solutions : bool, default True
        Whether the chapters keep their solutions, answers and slides, and the solved labs go into
        the subfolder lab-solutions. Use False for a copy to give to students.

    Returns
    -------
    CopiedNotebooks
        Which notebooks were written, and which were there already.

    Examples
    --------
    >>> from nmrlib import labs
    >>> copied = labs.copy_notebooks("for-students", solutions=False)
    >>> (copied.folder / "labs/lab1-point-spread.ipynb").exists()
    True
    """
    folder = Path(folder)
    files = {folder / name: content for name, content in _contents(solutions).items()}
    kept = tuple(path for path in files if path.exists())
    written = tuple(path for path in files if path not in kept)
    for path in written:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic(path, overwrite=False) as scratch:
            scratch.write_bytes(files[path])
    concerns = []
    if kept and not solutions:
        concerns.append(
            f"The notebooks that were in {folder} already were left as they are, with any "
            "solutions. Use a new folder for a class."
        )
    warn(*concerns)
    return CopiedNotebooks(folder, written, kept, tuple(concerns))
