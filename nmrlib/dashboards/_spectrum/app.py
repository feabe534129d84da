"""The spectrum dashboard: upload raw data, phase, reconstruct, zoom and download."""

from functools import partial
from pathlib import Path

import ipywidgets as w

from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.commands import CommandLine, figure_downloads, unlike
from nmrlib.dashboards._shared.files import FileSettings, data_upload
from nmrlib.dashboards._shared.shell import Application, Fold
from nmrlib.dashboards._shared.status import Status
from nmrlib.dashboards._spectrum.options import OPTIONS, USUAL, layout, processing
from nmrlib.dashboards._spectrum.phases import PhaseSliders
from nmrlib.dashboards._spectrum.rehearsing import Rehearser
from nmrlib.dashboards._spectrum.viewer import Viewer
from nmrlib.explorers.renderers.transfer import Download
from nmrlib.explorers.renderers.widgets import styled
from nmrlib.io import read_experiment, write_peaks, write_spectrum
from nmrlib.recovery import (
    METHODS,
    Experiment,
    Phasing,
    Processed,
    Spectrum,
    choose_phases,
    list_peaks,
    process,
)
from nmrlib.recovery.processing.traces import offsets, rephased

_SPECTRA = {"ft": "NMRPipe", "ucsf": "UCSF (Sparky)"}
_SEVERAL = "The same from a terminal, in a folder that holds just the files you uploaded:"
_EXAMPLE = 'The same from a terminal, in the folder that nmrlib.io.example("ubiquitin") returns:'
_INVITATION = (
    "Drop a 2D or 3D experiment here",
    "A Bruker or Varian folder, zipped or not, or NMRPipe files with any schedule. "
    "It may be fully or non-uniformly sampled.",
)


