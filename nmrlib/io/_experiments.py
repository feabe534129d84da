"""Reading an experiment, whichever spectrometer it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nmrlib.io._archives import files_below, only, opened
from nmrlib.io._schedules import SCHEDULE_FORMATS
from nmrlib.io.files import PathLike, find_file, note_inputs, simulated
from nmrlib.io.spectrometers import _bruker, _pipe, _pipe_files, _referencing, _varian
from nmrlib.io.spectrometers._orientation import Raw, oriented
from nmrlib.io.spectrometers._rows import QUADRATURES, Options, checked_grid
from nmrlib.io.spectrometers._unsupported import refuse_known
from nmrlib.options import Option, given_to, switch, takes
from nmrlib.recovery import Experiment
from nmrlib.sampling import as_grid

MAX_RAW_BYTES = 4 * 10**9
_KINDS = "Bruker ser, Varian fid or NMRPipe file"
_INDIRECT = _referencing.AXIS_NAMES[1:]
_EACH = "the direct one first. Those left off, or given as nan, stay as stored."


def _several(value: Any) -> tuple[Any, ...]:
    return () if value is None else tuple(np.atleast_1d(value).tolist())


def _pipe_sets(files: list[Path]) -> list[Path]:
    """A file for each NMRPipe data set, leaving out finished spectra if there is anything else."""
    sets, seen = [], set[Path]()
    for file in files:
        if file not in seen and _pipe_files.is_pipe(file):
            sets.append(file)
            seen.update(_pipe_files.siblings(file).values())
    return [p for p in sets if not _pipe_files.is_finished(_pipe_files.read_header(p))] or sets


def _raw_file(folder: Path) -> Path:
    files = files_below(folder)
    raw = [p for p in files if p.name.lower() == "ser"]
    raw = raw or [p for p in files if p.name.lower() == "fid" and not find_file(p.parent, "acqus")]
    if not (raw := raw or _pipe_sets(files)):
        refuse_known(folder, files)
    try:
        return only(raw, folder, _KINDS)
    except ValueError as error:
        advice = " If they are the planes of a series, use `nmrlib fit`." * bool(raw)
        raise ValueError(f"{error}{advice}") from None


def check_size(parts: Sequence[Path]) -> None:
    """Refuse files that together are too large to read."""
    if (size := sum(part.stat().st_size for part in parts)) > MAX_RAW_BYTES:
        raise ValueError(
            f"{parts[0].name} is {size / 1e6:,.0f} MB; the limit is {MAX_RAW_BYTES / 1e6:,.0f} MB."
        )


def _read(file: Path, options: Options) -> Raw:
    check_size(parts := _pipe_files.files_of(file) if _pipe_files.is_pipe(file) else [file])
    note_inputs(*parts)
    if file.name.lower() == "ser":
        return _bruker.read(file, options)
    if _pipe_files.is_pipe(file):
        return _pipe.read(file, options)
    refuse_known(file, [file])
    if file.name.lower() == "fid":
        return _varian.read(file, options)
    raise ValueError(f"{file.name} is not a {_KINDS}.")


def layout_options(given: Mapping[str, Any]) -> Options:
    """Check what the keywords of `read_experiment` say about the FIDs' order and signs."""
    schedule, grid, alternate = given["schedule"], given["grid"], given["alternate"]
    if schedule and given["uniform"]:
        raise ValueError("Data cannot both follow a schedule and be uniformly sampled.")
    signs, pairs = _several(given["alternate_in"]), _several(given["quadrature"])
    if signs and alternate is not None:
        raise ValueError("Give either `alternate` or `alternate_in`, not both.")
    if not set(signs) <= set(_INDIRECT):
        raise ValueError(f"`alternate_in` takes t1 and t2, not {given['alternate_in']!r}.")
    if not set(pairs) <= set(QUADRATURES):
        raise ValueError(
            f"`quadrature` takes {' and '.join(QUADRATURES)}, not {given['quadrature']!r}."
        )
    return Options(
        Path(schedule) if schedule else None,
        None if grid is None else checked_grid(as_grid(grid), "The option"),
        given["format"],
        alternate,
        given["uniform"],
        given.get("swap_columns"),
        given["as_spectrum"],
        signs,
        pairs,
    )


def axes_given(given: Mapping[str, Any]) -> dict[str, tuple[Any, ...]]:
    """What was said about the axes."""
    return {k: _several(given[k]) for k in ("nuclei", "frequency", "spectral_width", "carrier")}


