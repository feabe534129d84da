"""One data set, from its files to its results and their record."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nmrlib._types import Progress
from nmrlib.decisions import Decided, Decision, warn
from nmrlib.display import Rows
from nmrlib.io._experiments import read_experiment
from nmrlib.io.files import PathLike, noting_inputs
from nmrlib.io.runs import _record
from nmrlib.io.runs._outputs import Draw, Outputs, Wishes
from nmrlib.io.runs._record import Record, read_record
from nmrlib.io.series._job import read_series
from nmrlib.io.spectrometers import SeriesOfPlanes
from nmrlib.options import Option, options_of, switch, takes
from nmrlib.recovery import (
    Experiment,
    PeakList,
    PlaneSeries,
    Processed,
    list_peaks,
    process,
    process_series,
)

WRITING = (
    Option("peaks", "--peaks", "Peak list",
           "Write a peak list: Sparky's for .list, otherwise CSV.", metavar="FILE"),
    switch("pdata", "--pdata", "TopSpin folder",
           "Also write the spectrum into the Bruker experiment's pdata, under the lowest free "
           "number from 2.", ("No", "Yes")),
    Option("pdata_folder", "--pdata-folder", "TopSpin folder's name",
           "Write it as this new TopSpin folder instead, such as 12/pdata/5. One that exists is "
           "never replaced.", metavar="FOLDER"),
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Run(Decided):
    """What became of one data set, from `process_path`, `process_paths` or `repeat_record`.

    Attributes
    ----------
    path : Path
        The data.
    error : str or None
        Why they gave no result, in a batch. None if they gave one.
    record : Record or None
        How to make the result again.
    result : Processed or None
        The spectrum. For a series it is the plane that shows most.
    planes : tuple of Processed
        For a series, every plane.
    peaks : PeakList or None
        The peaks of `result`, if a list was asked for.
    spectra : tuple of Path
        The file of the spectrum, or of each plane.
    files : tuple of Path
        Every file and pdata folder that was written.
    notes : tuple of str
        What was decided or noticed; see `decisions`.
    concerns : tuple of str
        The `warnings`.
    given : tuple of Decision
        The options that were given.
    """

    path: Path
    error: str | None = None
    record: Record | None = None
    result: Processed | None = None
    planes: tuple[Processed, ...] = ()
    peaks: PeakList | None = None
    spectra: tuple[Path, ...] = ()
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    given: tuple[Decision, ...] = ()

    def tables(self) -> list[Rows]:
        rows = [["Data", str(self.path)], *(["Wrote", str(file)] for file in self.files)]
        rows += [["Failed", self.error]] if self.error else []
        return [rows + (self.result.tables()[0] if self.result else [])]


def checked_options(given: Mapping[str, Any], peaks: PathLike | None) -> dict[str, Any]:
    """Every option, once those that are needed only at the end have been found sound."""
    options = _record.all_options(given)
    if (fraction := options["fraction"]) is not None:
        if not peaks:
            raise ValueError("`fraction` is for a peak list; name its file with `peaks`.")
        if not 0 < fraction < 1:
            raise ValueError(f"A peak threshold is a fraction between 0 and 1, not {fraction:g}.")
    return options


def _read(path: Path, options: Mapping[str, Any]) -> Experiment | PlaneSeries:
    if not options["loop_order"]:
        with suppress(SeriesOfPlanes):
            return read_experiment(
                path, **{key: options[key] for key in options_of(read_experiment)}
            )
    shared = _record.READING.keys() & options_of(read_series)
    return read_series(path, times=(), **{key: options[key] for key in shared})


def _check_inputs(record: Record, found: Mapping[str, str]) -> None:
    for name, checksum in record.inputs.items():
        if found.get(name) != checksum:
            fault = "has changed" if name in found else "is gone, or is no longer read"
            raise ValueError(f"These are not the data of the record: {name} {fault}.")


def _differences(old: Record, new: Record) -> tuple[str, ...]:
    """A warning, if a repeat did not come out the same."""
    causes = [f"{name} is read now too" for name in new.inputs if name not in old.inputs]
    if old.checksum == new.checksum and not causes:
        return ()
    causes += [
        f"it was made with {name} {old.software.get(name)}, and this is {version}"
        for name, version in new.software.items()
        if old.software.get(name) != version
    ]
    cause = "; ".join(causes) or "another processor rounds differently, or the record was edited"
    verb = "may differ" if old.checksum == new.checksum else "differs"
    return (f"This result {verb} from the one that was recorded: {cause}.",)


def run_one(
    path: Path,
    options: Mapping[str, Any],
    wishes: Wishes,
    progress: Progress | None,
    earlier: Record | None = None,
) -> Run:
    """Read, check where the results are to go, process and write."""
    with noting_inputs() as files:
        data = _read(path, options)
    folder, schedule = _record.folder_of(path), options["schedule"]
    inputs = _record.checksums(folder, files)
    if earlier:
        _check_inputs(earlier, inputs)
    outputs = Outputs.named(wishes, data, sorted(files))
    outputs.check([path, *files])
    asked = {key: options[key] for key in _record.PROCESSING}
    asked["progress"] = progress
    planes = process_series(data, **asked) if isinstance(data, PlaneSeries) else ()
    results = planes if isinstance(data, PlaneSeries) else (process(data, **asked),)
    shown = max(results, key=lambda each: max(each.spectrum.data.max(), -each.spectrum.data.min()))
    peaks = list_peaks(shown, options["fraction"]) if wishes.peaks else None
    record = Record(
        dict(_record.SOFTWARE),
        str(path.resolve()),
        inputs,
        {**options, "schedule": _record.name_from(folder, Path(schedule)) if schedule else None},
        _record.checksum_of(results),
    )
    outputs.write(results, shown, peaks, record)
    warn(*(differences := _differences(earlier, record) if earlier else ()))
    return Run(
        path,
        record=record,
        result=shown,
        planes=planes,
        peaks=peaks,
        spectra=tuple(outputs.spectra),
        files=(*outputs.files, *outputs.pdata),
        notes=shown.notes,
        concerns=(*differences, *shown.concerns),
        given=shown.given,
    )


def _wishes(values: Mapping[str, Any]) -> Wishes:
    pdata = values["pdata_folder"] or bool(values["pdata"])
    return Wishes(values["output"], values["peaks"], pdata, values["draw"], values["overwrite"])


@takes(*WRITING)
def process_path(
    path: PathLike,
    output: PathLike | None = None,
    *,
    peaks: PathLike | None = None,
    pdata: bool = False,
    pdata_folder: PathLike | None = None,
    draw: Draw | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> Run:
    """Read raw data, process them, and write the spectrum with its record.

    This is all that `nmrlib reconstruct` does with one path. An output that would replace
    something is refused before the work is begun.

    Parameters
    ----------
    path : path
        An experiment, or a series of 2D planes.
    output : path, optional
        The spectrum's file, by default spectrum.ft2 or spectrum.ft3. The planes of a series are
        numbered. The record's name is this with .record.json added.
    {options}
    draw : callable, optional
        Gives the content of a PNG file to put beside the spectrum, as
        `nmrlib.plots.results.picture` does.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    progress : callable, optional
        Called with the work done so far and the work there is in all.
    **options
        Keywords of `read_experiment`, `nmrlib.recovery.process` and `nmrlib.recovery.list_peaks`,
        and `loop_order`. Whole `Phases` and `Settings` cannot be recorded, and are refused.

    Returns
    -------
    Run

    Examples
    --------
    >>> import nmrlib
    >>> examples = nmrlib.io.write_examples("demo")
    >>> run = process_path("demo/hsqc-nus", "out.ft2", region=(6.2, 10.5), overwrite=True)
    >>> [file.name for file in run.files]
    ['out.ft2', 'out.ft2.record.json']
    """
    return run_one(Path(path), checked_options(options, peaks), _wishes(locals()), progress)


@takes(*WRITING)
def repeat_record(
    record: Record | PathLike,
    output: PathLike | None = None,
    *,
    path: PathLike | None = None,
    peaks: PathLike | None = None,
    pdata: bool = False,
    pdata_folder: PathLike | None = None,
    draw: Draw | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Make a result again from its record.

    Data that have changed are refused. If the new spectrum is not the recorded one, bit for bit,
    a warning gives the likely cause.

    Parameters
    ----------
    record : Record or path
        The record, or its file.
    output : path, optional
        The spectrum's file, as for `process_path`.
    path : path, optional
        Where the data are, if they have been moved.
    {options}
    draw : callable, optional
        As for `process_path`.
    overwrite : bool, default False
        Whether a file that exists may be replaced.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    Run
    """
    wishes = _wishes(locals())
    record = record if isinstance(record, Record) else read_record(record)
    source, options = Path(path or record.path), _record.all_options(record.options)
    if not (path or (source.parent if "%" in source.name else source).exists()):
        raise FileNotFoundError(f"The data are no longer at {source}. Give their new path too.")
    if options["schedule"]:
        options["schedule"] = str(_record.folder_of(source) / options["schedule"])
    return run_one(source, options, wishes, progress, record)
