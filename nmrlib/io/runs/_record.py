"""The record of a result: what was read, and how it was processed."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from nmrlib import __version__
from nmrlib.display import Rows, Shown
from nmrlib.io._experiments import read_experiment
from nmrlib.io.files import PathLike, read_text
from nmrlib.io.series._job import read_series
from nmrlib.options import Option, is_default, options_of
from nmrlib.recovery import Processed, Window, list_peaks, process

FORMAT, FORMAT_VERSION = "nmrlib-record", 1
SOFTWARE = {"nmrlib": __version__, "numpy": np.__version__, "scipy": scipy.__version__}
READING = options_of(read_experiment) | {"loop_order": options_of(read_series)["loop_order"]}
PROCESSING, PICKING = options_of(process), options_of(list_peaks)
OPTIONS = READING | PROCESSING | PICKING
_MAX_BYTES = 20 * 10**6


@dataclass(frozen=True)
class Record(Shown):
    """All that is needed to make a result again, with `repeat_record`.

    Attributes
    ----------
    software : dict
        The versions of nmrlib, NumPy and SciPy.
    path : str
        Where the data were.
    inputs : dict
        The SHA-256 of each file that was used, by its name from the data's folder.
    options : dict
        Every keyword for reading, processing and picking peaks, with the defaults too.
    checksum : str
        The SHA-256 of the spectrum's numbers, as little-endian 32-bit floats.
    """

    software: Mapping[str, str]
    path: str
    inputs: Mapping[str, str]
    options: Mapping[str, Any]
    checksum: str

    def as_json(self) -> dict[str, Any]:
        """Return what the record's file holds.

        Returns
        -------
        dict
            Ready for `json.dumps`.
        """
        options = {keyword: _spelt_out(value) for keyword, value in self.options.items()}
        return {"format": FORMAT, "version": FORMAT_VERSION, **vars(self), "options": options}

    def tables(self) -> list[Rows]:
        rows = [["Data", self.path], ["Files read", str(len(self.inputs))]]
        given = [[k, repr(v)] for k, v in self.options.items() if not is_default(OPTIONS[k], v)]
        return [[*rows, *map(list, self.software.items()), *given]]


def _spelt_out(value: Any) -> Any:
    """JSON has no nan or inf, so they are written as words."""
    if isinstance(value, tuple):
        return [_spelt_out(each) for each in value]
    return str(value) if isinstance(value, float) and not isfinite(value) else value


def _plain(option: Option, value: Any) -> Any:
    """A value in the form in which it comes back from a file."""
    if option.count and isinstance(value, list | tuple | np.ndarray):
        return tuple(_item(option, each) for each in value)
    return _item(option, value)


def _item(option: Option, value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, Window) and Window.parse(str(value)) != value:
        raise ValueError("A record holds `windows` as text. Give them so, as in exp:12.345.")
    value = str(value) if isinstance(value, Path | Window) else value
    if option.kind is float and (type(value) is int or value in ("nan", "inf", "-inf")):
        return float(value)
    if value is not None and type(value) is not option.kind:
        raise ValueError(f"`{option.keyword}` cannot be {str(value)[:40]!r}.")
    return value


def all_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option as a record holds it. The work is done with these, so the record is true."""
    if unknown := given.keys() - OPTIONS.keys():
        raise ValueError(f"A record has no option {min(unknown)[:40]!r}.")
    return {key: _plain(each, given.get(key, each.default)) for key, each in OPTIONS.items()}


def folder_of(path: Path) -> Path:
    """The folder from which a record names the files of these data."""
    return path.resolve() if path.is_dir() else path.resolve().parent


def name_from(folder: Path, file: Path) -> str:
    """Files in the data's folder, or just above it, are named so that they can move with it."""
    file = file.parent.resolve() / file.name
    if file.is_relative_to(folder):
        return file.relative_to(folder).as_posix()
    return f"../{file.name}" if file.parent == folder.parent else str(file)


def checksums(folder: Path, files: Iterable[Path]) -> dict[str, str]:
    """The SHA-256 of each file. Those that came out of a zip are gone, and the zip's stands in."""
    found = {}
    for file in filter(Path.is_file, files):
        with file.open("rb") as stream:
            found[name_from(folder, file)] = hashlib.file_digest(stream, "sha256").hexdigest()
    return dict(sorted(found.items()))


def checksum_of(results: Sequence[Processed]) -> str:
    """The SHA-256 of the spectra's numbers, which is the same in whatever format they are saved."""
    digest = hashlib.sha256()
    for result in results:
        for part in result.spectrum.data:
            digest.update(part.astype("<f4").tobytes())
    return digest.hexdigest()


def record_bytes(record: Record) -> bytes:
    """The content of its file."""
    return (json.dumps(record.as_json(), indent=2) + "\n").encode("ascii")


def read_record(path: PathLike) -> Record:
    """Read the record that lies beside a result.

    Parameters
    ----------
    path : path
        The file, such as out.ft2.record.json.

    Returns
    -------
    Record
    """
    name, text = Path(path).name, read_text(path, _MAX_BYTES)
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name} is not a record, since it is not JSON: {error}.") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise ValueError(f"{name} is not a record of nmrlib's, such as out.ft2.record.json.")
    if stored.get("version") != FORMAT_VERSION:
        raise ValueError(
            f"{name} is in version {stored.get('version')!r} of the record's format; this release "
            f"reads version {FORMAT_VERSION}. Upgrade nmrlib."
        )
    values: dict[str, Any] = {field.name: stored.get(field.name) for field in fields(Record)}
    for key, value in values.items():
        if not (value and isinstance(value, str if key in ("path", "checksum") else dict)):
            raise ValueError(
                f"{name} is damaged: its entry {key} is missing, or of the wrong kind."
            )
    try:
        values["options"] = all_options(values["options"])
    except ValueError as error:
        raise ValueError(f"{name} cannot be used. {error}") from None
    return Record(**values)
