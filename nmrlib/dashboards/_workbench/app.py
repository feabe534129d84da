"""The schedule workbench: make or upload a schedule, compare it, edit it, and download it."""

from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np

from nmrlib._types import Array
from nmrlib.coherence import sensitivity
from nmrlib.dashboards._shared.commands import CommandLine, figure_downloads, unlike
from nmrlib.dashboards._shared.parts import menu, panel, table
from nmrlib.dashboards._shared.shell import Application
from nmrlib.dashboards._shared.status import Status
from nmrlib.dashboards._workbench.editing import Editor
from nmrlib.dashboards._workbench.lines import OPTIONS as LINE_OPTIONS
from nmrlib.dashboards._workbench.lines import line_words
from nmrlib.dashboards._workbench.sources import OPTIONS, Made, Sources
from nmrlib.explorers.renderers.pointer import Panel, Plot, Scale
from nmrlib.explorers.renderers.transfer import Download
from nmrlib.io import SCHEDULE_FORMATS, format_schedule
from nmrlib.options import as_label, flag_words, reword
from nmrlib.plots.drawing import Drawing
from nmrlib.plots.views import schedules
from nmrlib.sampling import Schedule

_FILE_NAMES = {"bruker": "nuslist", "varian": "sampling.sch", "nmrlib": "schedule.pcs"}
_T1, _T2 = (Scale(name, "dwells", step=1) for name in ("t₁", "t₂"))
_K1, _K2 = (Scale(name, "bins", step=1) for name in ("k₁", "k₂"))


def _sidelobe(spread: Array, *place: float) -> str:
    at = tuple(round(k) % size for k, size in zip(place, spread.shape, strict=False))
    along = np.ravel(spread[at])[0 if any(at) else 1 :]  # without the peak itself
    return f"sidelobe {along.max():.4f}" if along.size else "the peak"


