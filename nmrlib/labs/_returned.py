"""Finding what a class handed in, however it was named or packed, and whose each file is."""

import filecmp
import json
import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from nmrlib.io import opened
from nmrlib.io.files import read_text
from nmrlib.labs.variants import Key, Student

_LARGEST = 50 * 10**6
_DEEPEST = 3
"""Of zip files within zip files."""
_OTHER_ARCHIVES = (".7z", ".rar", ".tar", ".gz", ".tgz", ".bz2", ".xz")


@dataclass(frozen=True)
class Returned:
    """One file that was handed in."""

    file: str
    """Its path within the folder, through any zip files."""
    path: Path
    student: Student | None
    remarks: tuple[str, ...]
    notebook: bool
    """Whether it is one, by its name or by its content."""


def code_in(path: Path) -> list[str]:
    """Only the code counts, and not the outputs, tags or metadata that came with it."""
    text = read_text(path, _LARGEST)
    try:
        cells = json.loads(text)["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        "".join(code).encode()  # a broken character could not be sent to the kernel
    except (KeyError, TypeError, ValueError, RecursionError):
        raise ValueError(f"{path.name} is damaged, or is not a notebook.") from None
    return code


def _owner(key: Key, file: str, text: str) -> tuple[Student | None, list[str]]:
    """The code inside a notebook says whose it is. Failing that, the code in its name does."""
    places = (text, file.rpartition("/")[2], file)
    inside, outside, around = ([s for s in key.students if s.code in place] for place in places)
    owners = [student for student in outside if student in inside] or inside or outside or around
    if len(owners) != 1:
        others = " and ".join(student.name for student in owners)
        cause = f"the variant codes of {others}" if owners else "no variant code of this key"
        return None, [f"It has {cause}, so it was not run."]
    others = " and ".join(s.name for s in key.students if s in inside + around and s != owners[0])
    return owners[0], [f"It also has the variant code of {others}."] if others else []


def _lies_unpacked(archive: Path, member: str, path: Path) -> bool:
    """Whether the lecturer has unpacked this very file, and left the zip beside it."""
    copies = (folder / member for folder in (archive.parent, archive.with_suffix("")))
    return any(copy.is_file() and filecmp.cmp(copy, path, shallow=False) for copy in copies)


def _files(folder: Path, stack: ExitStack, depth: int = 0) -> Iterator[tuple[str, Path, str]]:
    """Each file's name within a folder, where it lies, and why it is shut if it is an archive."""
    for path in sorted(folder.rglob("*")):
        inside = path.relative_to(folder)
        # Jupyter's checkpoints and macOS's companions are hidden.
        if not path.is_file() or any(part.startswith(".") for part in inside.parts):
            continue
        file, ending = inside.as_posix(), path.suffix.lower()
        if ending == ".zip" and depth < _DEEPEST:
            try:
                members = list(_files(stack.enter_context(opened(path)), stack, depth + 1))
            except (OSError, ValueError) as error:
                yield file, path, str(error)
                continue
            if not members:
                yield file, path, f"{path.name} is empty."
            for member, unpacked, fault in members:
                if not _lies_unpacked(path, member, unpacked):
                    yield f"{file}/{member}", unpacked, fault
        elif ending in (".zip", *_OTHER_ARCHIVES):
            yield file, path, f"{path.name} was not opened: unpack it, and mark again."
        else:
            yield file, path, ""


def returned_files(folder: Path, key: Key, stack: ExitStack) -> list[Returned]:
    """Every file below a folder or in a zip. Those that were zipped last as long as `stack`."""
    if not (unpacked := stack.enter_context(opened(folder))).is_dir():
        raise ValueError(f"{folder} is not a folder or a zip file. If it is an archive, unpack it.")
    found = []
    for file, path, fault in _files(unpacked, stack):
        text = ""
        with suppress(OSError, ValueError):
            text = read_text(path, _LARGEST)
        has_cells = re.match(r"\s*\{", text) and '"cell_type"' in text
        notebook = not fault and bool(".ipynb" in path.name.lower() or has_cells)
        student, remarks = _owner(key, file, text)
        if not notebook:
            remarks = [fault or f"{path.name} is not a notebook, so it was not run."]
        found.append(Returned(file, path, student, tuple(remarks), notebook))
    if not any(each.notebook for each in found):
        first = f" {found[0].remarks[0]}" if found else ""
        raise ValueError(f"There is no .ipynb file in {folder}, or in any folder below it.{first}")
    return found
