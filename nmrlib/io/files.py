"""Getting text out of a file however it was saved, and putting a file in place safely."""

import codecs
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from math import isfinite
from pathlib import Path
from tempfile import TemporaryFile
from typing import TypeAlias

from nmrlib.io.guards import check_ending, refuse_input

PathLike: TypeAlias = str | os.PathLike[str]

MAX_TEXT_BYTES = 500 * 10**6
SIMULATED = "SIMULATED"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_inputs: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def noting_inputs() -> Iterator[set[Path]]:
    """Yield a set that collects the files which are used meanwhile. Only the innermost does."""
    token = _inputs.set(files := set[Path]())
    try:
        yield files
    finally:
        _inputs.reset(token)


def note_inputs(*files: Path) -> None:
    """Say that a result depends on these files. `read_text` does so itself."""
    if (noted := _inputs.get()) is not None:
        noted.update(files)


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away: every other byte of Latin text is zero.
    for encoding, zeros in (("utf-16-le", raw[1:400:2]), ("utf-16-be", raw[0:400:2])):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return "utf-8-sig"


def read_text(path: PathLike, limit: int = MAX_TEXT_BYTES) -> str:
    """Return a file's text with plain line ends, whatever its encoding."""
    path = Path(path)
    if path.is_dir():
        raise ValueError(f"{path.name or path} is a folder, not a file.")
    if (size := path.stat().st_size) > limit:
        raise ValueError(
            f"{path.name} is {size / 1e6:,.0f} MB; the limit for such a file is "
            f"{limit / 1e6:,.0f} MB."
        )
    raw = path.read_bytes()
    note_inputs(path)
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong guess can only garble a comment.
        text = raw.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise ValueError(f"{path.name} is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def find_file(folder: Path, *parts: str) -> Path | None:
    """Find a path below a folder whatever its case, which old media and Windows change."""
    for part in parts:
        entries = sorted(folder.iterdir(), reverse=True) if folder.is_dir() else []
        if (found := next((p for p in entries if p.name.lower() == part.lower()), None)) is None:
            return None
        folder = found
    return folder


def simulated(file: Path) -> tuple[str, ...]:
    """A note, if the data lie beside the label that `write_examples` gives its stand-ins."""
    return ("These data are simulated.",) if (file.parent / SIMULATED).exists() else ()


class Parameters:
    """The named values of a parameter file. Case is ignored, and the last of a name counts."""

    def __init__(self, name: str, pairs: Iterable[tuple[str, str]]) -> None:
        self.name = name
        self._values = {
            key.strip().upper(): value.strip().strip('"').strip() for key, value in pairs
        }

    def text(self, key: str, default: str | None = None) -> str:
        """Return a value, which must be there unless it has a default."""
        if (value := self._values.get(key.upper(), default)) is None:
            raise ValueError(f"{self.name} lacks the parameter {key}.")
        return value

    def number(self, key: str, default: float | None = None) -> float:
        """Return a value that is a finite number."""
        text = self.text(key, None if default is None else str(default))
        with suppress(ValueError):
            if isfinite(value := float(text.replace(",", "."))):
                return value
        raise ValueError(f"{self.name}: {key} = {text[:40]!r} is not a number.")

    def positive(self, key: str) -> float:
        """Return a number that must be above zero."""
        if (value := self.number(key)) <= 0:
            raise ValueError(f"{self.name}: {key} = {value:g} must be above zero.")
        return value


def assignments(name: str, text: str) -> Parameters:
    """The parameters in lines of key = value."""
    return Parameters(name, re.findall(r"^([^=;\n]+)=(.*)$", text, re.M))


def explain(error: Exception) -> str:
    """An error as a sentence; the system's own say which file they are about."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return str(error)


def check_writable(folder: Path) -> None:
    """Only a trial tells for sure: the permissions say nothing of a read-only disk."""
    try:
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise OSError(f"Nothing can be written in the folder {folder}: {error.strerror}.") from None


def check_output(path: PathLike, overwrite: bool, formats: tuple[str, ...] = ()) -> Path:
    """Refuse a place that cannot, or should not, be written: before the work, not after it."""
    path = Path(path)
    if path.is_dir():
        raise ValueError(f"{path} is a folder; name a file to write.")
    if formats:
        check_ending(path, formats)
    refuse_input(path)
    if path.exists() and not overwrite:
        raise FileExistsError(
            f"{path} already exists. Choose another name, or use `overwrite=True`."
        )
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist.")
    check_writable(path.parent)
    return path


def check_outputs(
    outputs: Sequence[Path], inputs: Sequence[PathLike | None], overwrite: bool
) -> None:
    """The same for all of a job's files, which must also differ from each other and its inputs."""
    for i, path in enumerate(outputs):
        if path.resolve() in (other.resolve() for other in outputs[:i]):
            other = "the figure" if path.suffix == ".png" else "another output"
            raise ValueError(f"{path} is the name that {other} would get; choose another ending.")
    for path in outputs:
        refuse_input(path, (Path(given) for given in inputs if given))
        check_output(path, overwrite)


@contextmanager
def atomic(path: PathLike, overwrite: bool, formats: tuple[str, ...] = ()) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only once it has been written whole."""
    path = check_output(path, overwrite, formats)
    scratch = path.with_name(f".{secrets.token_hex(8)}{path.suffix}")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)