class SpectrumDashboard(Application):
    """The dashboard for 2D and 3D experiments."""

    def __init__(self) -> None:
        self._path: Path | None = None
        self._source, self._where = Path(), ""
        """What the command calls the data, and where it is to be run."""
        self._experiment: Experiment | None = None
        self._phasing: Phasing | None = None
        self._result: Processed | None = None

        self._layout, self._processing, self._viewer = layout(), processing(), Viewer()
        self._sliders = PhaseSliders(self._try_phases, self._pivot)
        self._region, stored, display = self._processing.widgets(
            "region", "stored_phases", "display"
        )
        self._format = parts.menu("File format", _SPECTRA, "ft")
        self._quiet, controls = parts.Quiet(), self._processing.widgets()
        self._quiet.observe(self._layout.widgets(), self._load)
        self._quiet.observe([stored], self._reset_phases)
        self._quiet.observe([display], self._phase)
        self._quiet.observe((c for c in controls if c not in (stored, display)), self._process)
        self._quiet.observe([self._format], self._offer)

        self._plot, self._status, self._command = (
            self._viewer.plot,
            Status(OPTIONS.values()),
            CommandLine(),
        )
        self._rehearser = rehearser = Rehearser(self._viewer, self._status, self._show)
        self._files = [
            Download("Download spectrum", self._spectrum_file),
            Download("Download peaks", self._peak_file),
        ]
        self._downloads = [*self._files, *figure_downloads("spectrum", lambda: self._plot.canvas)]
        self._formats, self._phased = parts.panel(self._format), False
        every, usual = [*controls, *self._layout.widgets()], self._processing.widgets(*USUAL)
        self._upload = data_upload("Upload an experiment", self._receive)
        self._settings = FileSettings(every, self._quiet, self._load)
        example = parts.button("Try the ubiquitin example", self._try_example)
        self._apply = parts.button("Apply phases", self._process)
        self._advice = styled(w.Label(), "note")
        buttons = [self._apply, parts.button("Reset phases", self._reset_phases), self._advice]
        self._phase_panel = parts.panel(
            *self._sliders.controls.values(), styled(w.Box(buttons), "buttons")
        )
        super().__init__(
            self._plot,
            self._status,
            sources=[self._upload, example, self._settings],
            controls=[parts.panel(*usual), rehearser.controls, self._viewer.controls],
            fold=Fold(*(each for each in every if each not in usual)),
            below=[self._phase_panel, rehearser.sliders, rehearser.table],
            numbers=[rehearser.summary],
            details=[self._command],
            downloads=[rehearser.download, *self._downloads],
            formats=[self._formats],
            invitation=_INVITATION,
        )
        self._load()

    def _receive(self, folder: Path) -> None:
        self._settings.start(folder)
        path = parts.chosen_path(folder)
        self._source, self._where = path.relative_to(folder), _SEVERAL * (path == folder)
        self._open(path)

    def _try_example(self) -> None:
        if path := self._status.example("ubiquitin", self._plot):
            self._upload.forget("The ubiquitin example")
            self._settings.start(path)
            with self._quiet:
                self._region.value = "6.2 10.5"
            self._source, self._where = Path(), _EXAMPLE
            self._open(path)

    def _open(self, path: Path) -> None:
        self._path = path
        self._sliders.forget()
        self._load()

    def _load(self) -> None:
        self._experiment = None
        self._viewer.forget()
        if self._path:
            with self._status.working(self._plot):
                self._experiment = read_experiment(self._path, **self._layout.arguments())
        self._phase()

    def _reset_phases(self) -> None:
        self._sliders.forget()
        self._phase()

    def _phase(self) -> None:
        """Choose the phases afresh, and set the sliders that the reader has not moved."""
        self._phasing, phased = None, False
        if experiment := self._experiment:
            with self._status.working(self._plot):
                stored, display = (
                    each.value for each in self._processing.widgets("stored_phases", "display")
                )
                display = display or experiment.settings.display
                self._phasing = choose_phases(experiment, stored=stored, display=display)
                phased = display != "magnitude" and not experiment.magnitude
                self._sliders.start(self._phasing.phases, display != "direct-magnitude", phased)
        self._phased = phased
        parts.reveal(self._viewer.controls, self._phasing is not None)
        self._process()

    def _process(self) -> None:
        self._result = self._viewer.turn = None
        self._rehearser.offer(None, {})
        self._offer()
        if (experiment := self._experiment) and self._phasing:
            with self._status.working(self._plot):
                options = self._processing.arguments()
                # Unless the sliders have moved, the search for phases need not be repeated.
                phases = self._sliders.given() or {
                    "phases": self._phasing,
                    "stored_phases": "check",
                }
                options |= phases
                self._result = process(experiment, **options, progress=self._status.advance)
                self._rehearser.offer(experiment, options | {"validate": False})
        self._show()

    def _show(self) -> None:
        """Show the spectrum, unless the rehearsal has the figure."""
        if not self._rehearser.showing:
            if self._experiment and self._result:
                (method,) = self._processing.widgets("method")
                self._tell(self._experiment, self._result, method.value)
            self._viewer.show(self._result.spectrum if self._result else None)
        self._offer()

    def _tell(self, experiment: Experiment, result: Processed, method: str) -> None:
        schedule, remarks = experiment.schedule, result.remarks()
        how = METHODS[method] if schedule.coverage < 1 else "nothing to reconstruct"
        measured = f"{len(schedule.points)} of {schedule.mask[..., 0].size} points measured; {how}."
        remarks["Note"].insert(0, measured)
        if (error := result.held_out_error) is not None:
            remarks["Note"].append(
                f"The error on held-out points is {error:.2f}; zero-filling scores 1."
            )
        if result.validation:
            rows = result.validation.tables()[0]
            remarks["Note"] += [f"{title}{':' * (title[-1] != '?')} {text}" for title, text in rows]
        self._status.tell(remarks)

    def _pivot(self) -> float:
        if not (self._experiment and self._result and (picks := self._viewer.picks)):
            return 0.0
        return float(offsets(self._experiment, self._result, len(picks[0]) - 1)[picks[0][-1]])

    def _try_phases(self) -> None:
        """Turn the traces at once. Processing again may take minutes, so that waits for Apply."""
        if self._experiment and (result := self._result):
            phases = self._sliders.phases
            turn = partial(rephased, self._experiment, result, phases)
            self._viewer.turn = None if phases == result.phases else turn
            self._viewer.redraw()
            self._offer()

    def _offer(self) -> None:
        """Offer the files and the command, if the result is the one that the controls describe."""
        trying = self._viewer.turn is not None
        ready, rehearser = self._result is not None and not trying, self._rehearser
        parts.reveal(self._phase_panel, self._phased and not rehearser.showing)
        for each in (*self._files, self._formats):
            parts.reveal(each, not rehearser.showing)
        rehearser.wait(trying)
        self._apply.disabled = not trying
        self._advice.value = (
            "Only the traces have these phases so far."
            if trying
            else "p1 pivots on the first peak clicked."
        )
        for download in self._downloads:
            download.disabled = not ready
        if not ready:
            self._command.show()
            return
        options = [*self._layout.words(), *self._sliders.words(), *self._processing.words()]
        if not rehearser.showing:
            spectrum, peaks = (unlike(name, [self._source]) for name in self._names())
            words = ["reconstruct", self._source, "-o", spectrum, "--peaks", peaks, *options]
        elif rehearser.result:
            options = [word for word in options if word != OPTIONS["validate"].flag]
            words = ["rehearse", self._source, *options, *rehearser.form.words()]
        else:
            self._command.show()
            return
        self._command.show(["nmrlib", *words], note=self._where)

    def _spectrum(self) -> Spectrum:
        if self._result is None:
            raise ValueError("There is no spectrum to download.")
        return self._result.spectrum

    def _names(self) -> tuple[str, str]:
        """Of the spectrum's file and the peak list's."""
        if self._format.value == "ucsf":
            return "spectrum.ucsf", "peaks.list"
        return f"spectrum.ft{self._spectrum().data.ndim}", "peaks.csv"

    def _spectrum_file(self) -> tuple[str, bytes]:
        spectrum = self._spectrum()
        return parts.file_bytes(self._names()[0], lambda path: write_spectrum(path, spectrum))

    def _peak_file(self) -> tuple[str, bytes]:
        peaks = list_peaks(self._spectrum())
        return parts.file_bytes(self._names()[1], lambda path: write_peaks(path, peaks))
