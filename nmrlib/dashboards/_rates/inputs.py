"""The files that a fit starts from, and the command and the Python that repeat it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from nmrlib.dashboards._rates.options import OPTIONS
from nmrlib.dashboards._shared.commands import unlike
from nmrlib.io import read_assignments
from nmrlib.options import Words, flag_words, is_default

_LIST_ENDINGS = (".list", ".tab", ".tsv")


@dataclass(frozen=True)
class File:
    """A file or folder in an upload."""

    path: Path
    root: Path
    """Where a command that names it is run."""

    @property
    def name(self) -> PurePath:
        """What that command calls it."""
        return self.path.relative_to(self.root)


def peak_lists(folder: Path) -> list[Path]:
    """The files in a folder that are named like peak lists, and can be read as such."""
    found = []
    for path in sorted(folder.iterdir()):
        with suppress(ValueError, OSError):
            if path.suffix.lower() in _LIST_ENDINGS and read_assignments(path):
                found.append(path)
    return found


def _call(job: str, first: list[str], options: Mapping[str, Any]) -> str:
    given = [f"{k}={v!r}" for k, v in options.items() if not is_default(OPTIONS[k], v)]
    return f"{job}({', '.join([*first, *given])})"


@dataclass
class Inputs:
    """A series, with whatever lists came apart from it."""

    series: File | None = None
    peaks: File | None = None
    times: File | None = None
    schedules: list[File] = field(default_factory=list)

    def files(self, attribute: str = "path") -> dict[str, Any]:
        """The lists as arguments of `read_series`, by their "path" or their "name"."""
        return {
            "times": self.times and str(getattr(self.times, attribute)),
            "schedule": [str(getattr(each, attribute)) for each in self.schedules] or None,
        }

    def _table(self) -> PurePath:
        every = self.series, self.peaks, self.times, *self.schedules
        return unlike("rates.csv", [each.name for each in every if each])

    def command(self, options: Words) -> Words:
        """`nmrlib fit` on these files."""
        assert self.series
        return [
            *("nmrlib", "fit", self.series.name),
            *flag_words("--peaks", self.peaks and self.peaks.name),
            *OPTIONS["times"].words(self.times and self.times.name),
            *OPTIONS["schedule"].words([each.name for each in self.schedules]),
            *options,
            *flag_words("-o", self._table()),
        ]

    def python(self, reading: Mapping[str, Any], fitting: Mapping[str, Any]) -> list[str]:
        """The same as lines of Python."""
        assert self.series
        source, reading = repr(str(self.series.name)), {**self.files("name"), **reading}
        listed = self.peaks and f"peaks = io.read_assignments({str(self.peaks.name)!r})"
        return [
            f"series = {_call('io.read_series', [source], reading)}",
            listed or "peaks = None",
            f"fit = {_call('precision.fit_peaks', ['series', 'peaks'], fitting)}",
            f"io.write_fit({str(self._table())!r}, fit)",
        ]
