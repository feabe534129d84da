"""Reading an experiment, whichever spectrometer it came from."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from nmrlib.io._archives import files_below, only, opened
from nmrlib.io._schedules import SCHEDULE_FORMATS
from nmrlib.io.files import PathLike, find_file, simulated
from nmrlib.io.spectrometers import _bruker, _pipe, _pipe_files, _varian
from nmrlib.io.spectrometers._rows import Options
from nmrlib.options import Option, given_to, switch, takes
from nmrlib.recovery import Experiment
from nmrlib.sampling import as_grid

MAX_RAW_BYTES = 4 * 10**9
_KINDS = "Bruker ser, Varian fid or NMRPipe file"


def _pipe_sets(files: list[Path]) -> list[Path]:
    """A file for each NMRPipe data set, leaving out finished spectra if there is anything else."""
    sets, seen = [], set[Path]()
    for file in files:
        if file not in seen and _pipe_files.is_pipe(file):
            sets.append(file)
            seen.update(_pipe_files.siblings(file).values())
    return [p for p in sets if not _pipe_files.read_header(p)["FDF1FTFLAG"]] or sets


def _raw_file(folder: Path) -> Path:
    files = files_below(folder)
    raw = [p for p in files if p.name.lower() == "ser"]
    raw = raw or [p for p in files if p.name.lower() == "fid" and not find_file(p.parent, "acqus")]
    return only(raw or _pipe_sets(files), folder, _KINDS)


def _read(file: Path, options: Options) -> Experiment:
    parts = _pipe_files.files_of(file) if _pipe_files.is_pipe(file) else [file]
    if (size := sum(part.stat().st_size for part in parts)) > MAX_RAW_BYTES:
        raise ValueError(
            f"{file.name} is {size / 1e6:,.0f} MB; the limit is {MAX_RAW_BYTES / 1e6:,.0f} MB."
        )
    if file.name.lower() == "ser":
        return _bruker.read(file, options)
    if _pipe_files.is_pipe(file):
        return _pipe.read(file, options)
    if file.name.lower() == "fid":
        return _varian.read(file, options)
    raise ValueError(f"{file.name} is not a {_KINDS}.")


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
    given = given_to(read_experiment, locals())
    if schedule and uniform:
        raise ValueError("Data cannot both follow a schedule and be uniformly sampled.")
    listed, sizes = Path(schedule) if schedule else None, None if grid is None else as_grid(grid)
    options = Options(listed, sizes, format, alternate, uniform, swap_columns, as_spectrum)
    with opened(_pipe_files.from_pattern(Path(path))) as found:
        file = _raw_file(found.resolve()) if found.is_dir() else found.resolve()
        experiment = _read(file, options)
        return replace(experiment, notes=(*simulated(file), *experiment.notes), given=given)
