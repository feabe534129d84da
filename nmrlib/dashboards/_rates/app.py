"""The rates dashboard: upload a series and a peak list, look at each fit, and download."""

from pathlib import Path
from tempfile import TemporaryDirectory

import ipywidgets as w

from nmrlib.dashboards._rates.inputs import File, Inputs, peak_lists
from nmrlib.dashboards._rates.options import OPTIONS, fitting, reading
from nmrlib.dashboards._rates.viewer import Viewer
from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.commands import CommandLine, figure_downloads
from nmrlib.dashboards._shared.files import FileSettings, data_upload
from nmrlib.dashboards._shared.shell import Application, Fold
from nmrlib.dashboards._shared.status import Status
from nmrlib.explorers.renderers.transfer import Download, Upload
from nmrlib.io import MAX_PEAK_BYTES, MAX_SCHEDULE_BYTES, read_assignments, read_series, write_fit
from nmrlib.io.rate_series import write_rate_series
from nmrlib.precision import PeakFit, fit_peaks

_NO_SERIES = "Now upload the series that this list belongs to."
_NO_LIST = "The series has been read. Now upload its peak list, or press “Find the peaks”."


class RatesDashboard(Application):
    """The dashboard that fits the peaks of a series. It opens on an example."""

    def __init__(self) -> None:
        self._inputs, self._finding = Inputs(), False
        self._example: TemporaryDirectory[str] | None = None
        self._origin: list[str] = []
        self._fit: PeakFit | None = None

        self._reading, self._fitting, self._viewer = reading(), fitting(), Viewer()
        usual = [*self._reading.widgets("unit"), *self._fitting.widgets("model", "region")]
        every, quiet = [*self._fitting.widgets(), *self._reading.widgets()], parts.Quiet()
        quiet.observe(every, self._run)
        self._plot, self._status = self._viewer.plot, Status(OPTIONS.values())
        self._command, self._overview = CommandLine(), w.HTML()
        self._python = CommandLine(note="The same in Python:")
        self._settings = FileSettings(every, quiet, self._run)
        self._series = data_upload("Upload a series", self._receive)
        self._peaks = Upload("Upload a peak list", self._receive_peaks, MAX_PEAK_BYTES)
        self._times = Upload("Delays file", self._receive_times, 10**6)
        self._schedules = Upload(
            OPTIONS["schedule"].label, self._receive_schedules, MAX_SCHEDULE_BYTES, multiple=True
        )
        buttons = [
            parts.button("Find the peaks", self._find),
            parts.button("Protein L example", self._try_example),
        ]
        super().__init__(
            self._plot,
            self._status,
            sources=[self._series, self._peaks, self._times, *buttons, self._settings],
            controls=[self._viewer.controls, parts.panel(*usual)],
            fold=Fold(self._schedules, *(each for each in every if each not in usual)),
            numbers=[self._viewer.numbers],
            details=[self._overview, self._command, self._python],
            downloads=[
                Download("Download table", self._table_file),
                *figure_downloads("rates", lambda: self._plot.canvas),
            ],
        )
        self._try_example()

    def _try_example(self) -> None:
        self._close_example()
        self._example = TemporaryDirectory(prefix="nmrlib-")
        root = Path(self._example.name)
        (folder := root / "demo/rate-series").parent.mkdir()
        self._origin = [f"{write_rate_series(folder)}."]
        simulated = self._origin[0].startswith("SIMULATED")
        self._series.forget("A SIMULATED example" if simulated else "The protein L example")
        for upload in self._peaks, self._times, self._schedules:
            upload.forget()
        self._inputs = Inputs(File(folder, root), File(folder / "peaks.list", root))
        self._finding = False
        self._settings.start(folder)
        self._run()

    def _close_example(self) -> None:
        """A reader's own list must never be fitted to the example, nor its list to their data."""
        if self._example:
            self._example.cleanup()
            self._series.forget()
            self._example, self._origin, self._inputs = None, [], Inputs()

    def _receive(self, folder: Path) -> None:
        inputs = self._inputs
        if self._example:
            self._example.cleanup()
            self._example, self._origin, inputs = None, [], Inputs()
            self._peaks.forget()
            self._finding = False
        if self._settings.start(folder) and inputs.series:
            # The same sample's list suits its next series, but the delays and schedules do not.
            own = inputs.peaks and inputs.peaks.root != inputs.series.root
            inputs, self._finding = Inputs(peaks=inputs.peaks if own else None), False
            for upload in self._times, self._schedules, *[self._peaks] * (not own):
                upload.forget()
        path = parts.chosen_path(folder)
        if path.is_dir() and len(lists := peak_lists(path)) == 1:
            inputs.peaks = File(lists[0], folder)
            self._peaks.forget(f"{lists[0].name}, from among the data")
        inputs.series, self._inputs = File(path, folder), inputs
        self._run()

    def _receive_peaks(self, folder: Path) -> None:
        self._close_example()
        self._inputs.peaks = File(parts.chosen_path(folder), folder)
        self._run()

    def _receive_times(self, folder: Path) -> None:
        self._close_example()
        self._inputs.times = File(parts.chosen_path(folder), folder)
        self._run()

    def _receive_schedules(self, folder: Path) -> None:
        self._close_example()
        files = (path for path in folder.rglob("*") if path.is_file())
        # By length first, so that nuslist2 comes before nuslist10.
        ordered = sorted(files, key=lambda path: (len(str(path)), path))
        self._inputs.schedules = [File(path, folder) for path in ordered]
        self._run()

    def _find(self) -> None:
        self._peaks.forget("No list: the peaks are found")
        self._inputs.peaks, self._finding = None, True
        self._run()

    def _run(self) -> None:
        self._fit, inputs = None, self._inputs
        with self._status.working(self._plot):
            peaks = read_assignments(inputs.peaks.path) if inputs.peaks else None
            if not inputs.series:
                raise ValueError(_NO_SERIES)
            options = self._fitting.arguments()
            series = read_series(inputs.series.path, **inputs.files(), **self._reading.arguments())
            if not (peaks or self._finding):  # a search would keep the list waiting
                raise ValueError(_NO_LIST)
            self._fit = fit_peaks(series, peaks, **options, progress=self._status.advance)
        self._viewer.show(self._fit)
        if self._fit:
            self._tell(self._fit)

    def _tell(self, fit: PeakFit) -> None:
        remarks, example = fit.remarks(), self._example is not None
        self._status.tell({**remarks, "Note": [*self._origin, *remarks["Note"]]})
        self._overview.value = parts.table(fit.tables()[0])
        command = self._inputs.command([*self._reading.words(), *self._fitting.words()])
        self._command.show(
            *[["nmrlib", "example", "demo"]] * example,
            command,
            note="The same from a terminal:" * example,
        )
        lines = self._inputs.python(self._reading.arguments(), self._fitting.arguments())
        start = ["from nmrlib import io, precision", *["io.write_examples('demo')"] * example]
        self._python.text = "\n".join([*start, *lines])

    def _table_file(self) -> tuple[str, bytes]:
        if not (fit := self._fit):
            raise ValueError("There is no table to download.")
        return parts.file_bytes("rates.csv", lambda path: write_fit(path, fit))
