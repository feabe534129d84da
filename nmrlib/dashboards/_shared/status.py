"""What a dashboard says beside its result: progress, warnings, assumptions and notes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path

import ipywidgets as w

from nmrlib.dashboards._shared.parts import reveal
from nmrlib.decisions import collected_warnings
from nmrlib.explorers import Frame
from nmrlib.explorers.renderers.widgets import Picture, styled
from nmrlib.io import example
from nmrlib.options import Option, as_label, reword


class Status(w.VBox):  # type: ignore[misc]
    """A progress bar and the remarks, in which the `options` are called by their controls."""

    def __init__(self, options: Iterable[Option]) -> None:
        self._options = list(options)
        self.bar, self.notes = w.FloatProgress(max=1, description="Working"), w.HTML()
        self.alerts = w.HTML()
        """The warnings and assumptions, which the dashboard puts above its result."""
        reveal(self.bar, False)
        super().__init__([styled(self.bar, "progress"), self.notes])

    def labelled(self, text: object) -> str:
        """A message with the controls' labels in place of Python's keywords."""
        return reword(str(text), self._options, as_label)

    def advance(self, done: int, total: int) -> None:
        """Move the bar; this is a progress callback."""
        self.bar.value = done / total

    @contextmanager
    def working(self, picture: Picture, bar: bool = True) -> Iterator[None]:
        """For slow work. Its warnings replace the remarks, and bad input the picture."""
        self.bar.value = 0
        reveal(self.bar, bar)
        with collected_warnings() as found:
            try:
                yield
            except (ValueError, OSError) as error:
                picture.show(Frame(None, self.labelled(error)))
            finally:
                reveal(self.bar, False)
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
