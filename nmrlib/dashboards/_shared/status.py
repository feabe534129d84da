"""What a dashboard says beside its result: progress, warnings, assumptions and notes."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path
from tempfile import gettempdir

import ipywidgets as w

from nmrlib.dashboards._shared.parts import reveal
from nmrlib.decisions import collected_warnings
from nmrlib.explorers import Frame
from nmrlib.explorers.renderers.transfer import UPLOAD
from nmrlib.explorers.renderers.widgets import Picture, styled
from nmrlib.io import example
from nmrlib.options import Option, as_label, reword

_SCRATCH = re.compile(rf"{re.escape(gettempdir())}[/\\]nmrlib-\w+[/\\](?:{UPLOAD}[/\\])?")


class Status:
    """A progress bar and the remarks, in which the `options` are called by their controls."""

    def __init__(self, options: Iterable[Option]) -> None:
        self._options = list(options)
        self.bar, self.notes = w.FloatProgress(max=1, description="Working"), w.HTML()
        self.alerts = w.HTML()
        """The warnings and assumptions, which the dashboard puts above its numbers."""
        reveal(styled(self.bar, "progress"), False)

    def labelled(self, text: object) -> str:
        """A message with the controls' labels for Python's keywords, and no scratch paths."""
        said = re.sub(f"^{UPLOAD}(?= )", UPLOAD.capitalize(), _SCRATCH.sub("", str(text)))
        return reword(said, self._options, as_label)

    def advance(self, done: int, total: int) -> None:
        """Move the bar; this is a progress callback."""
        self.bar.value = done / total

    @contextmanager
    def working(self, picture: Picture, bar: bool = True) -> Iterator[None]:
        """For slow work. Its warnings replace the remarks, and bad input the picture."""
        self.bar.value = 0
        if bar:
            reveal(styled(self.bar, "working"), True)
        with collected_warnings() as found:
            try:
                yield
            except (ValueError, OSError) as error:
                picture.show(Frame(None, self.labelled(error)))
            except Exception as error:
                picture.show(Frame(None, f"nmrlib failed: {self.labelled(repr(error))}"))
                raise
            finally:
                reveal(self.bar.remove_class("nmr-working"), False)
        self.tell({"Warning": found})

    def tell(self, remarks: Mapping[str, Sequence[str]]) -> None:
        """Replace the remarks with those that a result's `remarks` returns."""
        warnings, assumed, notes = (
            [escape(self.labelled(text)) for text in remarks.get(heading, ())]
            for heading in ("Warning", "Assumed", "Note")
        )
        alerts = [f'<p class="nmr-warning" role="alert"><b>Warning:</b> {t}</p>' for t in warnings]
        if assumed:
            alerts.append(f'<div class="nmr-assumed"><b>Assumed</b>{_items(assumed, "")}</div>')
        self.alerts.value, self.notes.value = "".join(alerts), _items(notes, "nmr-notes")

    def example(self, name: str, picture: Picture) -> Path | None:
        """Fetch an example's folder, or say in the picture's place why that failed."""
        with self.working(picture):
            return example(name)
        return None


def _items(texts: Sequence[str], kind: str) -> str:
    return f'<ul class="{kind}">{"".join(f"<li>{t}</li>" for t in texts)}</ul>' if texts else ""
