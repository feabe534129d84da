"""Folders that arrive as zip files."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from nmrlib.io.files import PathLike, note_inputs

MAX_UNPACKED_BYTES = 4 * 10**9
MAX_MEMBERS = 20_000


def _unpack(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        # zipfile never reads past a member's declared size, so this sum can be trusted.
        size = sum(member.file_size for member in members)
        if size > MAX_UNPACKED_BYTES or len(members) > MAX_MEMBERS:
            raise ValueError(
                f"{path.name} unpacks to {size / 1e6:,.0f} MB in {len(members):,} files; the "
                f"limits are {MAX_UNPACKED_BYTES / 1e6:,.0f} MB and {MAX_MEMBERS:,} files."
            )
        for member in members:
            name = PureWindowsPath(member.filename)  # which splits at either kind of slash
            if name.anchor or ".." in name.parts:
                raise ValueError(f"{path.name} holds a file that would land outside its folder.")
            target = folder.joinpath(*name.parts)
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)


@contextmanager
def opened(path: PathLike) -> Iterator[Path]:
    """Yield the path itself, or for a zip file a temporary folder with its contents."""
    path = Path(path)
    path.stat()  # a missing path is reported as that, and not as an unknown format
    if path.suffix.lower() != ".zip" or path.is_dir():
        yield path
        return
    note_inputs(path)
    with TemporaryDirectory(prefix="nmrlib-") as scratch:
        folder = Path(scratch, path.name)
        folder.mkdir()
        try:
            _unpack(path, folder)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
            raise ValueError(
                f"{path.name} cannot be unpacked: it is damaged, encrypted or not a zip file."
            ) from None
        yield folder


def files_below(folder: Path, depth: int = 5) -> list[Path]:
    """The files at the shallowest levels first, without the hidden ones that systems add."""
    entries = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))
    deeper = (files_below(p, depth - 1) for p in entries if p.is_dir() and depth)
    return [p for p in entries if p.is_file()] + [file for files in deeper for file in files]


def only(candidates: list[Path], folder: Path, what: str) -> Path:
    """The one data set in a folder."""
    if len(candidates) > 1:
        names = ", ".join(path.relative_to(folder).as_posix() for path in candidates[:6])
        raise ValueError(
            f"{folder.name} holds {len(candidates)} data sets ({names}); give just one."
        )
    if not candidates:
        raise ValueError(f"{folder.name} holds no {what}.")
    return candidates[0]
