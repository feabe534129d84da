"""What lets a result be repeated and published: its command, and its figure as a file."""

import shlex
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

from anywidget import AnyWidget
from traitlets import Unicode

from nmrlib.explorers import Canvas
from nmrlib.explorers.renderers.transfer import ASSETS, Download
from nmrlib.options import Words


def figure_downloads(stem: str, canvas: Callable[[], Canvas | None]) -> list[Download]:
    """Buttons that save what a canvas shows at the time, as PNG, SVG and PDF."""

    def file(format: str) -> tuple[str, bytes]:
        if (shown := canvas()) is None:
            raise ValueError("There is no figure to save.")
        return f"{stem}.{format}", shown.export(format)

    return [Download(f"Save {each.upper()}", partial(file, each)) for each in ("png", "svg", "pdf")]


def unlike(name: str, inputs: Words) -> PurePath:
    """A name for a command's output that none of its inputs has."""
    while PurePath(name) in inputs:
        name = f"new-{name}"
    return PurePath(name)


def _quoted(word: str | PurePath) -> str:
    dashed = isinstance(word, PurePath) and str(word).startswith("-")
    return shlex.quote(f"./{word}" if dashed else str(word))


class CommandLine(AnyWidget):
    """Commands for a POSIX shell, with a button that copies them. The page sets them as text."""

    _esm = (ASSETS / "command.js").read_text("utf-8")
    text = Unicode().tag(sync=True)
    note = Unicode().tag(sync=True)

    def show(self, *commands: Words, note: str = "") -> None:
        """Show each command on a line of its own, under a note. With none, show nothing."""
        with self.hold_sync():
            self.text = "\n".join(" ".join(map(_quoted, words)) for words in commands)
            self.note = note or "The same from a terminal, in the folder that holds your files:"
