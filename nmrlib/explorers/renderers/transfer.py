"""Widgets that move files between the browser and the kernel.

ipywidgets has no download button, and its upload reads a file of any size before Python can refuse.
"""

import shutil
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

from anywidget import AnyWidget
from traitlets import Bool, Int, Unicode

ASSETS = Path(__file__).parents[1] / "assets"
UPLOAD = "your upload"
"""The name of the folder that holds an upload. Readers put it in their messages."""
_MOST_NAMES = 4


class Download(AnyWidget):
    """A button that saves what `make` returns: a file name and its content."""

    _esm = (ASSETS / "download.js").read_text("utf-8")
    label = Unicode().tag(sync=True)
    disabled = Bool(False).tag(sync=True)
    stale = Bool(False).tag(sync=True)
    """Whether the result has been refused, which disables the button too."""

    def __init__(self, label: str, make: Callable[[], tuple[str, bytes]]) -> None:
        super().__init__(label=label)
        self._make = make
        self.on_msg(self._send_file)

    def _send_file(self, *message: Any) -> None:
        try:
            if self.stale:  # pressed while the refusal was on its way
                raise ValueError("There is no result to save.")
            name, content = self._make()
        except ValueError as error:
            self.send({"problem": str(error)})
        else:
            self.send({"name": name}, [content])


class Upload(AnyWidget):
    """A button that hands `receive` a private folder with the chosen or dropped files in it.

    The browser refuses more than `limit` bytes before it reads them. Files come in pieces, because
    Jupyter's server drops a message over 10 MiB without a word. The folder lasts until the next
    upload is complete, or until the kernel ends.

    With `multiple` it takes folders too, and a `main` one takes what is dropped anywhere on its
    dashboard. `joins` gets the folder in use and the new one, and may return a place in the first
    to which the new files are to be added; `receive` then gets the same folder again.
    """

    _esm = (ASSETS / "upload.js").read_text("utf-8")
    label = Unicode().tag(sync=True)
    limit = Int().tag(sync=True)
    multiple = Bool().tag(sync=True)
    main = Bool().tag(sync=True)
    names = Unicode().tag(sync=True)
    """What the page says has been opened."""
    unused = Bool(False).tag(sync=True)
    """Whether the page adds that the result does not come from it."""

    def __init__(
        self,
        label: str,
        receive: Callable[[Path], None],
        limit: int,
        multiple: bool = False,
        *,
        main: bool = False,
        joins: Callable[[Path, Path], Path | None] = lambda held, new: None,
    ) -> None:
        super().__init__(label=label, limit=limit, multiple=multiple, main=main)
        # A page can write to the synchronised limit, so the one enforced is kept apart.
        self._receive, self._joins, self._limit, self._size = receive, joins, limit, 0
        self._held: TemporaryDirectory[str] | None = None
        self._coming: TemporaryDirectory[str] | None = None
        self.on_msg(self._store)

    def forget(self, instead: str = "") -> None:
        """Delete the files, and name what is open in their place."""
        if self._held:
            self._held.cleanup()
        self._held, self.names = None, instead

    def _store(self, widget: Any, message: dict[str, Any], pieces: list[memoryview]) -> None:
        if message.get("start") or self._coming is None:
            if self._coming:
                self._coming.cleanup()
            self._coming, self._size = TemporaryDirectory(prefix="nmrlib-"), 0
            Path(self._coming.name, UPLOAD).mkdir()
        self._size += sum(piece.nbytes for piece in pieces)
        try:
            if self._size > self._limit:
                raise ValueError("The upload is over the limit.")
            if "name" in message:
                _append(Path(self._coming.name, UPLOAD), message["name"], pieces)
            folder = self._adopt(self._coming) if message.get("done") else None
        except ValueError as error:
            self.send({"problem": str(error)})
            return
        self.send({})
        if folder:
            self._receive(folder)

    def _adopt(self, coming: TemporaryDirectory[str]) -> Path:
        folder = new = Path(coming.name, UPLOAD)
        if self._held and (place := self._joins(held := Path(self._held.name, UPLOAD), new)):
            shutil.copytree(new, place, dirs_exist_ok=True)
            folder, names = held, f"{self.names}, {_listed(new)}"
            coming.cleanup()
        else:
            self.forget()
            self._held, names = coming, _listed(new)
        self._coming, self.names = None, names
        return folder


def _listed(folder: Path) -> str:
    names = sorted(path.name for path in folder.iterdir())
    more = f" and {len(names) - _MOST_NAMES} more" if names[_MOST_NAMES:] else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _append(folder: Path, name: str, pieces: list[memoryview]) -> None:
    """Add to a file below the folder, whatever drive, root or ".." its name has."""
    path = PureWindowsPath(name)  # which knows both kinds of slash
    steps = (PureWindowsPath(step).name for step in path.parts[bool(path.anchor) :])
    file = folder.joinpath(*(step for step in steps if step.strip(". ")))
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("ab") as stream:
            stream.writelines(pieces)
    except (OSError, ValueError):
        raise ValueError("The file could not be stored. Try a plainer name.") from None