def as_told(raw: Raw, options: Options, axes: Mapping[str, Sequence[Any]]) -> Raw:
    """Let what the user said outrank the files."""
    experiment, questions = raw.experiment, raw.questions
    signs, pairs = options.alternate_in, options.quadrature
    if len(pairs) > len(experiment.quadrature) or not {*signs} <= {
        *_INDIRECT[: len(experiment.alternated)]
    }:
        raise ValueError(
            f"These data have pairs of FIDs in {len(experiment.quadrature)} indirect dimensions; "
            f"`{'alternate_in' if signs else 'quadrature'}` asks for more."
        )
    if pairs:  # files that are wrong about the pairs cannot vouch for which of a pair is which
        cause = "The quadrature was given"
        questions = [replace(each, direction=each.direction or cause) for each in questions]
    return Raw(_referencing.with_axes(experiment, **axes), questions, raw.layout)


@takes(
    Option("schedule", "--schedule", "Schedule file",
           "The list of the points that were measured, in place of the one in the folder.",
           metavar="FILE"),
    Option("format", "--format", "Schedule format", "That list's format.",
           choices=SCHEDULE_FORMATS),
    Option("grid", "--grid", "Grid", "The complex points of each indirect dimension, t1 first.",
           int, "+", metavar="T"),
    switch("uniform", "--uniform", "Uniform", "Ignore any schedule in the folder.",
           ("From the files", "Ignore any schedule")),
    switch("swap_columns", "--swap-columns", "Swap columns",
           "Whether the first column of a Bruker list belongs to acqu3s.",
           ("The list begins with t₁", "The list begins with t₂", "From the files")),
    switch("alternate", "--alternate", "Alternate signs",
           "Whether every second increment has its sign reversed, as in States-TPPI.",
           ("Leave", "Apply (States-TPPI)", "From the files")),
    switch("as_spectrum", "--as-spectrum", "As spectrum",
           "Read data that look like a relaxation, diffusion or CEST series, which are otherwise "
           "refused.", ("Refuse a series", "Transform anyway")),
    Option("alternate_in", "--alternate-in", "Alternate signs in",
           "The dimensions that have States-TPPI signs, where the others do not.",
           count="+", choices={axis: axis for axis in _INDIRECT}),
    Option("quadrature", "--quadrature", "Quadrature",
           "What the pairs of FIDs are: once for all indirect dimensions, or for each.",
           count="+", choices={name: name for name in QUADRATURES}),
    Option("carrier", "--carrier", "Carrier",
           f"The shift in the middle of each axis, {_EACH}", float, "+", "ppm"),
    Option("spectral_width", "--spectral-width", "Spectral width",
           f"The width of each axis, {_EACH}", float, "+", "Hz"),
    Option("frequency", "--frequency", "Frequency",
           f"The spectrometer's frequency for each axis, {_EACH}", float, "+", "MHz"),
    Option("nuclei", "--nuclei", "Nuclei", "The axes' labels, the direct one first: 1H 15N.",
           count="+", metavar="NUCLEUS"),
)  # fmt: skip
def read_experiment(
    path: PathLike,
    *,
    schedule: PathLike | None = None,
    grid: int | Sequence[int] | None = None,
    format: str | None = None,
    alternate: bool | None = None,
    uniform: bool = False,
    swap_columns: bool | None = None,
    as_spectrum: bool = False,
    alternate_in: str | Sequence[str] = (),
    quadrature: str | Sequence[str] = (),
    carrier: float | Sequence[float] | None = None,
    spectral_width: float | Sequence[float] | None = None,
    frequency: float | Sequence[float] | None = None,
    nuclei: str | Sequence[str] = (),
) -> Experiment:
    """Read a 2D or 3D experiment: a Bruker or Varian folder, NMRPipe data, or a zip of one.

    Parameters
    ----------
    path : path
        The folder or file. A series of NMRPipe planes is named by its folder, by one plane, or as
        in test%03d.fid.
    {options}

    Returns
    -------
    Experiment
        The FIDs as they were measured, ready for `nmrlib.recovery.process`.

    Examples
    --------
    >>> import nmrlib
    >>> examples = nmrlib.io.write_examples("demo")
    >>> read_experiment("demo/hsqc-nus").schedule.coverage
    0.5
    """
    values = dict(locals())
    options = layout_options(values)
    with opened(_pipe_files.from_pattern(Path(path))) as found:
        file = _raw_file(found.resolve()) if found.is_dir() else found.resolve()
        raw, label = as_told(_read(file, options), options, axes_given(values)), simulated(file)
    experiment = oriented(raw.experiment, raw.questions)[0]
    given = given_to(read_experiment, values)
    return replace(experiment, notes=(*label, *experiment.notes), given=given)