class ScheduleWorkbench(Application):
    """The dashboard for sampling schedules."""

    def __init__(self) -> None:
        self._made: Made | None = None
        self._seed = 0
        self._entries: list[schedules.Entry] = []
        self._lines: dict[str, Any] = {}
        """The arguments for the sensitivity, if they suit the schedule."""
        self._figures: dict[tuple[object, ...], Drawing] = {}

        self._sources, self._editor = Sources(self._update, self._rescore), Editor(self._redraw)
        self._kinds = menu("Compare with", {False: "Other NUS", True: "NUS, PCS, RPD"}, False)
        self._kinds.observe(lambda _: self._update(), "value")
        self._plot = Plot(
            "Click a point of your schedule to switch it on or off.",
            click=lambda letter, x, y: self._editor.switch(x, y),
        )
        self._status, self._scores, self._command = (
            Status(OPTIONS.values()),
            w.HTML(),
            CommandLine(),
        )
        self._format = menu(
            "Download as", {"": "Bruker, or nmrlib if partial", **SCHEDULE_FORMATS}, ""
        )
        self._order = menu("Order", {False: "Sorted", True: "Shuffled, origin first"}, False)
        for control in (self._format, self._order):
            control.observe(lambda _: self._show_command(), "value")
        downloads = [
            Download("Download schedule", self._schedule_file),
            *figure_downloads("schedule", lambda: self._plot.canvas),
        ]
        super().__init__(
            self._plot,
            self._status,
            sources=self._sources.ways_in,
            controls=[self._sources.panel, panel(self._kinds), self._editor.widget],
            fold=self._sources.fold,
            numbers=[self._scores],
            details=[self._command],
            downloads=downloads,
            formats=[panel(self._format, self._order)],
        )
        self._update()

    def _update(self) -> None:
        self._made, self._entries = None, []
        with self._status.working(self._plot, bar=self._sources.designing):
            made = self._sources.make(self._status.advance)
            any_partial = self._kinds.value or not made.schedule.is_full_component
            schedules.check_size(made.schedule.shape, any_partial)
            self._made, self._seed = made, made.seed
        if self._made and (source := self._made.source):
            self._status.tell(source.remarks() | {"Note": []})  # the notes are in the caption
        self._editor.start(self._made.schedule if self._made else None)
        self._redraw()

    def _redraw(self) -> None:
        if schedule := self._editor.schedule:
            self._draw(schedule)
        self._rescore()

    def _rescore(self) -> None:
        """Fill the table. Widths that do not suit the grid cost only the sensitivity's rows."""
        self._lines, self._scores.value = {}, ""
        if self._editor.schedule:
            entries, gains = self._entries, []
            try:
                lines = self._sources.lines()
                gains = [sensitivity(entry.schedule, **lines) for entry in entries]
                self._lines, said = lines, gains[0].explanation
            except ValueError as error:
                said = reword(str(error), LINE_OPTIONS.values(), as_label)
            titles = ["", *(entry.title for entry in entries)]
            how_many = entries[0].score.paragraphs()[-1]
            self._scores.value = table([titles, *schedules.score_rows(entries, gains)]) + "".join(
                f'<p class="nmr-notes">{escape(text)}</p>' for text in (how_many, said)
            )
        self._show_command()

    def _draw(self, schedule: Schedule) -> None:
        editor, d = self._editor, len(schedule.shape)
        if not self._entries or self._entries[0].schedule is not schedule:
            self._entries = schedules.compare(schedule, self._seed, self._kinds.value)
        # A colour bar that comes or goes needs a new layout, and another grid a new zoom.
        key = schedule.shape, d == 2 and schedule.is_full_component, self._kinds.value
        if key not in self._figures:
            if all(shape != schedule.shape for shape, *_ in self._figures):
                self._plot.zoom.clear()
            self._figures = {key: schedules.figure_for(d, self._kinds.value)}
        panels = {}
        for pattern, spread, entry in schedules.placed(self._entries):
            measured = partial(editor.measured, entry.schedule)
            panels[pattern] = Panel(_T1, _T2 if d > 1 else None, measured, active=pattern == "A")
            panels[spread] = Panel(
                _K1, _K2 if d > 1 else None, partial(_sidelobe, entry.spread), active=False
            )
        before = editor.made if editor.made and editor.made.shape == schedule.shape else None
        view = schedules.View(self._entries, self._notes(schedule), editor.plane, before)
        self._plot.draw(self._figures[key], view, panels)

    def _notes(self, schedule: Schedule) -> tuple[str, ...]:
        made = self._made
        told = made.source.remarks()["Note"] if made and made.source else []
        notes = tuple(map(self._status.labelled, told))
        if made and not self._editor.edited:
            return notes
        # What was assumed about a file still holds after an edit, but a design's figures do not.
        kept = () if self._sources.designing else notes
        lost = not schedule.mask[(0,) * len(schedule.shape)].any()
        origin = "The first point, where the signal is strongest, is not measured."
        return (*kept, "Edited by hand.", *[origin] * lost)

    def _file_kind(self, schedule: Schedule) -> tuple[str, str]:
        """The download's format and name."""
        format = self._format.value or ("bruker" if schedule.is_full_component else "nmrlib")
        # Under the upload's name, a browser would renumber it and the command read the original.
        return format, "edited-" * self._editor.edited + _FILE_NAMES.get(format, "schedule.txt")

    def _show_command(self) -> None:
        if (schedule := self._editor.schedule) is None:
            self._command.show()
            return
        (format, name), note = self._file_kind(schedule), ""
        chosen, shuffle = self._format.value or None, flag_words("--shuffle", self._order.value)
        lines = line_words(self._lines)
        if self._editor.edited or not self._made:
            words = ["score", Path(name), *flag_words("--grid", schedule.shape), "--format", format]
            note = "Download the edited schedule. In its folder, this gives the same scores:"
        else:
            words = list(self._made.words)
            output = flag_words("-o", unlike(name, words))
            if words[0] == "schedule":
                lines = [] if self._sources.designing or not lines else [*lines, "--no-design"]
                words += [*flag_words("--format", chosen), *shuffle, *output]
            elif chosen or shuffle:
                words += [*flag_words("--output-format", chosen), *shuffle, *output]
        rivals = "--side-by-side" if self._kinds.value else "--compare"
        self._command.show(
            ["nmrlib", *words, *lines, *flag_words("--seed", self._seed), rivals], note=note
        )

    def _schedule_file(self) -> tuple[str, bytes]:
        if (schedule := self._editor.schedule) is None:
            raise ValueError("There is no schedule to download.")
        format, name = self._file_kind(schedule)
        text = format_schedule(schedule, format, shuffle=self._seed if self._order.value else None)
        return name, text.encode()
