"""How data get into a dashboard, and what becomes of the last file's settings."""

import re
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w

from nmrlib.dashboards._shared import parts
from nmrlib.explorers.renderers.transfer import Upload
from nmrlib.explorers.renderers.widgets import styled

_MAX_BYTES = 1000 * 10**6
_PARAMETERS = re.compile(
    r"acqu\.par|(acqu|proc)\d?s|procpar|(nus|v[cdp]|diff)list|.*\.sch|delayTimes.*|diff\.xml",
    re.IGNORECASE,
)


def _only_parameters(folder: Path) -> bool:
    return all(_PARAMETERS.fullmatch(path.name) for path in folder.iterdir())


def _joins(held: Path, new: Path) -> Path | None:
    """Parameter files and lists join the data that lack them, whichever come first."""
    data = parts.chosen_path(held)
    place, names = data if data.is_dir() else held, sorted(path.name for path in new.iterdir())
    if any((place / name).exists() for name in names):
        return None
    if _only_parameters(new) and data.suffix.lower() == ".zip":
        raise ValueError(f"Put {names[0]} into {data.name} beside the data, and upload that again.")
    loose = all(path.is_file() and path.suffix.lower() != ".zip" for path in new.iterdir())
    return place if _only_parameters(new) or (_only_parameters(held) and loose) else None


def data_upload(label: str, receive: Callable[[Path], None]) -> Upload:
    """A dashboard's way in for files and folders."""
    return Upload(label, receive, _MAX_BYTES, multiple=True, main=True, joins=_joins)


class FileSettings(w.VBox):  # type: ignore[misc]
    """Sets controls back for each new file, says which, and offers their last values again.

    They are set within `quiet`, and `changed` is called once when the reader takes the offer.
    """

    def __init__(
        self, controls: Iterable[Any], quiet: parts.Quiet, changed: Callable[[], None]
    ) -> None:
        self._usual = {control: control.value for control in controls}
        self._last: dict[Any, Any] = {}
        self._quiet, self._changed = quiet, changed
        self._source: Path | None = None
        self._words = w.HTML()
        super().__init__([self._words, parts.button("Use them again", self._restore)])
        parts.reveal(styled(self, "set-back"), False)

    def start(self, source: Path) -> bool:
        """Take up the data in a folder, and return whether they replace others.

        What was set ahead of the first data is meant for them, and stays.
        """
        before, self._source = self._source, source
        if before in (None, source):
            return False
        self._last = {c: c.value for c, usual in self._usual.items() if c.value != usual}
        said = escape("; ".join(map(parts.setting, self._last)))
        self._words.value = f'<p role="status"><b>Not carried over to these data:</b> {said}</p>'
        parts.reveal(self, bool(self._last))
        self._set(self._usual)
        return True

    def _set(self, values: dict[Any, Any]) -> None:
        with self._quiet:
            for control, value in values.items():
                control.value = value

    def _restore(self) -> None:
        parts.reveal(self, False)
        self._set(self._last)
        self._changed()
