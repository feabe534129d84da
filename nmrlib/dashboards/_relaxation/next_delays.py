"""The relaxation dashboard's advice on which delays to measure next time."""

from collections.abc import Callable
from html import escape

import ipywidgets as w

from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.form import Form, box
from nmrlib.explorers.renderers.transfer import Download
from nmrlib.explorers.renderers.widgets import styled
from nmrlib.io import format_delays
from nmrlib.options import Words, flag_words, options_of
from nmrlib.relaxometry import DelayPlan, Inversion, next_delays
from nmrlib.relaxometry.steps import has_choice
from nmrlib.relaxometry.tables import advice

# Not "vdlist" alone, which is one of the files of a Bruker series.
_FILE_NAMES = {"vdlist": "vdlist-next", "plain": "b-values-next.txt"}


class NextDelays(w.VBox):  # type: ignore[misc]
    """Picks a few of a result's own recovery delays or b-values, for a sample like it."""

    def __init__(self, changed: Callable[[], None], labelled: Callable[[object], str]) -> None:
        self.words: Words = []
        """The options of `nmrlib invert` that give the advice shown."""
        self._result: Inversion | None = None
        self._found: DelayPlan | None = None
        self._labelled, options = labelled, options_of(next_delays)
        self._form = Form(
            box(options["count"], "how many to keep, such as 6"),
            box(options["overhead"], "of a scan, to weigh the cost"),
        )
        self._count, self._overhead = self.controls = self._form.widgets()
        self._advice = w.HTML()
        download = Download("Download delays", self._file)
        self._download = styled(w.Box([download]), "actions")
        for each in (self._count, self._overhead):
            each.observe(lambda _: self._choose(), "value")
            each.observe(lambda _: changed(), "value")
        super().__init__([parts.panel(self._count, self._overhead), self._advice, self._download])
        self._choose()

    def advise(self, result: Inversion | None) -> None:
        """Choose among this result's first axis, unless that is a train of echoes."""
        if result is not self._result:
            self._result = result
            self._choose()

    def _choose(self) -> None:
        self._found, self.words, text = None, [], ""
        offered = self._result is not None and has_choice(self._result)
        if self._result and offered and self._count.value.strip():
            try:
                self._found = next_delays(self._result, **self._form.arguments())
                text = advice(self._found)
                self.words = [
                    *self._form.words(),
                    *flag_words("--delays-file", _FILE_NAMES[self._found.format]),
                ]
            except ValueError as error:
                text = self._labelled(error)
        self._advice.value = f'<ul class="nmr-advice"><li>{escape(text)}</li></ul>' * bool(text)
        parts.reveal(self, offered)
        parts.reveal(self._download, self._found is not None)

    def _file(self) -> tuple[str, bytes]:
        if (found := self._found) is None:
            raise ValueError("There are no delays to choose from.")
        name = _FILE_NAMES[found.format].replace("-next", "")
        return name, format_delays(found.points, found.format).encode()
