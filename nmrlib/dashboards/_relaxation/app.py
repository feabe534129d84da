"""The relaxation dashboard: upload, choose kernels and α, read off the numbers, and download."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import ipywidgets as w

from nmrlib.dashboards._relaxation.marks import Marks
from nmrlib.dashboards._relaxation.next_delays import NextDelays
from nmrlib.dashboards._relaxation.options import OPTIONS, inverting, reading
from nmrlib.dashboards._relaxation.panels import panels_of_one, panels_of_several
from nmrlib.dashboards._relaxation.results import DRAWS, Results
from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.commands import CommandLine, figure_downloads, unlike
from nmrlib.dashboards._shared.status import Status
from nmrlib.explorers import Frame
from nmrlib.explorers.renderers.pointer import Plot
from nmrlib.explorers.renderers.transfer import Download, Upload
from nmrlib.explorers.renderers.widgets import styled, stylesheet
from nmrlib.io import write_cumulative, write_map, write_summary
from nmrlib.options import flag_words
from nmrlib.plots.drawing import Drawing
from nmrlib.plots.views.relaxation import figure_for, overlay_for
from nmrlib.relaxometry import Series, Summary, tables

_ALL = -1
_EXAMPLE_NOTE = 'The same from a terminal, in the folder that nmrlib.io.example("berea") returns:'


class RelaxationDashboard(w.VBox):  # type: ignore[misc]
    """The dashboard for relaxation and diffusion data."""

    def __init__(self) -> None:
        self._paths: dict[str, Path] = {}
        self._results: Results | None = None
        self._figure: Drawing | None = None
        self._note = ""

        self._reading, self._inverting = reading(), inverting()
        usual = [
            *self._reading.widgets("kernels", "unit", "b_unit"),
            *self._inverting.widgets("alpha", "offset", "skip"),
        ]
        every = (*self._reading.widgets(), *self._inverting.widgets())
        rare = [control for control in every if control not in usual]
        self._curve = parts.menu("Show", {_ALL: "All together"}, _ALL)
        for control in (*usual, *rare):
            control.observe(lambda _: self._invert(), "value")
        self._curve.observe(lambda _: self._choose(), "value")

        self._plot, self._status, self._command = Plot(), Status(OPTIONS.values()), CommandLine()
        self._marks = Marks(self._plot, self._redraw, self._dragged)
        self._next = NextDelays(self._redraw, self._status.labelled)
        self._tables, more = w.HTML(), parts.panel(*rare)
        sources = [
            Upload(
                "Upload data",
                lambda folder: self._open(parts.chosen_path(folder)),
                parts.MAX_UPLOAD_BYTES,
                multiple=True,
            ),
            *(Upload(f"Axis {n} file", partial(self._add_axis, n), 10**7) for n in "12"),
            parts.button("Try the Berea example", self._try_example),
            parts.more_options(more),
        ]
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
        self._numbers = w.VBox(
            [parts.panel(*self._marks.controls, marking, self._curve), self._tables]
        )
        self._outputs = w.VBox(
            [self._next, styled(w.Box(actions), "actions", "last"), self._command]
        )
        super().__init__(
            [
                stylesheet(),
                styled(w.Box(sources), "actions", "top-row"),
                parts.panel(*usual),
                more,
                self._status.alerts,
                self._plot,
                self._status.bar,
                self._numbers,
                self._status.notes,
                self._outputs,
            ]
        )
        styled(self, "explorer")
        self._plot.invite(
            "Upload tables, workbooks or instruments' exports, one or many, or a zipped Spinsolve "
            "or Bruker folder. A plain matrix needs its two axis files as well."
        )
        self._invert()

    def _open(self, path: Path, note: str = "") -> None:
        # New data start afresh, but axes that were sent ahead of the first data are kept.
        self._paths = ({} if "path" in self._paths else self._paths) | {"path": path}
        self._note = note
        self._plot.zoom.clear()
        self._invert()

    def _add_axis(self, n: str, folder: Path) -> None:
        self._paths[f"axis{n}"] = parts.chosen_path(folder)
        self._invert()

    def _try_example(self) -> None:
        if path := self._status.example("berea", self._plot):
            self._open(path, _EXAMPLE_NOTE)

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
        for section in (self._numbers, self._outputs):
            parts.reveal(section, bool(found))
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
        marked = replace(summary, within=tuple(self._marks.region()))
        inside = marked.region or summary.whole
        self._figure = self._figure or figure_for(summary.inversion.density.ndim)
        self._plot.draw(self._figure, marked, panels_of_one(summary))
        columns = tables.headings(summary), tables.cells(summary.whole), tables.cells(inside)
        self._tables.value = (
            parts.table([["", "Everything", "Region"], *zip(*columns, strict=True)])
            + parts.table(tables.part_rows(summary))
            + parts.table([["", "Fitted value"], *tables.fit_rows(summary)])
        )

    def _show_all(self, summaries: list[Summary]) -> None:
        self._figure = self._figure or overlay_for(summaries)
        self._plot.draw(self._figure, summaries, panels_of_several(summaries))
        self._tables.value = parts.table(tables.series_rows(summaries))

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
            shown = results.cut(which, self._marks.cutoffs())
            self._show_all(shown) if len(shown) > 1 else self._show_one(shown[0])
            self._show_command(results, which)
        except ValueError as error:
            self._plot.show(Frame(None, self._status.labelled(error)))
            self._tables.value = ""
            self._command.show()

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

    def _summaries(self, everything: bool) -> list[Summary]:
        if not (results := self._results):
            raise ValueError("There is nothing to download.")
        which = range(len(results.all)) if everything else self._which(results)
        return results.cut(which, self._marks.cutoffs())

    def _file(self, name: str, write: Callable[[Path, list[Summary]], None]) -> tuple[str, bytes]:
        return parts.file_bytes(name, lambda path: write(path, self._summaries(everything=True)))

    def _write_summary(self, path: Path, summaries: list[Summary]) -> None:
        write_summary(path, summaries, reword=self._status.labelled)

    def _map_file(self) -> tuple[str, bytes]:
        result = self._summaries(everything=False)[0].inversion
        return parts.file_bytes("map.csv", lambda path: write_map(path, result))
