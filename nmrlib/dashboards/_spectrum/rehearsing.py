"""The spectrum dashboard's rehearsal: how few of a full experiment's points would have done."""

from collections.abc import Callable, Mapping
from math import prod
from typing import Any

import ipywidgets as w

from nmrlib.dashboards._shared import form, parts
from nmrlib.dashboards._shared.status import Status
from nmrlib.dashboards._spectrum.options import OPTIONS
from nmrlib.dashboards._spectrum.viewer import Viewer
from nmrlib.explorers.renderers.transfer import Download
from nmrlib.explorers.renderers.widgets import styled
from nmrlib.io import format_schedule
from nmrlib.plots.views.pair import Shorter
from nmrlib.recovery import SAMPLINGS, Experiment, Rehearsal, rehearse

_KEY = (
    "The table under the figure has ranges over schedules: the peaks kept, the false peaks, and "
    "the errors in height and shift that nine peaks in ten stay within."
)


class Rehearser:
    """Rehearses only when asked. `switched` is called when it takes the figure or gives it back."""

    def __init__(self, viewer: Viewer, status: Status, switched: Callable[[], None]) -> None:
        self._viewer, self._status, self._switched = viewer, status, switched
        self._experiment: Experiment | None = None
        self._processing: Mapping[str, Any] = {}
        self.result: Rehearsal | None = None
        self.showing = False

        level, tolerance = (OPTIONS[key] for key in ("level", "tolerance"))
        self.form = form.Form(
            form.box(level, f"{level.default:g} of the tallest"),
            form.box(tolerance, f"{tolerance.default:g} of a height"),
            form.menu(OPTIONS["samplings"], "All"),
        )
        self._button = parts.button("", self._switch)
        self._coverage = w.IntSlider(
            50, min=1, max=100, description="Coverage (%)", continuous_update=False
        )
        self._sampling = parts.menu("Sampled by", SAMPLINGS, next(iter(SAMPLINGS)))
        self._quiet = parts.Quiet()
        self._quiet.observe(self.form.widgets(), self._start_again)
        self._quiet.observe([self._coverage, self._sampling], self._draw)

        question = w.HTML("<b>How few points would have done?</b>")
        self.controls = parts.panel(
            question, *self.form.widgets(), styled(w.Box([self._button]), "buttons")
        )
        self.sliders = parts.panel(self._coverage, self._sampling)
        self.summary, self.table = w.HTML(), w.HTML(layout={"max_height": "30vh"})
        self.download = Download("Download schedule", self._schedule_file)
        self.offer(None, {})

    def offer(self, experiment: Experiment | None, processing: Mapping[str, Any]) -> None:
        """Forget any rehearsal. A new one would take these keywords of `process`."""
        full = experiment is not None and experiment.schedule.coverage == 1
        self._experiment, self._processing = experiment, processing
        self.result, self.showing = None, False
        parts.reveal(self.controls, full)
        self._arrange()

    def wait(self, waiting: bool) -> None:
        """Hold the button back while phases are being tried, since it would not use them."""
        self._button.disabled = waiting

    def _start_again(self) -> None:
        showing = self.showing
        self.offer(self._experiment, self._processing)
        if showing:
            self._switched()

    def _switch(self) -> None:
        self.showing = not self.showing
        if self.showing and self.result is None:
            self._run()
        self._arrange()
        self._switched()
        self._draw()

    def _run(self) -> None:
        if self._experiment is None:
            return
        self._viewer.show(None)
        self._button.disabled = True  # or a second press would wait its turn, and hide the result
        with self._status.working(self._viewer.plot):
            try:
                self.result = rehearse(
                    self._experiment,
                    **self._processing,
                    **self.form.arguments(),
                    progress=self._status.advance,
                )
            finally:
                self._button.disabled = False
        if result := self.result:
            start = result.recommended or result.rows[-1]
            with self._quiet:
                self._sampling.options = [(SAMPLINGS[name], name) for name in result.samplings]
                self._sampling.value = start.sampling
                self._coverage.value = _percent(start.coverage)

    def _arrange(self) -> None:
        result = self.result if self.showing else None
        self._button.description = (
            "Back to the spectrum"
            if self.showing
            else ("Show the rehearsal" if self.result else "Rehearse")
        )
        summary, table = result.tables() if result else ([], [])
        self.summary.value, self.table.value = parts.table(summary), parts.table(table)
        self.summary.value += f'<p class="nmr-notes">{_KEY}</p>' if result else ""
        for widget in (self.sliders, self.table, self.download):
            parts.reveal(widget, result is not None)
        self.download.disabled = not (result and result.schedule)

    def _count(self, result: Rehearsal) -> int:
        """The slider's increments: a count that was tried, if one rounds to its percentage."""
        tried = (row for row in (result.recommended, *result.rows) if row)
        near = (row.count for row in tried if _percent(row.coverage) == self._coverage.value)
        return next(near, max(1, round(self._coverage.value / 100 * prod(result.grid))))

    def _draw(self) -> None:
        if not (self.showing and (result := self.result)):
            return
        count, sampling, shorter = self._count(result), self._sampling.value, None
        with self._status.working(self._viewer.plot):
            shorter = Shorter(
                result.spectrum(count, sampling),
                f"{SAMPLINGS[sampling]}, {count / prod(result.grid):.0%}",
                _caption(result, count, sampling),
            )
        self._viewer.show(result.reference if shorter else None, shorter)
        self._status.tell(result.remarks())

    def _schedule_file(self) -> tuple[str, bytes]:
        if not (self.result and (schedule := self.result.schedule)):
            raise ValueError("No schedule was recommended.")
        name = "nuslist" if schedule.is_full_component else "schedule.pcs"
        return name, format_schedule(schedule).encode()


def _percent(coverage: float) -> int:
    return max(1, round(100 * coverage))


def _caption(result: Rehearsal, count: int, sampling: str) -> str:
    text = f"Right: one experiment in the time of {count} of the {prod(result.grid)} increments."
    for row in result.rows:
        if (row.count, row.sampling) == (count, sampling):
            text += f" Of the schedules like it, {row.passed.sum()} of {len(row.passed)} passed."
    return text
