"""The relaxation dashboard: upload, choose kernels and α, read off the numbers, and download."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import ipywidgets as w

from nmrlib.dashboards._relaxation.marks import Marks, units
from nmrlib.dashboards._relaxation.next_delays import NextDelays
from nmrlib.dashboards._relaxation.options import OPTIONS, inverting, reading
from nmrlib.dashboards._relaxation.panels import panels_of_one, panels_of_several
from nmrlib.dashboards._relaxation.results import DRAWS, Results
from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.commands import CommandLine, figure_downloads, unlike
from nmrlib.dashboards._shared.files import FileSettings, data_upload
from nmrlib.dashboards._shared.shell import Application, Fold
from nmrlib.dashboards._shared.status import Status
from nmrlib.explorers import Frame
from nmrlib.explorers.renderers.pointer import Plot
from nmrlib.explorers.renderers.transfer import Download, Upload
from nmrlib.explorers.renderers.widgets import styled
from nmrlib.io import write_cumulative, write_map, write_summary
from nmrlib.options import flag_words
from nmrlib.plots.drawing import Drawing
from nmrlib.plots.views.relaxation import figure_for, overlay_for
from nmrlib.relaxometry import Series, Summary, tables

_ALL = -1
_EXAMPLE_NOTE = 'The same from a terminal, in the folder that nmrlib.io.example("berea") returns:'
_INVITATION = (
    "Drop T₁, T₂ or diffusion data here",
    "Tables, workbooks or instruments' exports, one or many, or a Spinsolve or Bruker folder, "
    "zipped or not. A plain matrix needs its two axis files as well.",
)


class RelaxationDashboard(Application):
    """The dashboard for relaxation and diffusion data."""

    def __init__(self) -> None:
        self._paths: dict[str, Path] = {}
        self._results: Results | None = None
        self._figure: Drawing | None = None
        self._note = ""

        self._reading, self._inverting = reading(), inverting()
        every = [*self._reading.widgets(), *self._inverting.widgets()]
        usual = [*self._reading.widgets("kernels", "unit"), *self._inverting.widgets("alpha")]
        self._curve = parts.menu("Show", {_ALL: "All together"}, _ALL)
        quiet = parts.Quiet()
        quiet.observe(every, self._invert)
        self._curve.observe(lambda _: self._choose(), "value")

        self._plot, self._status, self._command = Plot(), Status(OPTIONS.values()), CommandLine()
        self._marks = Marks(self._plot, self._redraw, self._dragged)
        self._next = NextDelays(self._redraw, self._status.labelled)
        self._tables, self._series = w.HTML(), w.HTML()
        self._upload = data_upload("Upload data", self._receive)
        self._axes = [Upload(f"Axis {n} file", partial(self._add_axis, n), 10**7) for n in "12"]
        self._settings = FileSettings(
            [*every, *self._marks.controls, *self._next.controls], quiet, self._invert
        )
        example = parts.button("Try the Berea example", self._try_example)
        self._map = Download("Download map", self._map_file)
        self._errors = parts.button("Add error bars", self._add_errors)
        marking = styled(
            w.Box([parts.button("Clear marks", self._marks.clear), self._errors]), "buttons"
        )
        actions = [
            self._map,
            Download("Download summary", partial(self._file, "summary.csv", self._write_summary)),
            Download(
                "Download cumulative", partial(self._file, "cumulative.csv", write_cumulative)
            ),
            *figure_downloads("map", lambda: self._plot.canvas),
        ]
        self._marking = parts.panel(self._curve, *self._marks.controls, marking)
        super().__init__(
            self._plot,
            self._status,
            sources=[self._upload, example, self._settings],
            controls=[self._marking, parts.panel(*usual)],
            fold=Fold(*self._axes, *(control for control in every if control not in usual)),
            below=[self._series],
            numbers=[self._tables],
            details=[self._next, self._command],
            downloads=actions,
            invitation=_INVITATION,
        )
        self._invert()

    def _receive(self, folder: Path) -> None:
        self._open(folder, parts.chosen_path(folder))

    def _open(self, source: Path, path: Path, note: str = "") -> None:
        self._results = None
        if self._settings.start(source):
            self._paths = {}
            for upload in self._axes:
                upload.forget()
        self._paths["path"], self._note = path, note
        self._plot.zoom.clear()
        self._invert()

    def _add_axis(self, n: str, folder: Path) -> None:
        self._paths[f"axis{n}"] = parts.chosen_path(folder)
        self._invert()

    def _try_example(self) -> None:
        if path := self._status.example("berea", self._plot):
            self._upload.forget("The Berea example")
            self._open(path, path, _EXAMPLE_NOTE)

    def _invert(self) -> None:
        self._results = results = self._figure = None
        if "path" in self._paths:
            with self._status.working(self._plot):
                arguments = self._reading.arguments(), self._inverting.arguments()
                results = Results(self._paths, *arguments, self._status.advance)
        found = results.all if results else []
        options = [
            ("All together", _ALL),
            *((f"{i + 1}: {s.name}", i) for i, s in enumerate(found)),
        ]
        if options != list(self._curve.options):
            self._curve.options, self._curve.value = options, _ALL
        self._results = results
        parts.reveal(self._curve, len(found) > 1)
        parts.reveal(self._marking, bool(found))
        for axis, box in enumerate(self._inverting.widgets("limits[0]", "limits[1]")):
            option = OPTIONS[f"limits[{axis}]"]
            parts.show_unit(box, option.label, units(found, axis) or [option.unit])
        self._redraw()

    def _choose(self) -> None:
        self._figure = None
        self._redraw()

    def _which(self, results: Results) -> list[int]:
        return list(range(len(results.all))) if self._curve.value == _ALL else [self._curve.value]

    def _add_errors(self) -> None:
        if results := self._results:
            with self._status.working(self._plot):
                results.add_errors(self._which(results), self._status.advance)
            if results.have_errors(self._which(results)):
                self._redraw()

    def _dragged(self) -> None:
        """The first mark brings the errors after its values, except for a series: too slow."""
        if self._results and not self._errors.disabled and not self._which(self._results)[1:]:
            self._add_errors()

    def _show_one(self, summary: Summary) -> None:
        self._figure = self._figure or figure_for(summary.inversion.density.ndim)
        self._plot.draw(self._figure, summary, panels_of_one(summary))
        shown = [part for part in (summary.whole, summary.region) if part]
        rows = zip(tables.headings(summary), *map(tables.cells, shown), strict=True)
        self._series.value = ""
        self._tables.value = (
            parts.table([["", *(part.name for part in shown)], *rows])
            + parts.table(tables.part_rows(replace(summary, within=())))
            + parts.table([["", "Fitted value"], *tables.fit_rows(summary)])
        )

    def _show_all(self, summaries: list[Summary]) -> None:
        self._figure = self._figure or overlay_for(summaries)
        self._plot.draw(self._figure, summaries, panels_of_several(summaries))
        self._tables.value, self._series.value = "", parts.table(tables.series_rows(summaries))

    def _redraw(self) -> None:
        if not (results := self._results):
            return
        which = self._which(results)
        shown = [results.all[i] for i in which]
        self._status.tell(Series(shown, results.failures).remarks())
        self._map.disabled, self._errors.disabled = len(shown) > 1, results.have_errors(which)
        self._next.advise(None if shown[1:] else shown[0].inversion)
        self._marks.offer(shown)
        try:
            shown = results.cut(which, self._marks.cutoffs(), self._marks.region())
            self._show_all(shown) if len(shown) > 1 else self._show_one(shown[0])
            self._show_command(results, which)
        except ValueError as error:
            self._plot.show(Frame(None, self._status.labelled(error)))

    def _show_command(self, results: Results, which: list[int]) -> None:
        picked = len(which) == 1 < len(results.all) + len(results.failures)
        self._command.show(
            [
                *("nmrlib", "invert", *results.files),
                *self._reading.words(),
                *self._inverting.words(),
                *flag_words("--only", which[0] + 1 if picked else None),
                *self._marks.words(),
                *OPTIONS["draws"].words(DRAWS if results.have_errors(which) else None),
                *self._next.words,
                *flag_words("-o", unlike("summary.csv" if which[1:] else "map.csv", results.files)),
            ],
            note=self._note,
        )

    def _current(self) -> Results:
        if not self._results:
            raise ValueError("There is nothing to download.")
        return self._results

    def _file(self, name: str, write: Callable[[Path, list[Summary]], None]) -> tuple[str, bytes]:
        every = self._current().each_cut(self._marks.cutoffs(), self._marks.region())
        return parts.file_bytes(name, lambda path: write(path, every))

    def _write_summary(self, path: Path, summaries: list[Summary]) -> None:
        write_summary(path, summaries, reword=self._status.labelled)

    def _map_file(self) -> tuple[str, bytes]:
        results = self._current()
        result = results.all[self._which(results)[0]].inversion
        return parts.file_bytes("map.csv", lambda path: write_map(path, result))
