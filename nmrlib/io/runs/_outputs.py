"""The names of a run's files, and their writing."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from nmrlib.io._spectra import write_peaks, write_spectrum
from nmrlib.io.files import PathLike, atomic, check_outputs, find_file
from nmrlib.io.guards import PEAKS, SPECTRUM, check_ending, is_our_result
from nmrlib.io.runs._record import Record, record_bytes
from nmrlib.io.spectrometers._pdata import check_folder, free_folders, write_pdata
from nmrlib.recovery import Experiment, PeakList, PlaneSeries, Processed

Draw = Callable[[Processed], bytes]
PLANE_NUMBER = r"%0?(\d?)d"


@dataclass(frozen=True)
class Wishes:
    """Where the caller wants things. With no `output`, a spectrum is `stem` and its ending."""

    output: PathLike | None = None
    peaks: PathLike | None = None
    pdata: bool | PathLike = False
    draw: Draw | None = None
    overwrite: bool = False
    stem: Path = Path("spectrum")
    gap: str = ""
    """What stands between a name and its plane's number."""
    other_inputs: Sequence[PathLike] = ()
    taken: Sequence[Path] = ()
    """What the earlier runs of a batch wrote."""


def _numbered(output: Path, count: int, gap: str) -> list[Path]:
    """A name for each plane. One such as test%03d.ft2 says where the number goes."""
    match = re.fullmatch(f"(.*){PLANE_NUMBER}(.*)", output.name)
    before, digits, after = match.groups() if match else (output.stem + gap, "3", output.suffix)
    numbers = (str(k + 1).zfill(int(digits or 0)) for k in range(count))
    return [output.with_name(before + number + after) for number in numbers]


def _pdata(wish: bool | PathLike, inputs: Sequence[Path], planes: int | None) -> list[Path]:
    if not isinstance(wish, bool):
        return [Path(wish)] if planes is None else _numbered(Path(wish), planes, "")
    if not wish:
        return []
    raw = [file for file in sorted(inputs) if file.name.lower() == "ser" and file.exists()]
    if not (raw and find_file(raw[0].parent, "acqus")):
        raise ValueError(
            "These data are in no Bruker folder that could take a new pdata. Name the folder to "
            "make with `pdata_folder`."
        )
    return free_folders(raw[0].parent, planes or 1)


@dataclass(frozen=True)
class Outputs:
    """The files and folders of one run."""

    wishes: Wishes
    spectra: list[Path]
    figure: Path | None
    record: Path
    pdata: list[Path]

    @classmethod
    def named(
        cls, wishes: Wishes, data: Experiment | PlaneSeries, inputs: Sequence[Path]
    ) -> "Outputs":
        planes = len(data.planes) if isinstance(data, PlaneSeries) else None
        pdata = _pdata(wishes.pdata, inputs, planes)
        dimensions = 2 if isinstance(data, PlaneSeries) else len(data.indirect) + 1
        output = Path(wishes.output or f"{wishes.stem}.ft{dimensions}")
        spectra = [output]
        if planes is not None:
            spectra = _numbered(output, planes, wishes.gap)
            output = output.with_name(re.sub(PLANE_NUMBER, "", output.name) or "spectrum")
        figure = output.with_suffix(".png") if wishes.draw else None
        return cls(wishes, spectra, figure, output.with_name(f"{output.name}.record.json"), pdata)

    @property
    def files(self) -> list[Path]:
        others = (self.figure, self.wishes.peaks, self.record)
        return [*self.spectra, *(Path(each) for each in others if each)]

    def check(self, inputs: Sequence[PathLike | None]) -> None:
        """Refuse, before the work is done, to write where it would lose something."""
        wishes, record = self.wishes, self.record
        taken = {path.resolve() for path in wishes.taken}
        if twice := [path for path in self.files if path.resolve() in taken]:
            raise ValueError(f"{twice[0]} has just been written for other data.")
        # A record goes with its spectrum, so one that was left behind does not stand in the way.
        left = record.is_file() and is_our_result(record)
        files = self.files[:-1] if left else self.files
        check_outputs(files, [*inputs, *wishes.other_inputs], wishes.overwrite)
        for path in self.spectra:
            check_ending(path, SPECTRUM)
        check_ending(wishes.peaks or "", PEAKS)
        for folder in self.pdata:
            check_folder(folder)

    def write(
        self, results: Sequence[Processed], shown: Processed, peaks: PeakList | None, record: Record
    ) -> None:
        """What took longest to make comes first."""
        wishes, text = self.wishes, record_bytes(record)
        for path, result in zip(self.spectra, results, strict=True):
            write_spectrum(path, result, overwrite=wishes.overwrite)
        with atomic(self.record, overwrite=True) as scratch:
            scratch.write_bytes(text)
        for folder, result in zip(self.pdata, results, strict=False):
            write_pdata(folder, result)
            (folder / "record.json").write_bytes(text)
        if peaks and wishes.peaks:
            write_peaks(wishes.peaks, peaks, overwrite=wishes.overwrite)
        if self.figure and wishes.draw:
            with atomic(self.figure, wishes.overwrite) as scratch:
                scratch.write_bytes(wishes.draw(shown))
