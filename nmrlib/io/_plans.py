"""The lists with which a spectrometer runs a planned series."""

from pathlib import Path

import numpy as np

from nmrlib.io._delays import format_delays
from nmrlib.io._schedules import SCHEDULE_FORMATS, format_schedule
from nmrlib.io.files import PathLike, atomic, check_output, find_file
from nmrlib.options import Option, takes
from nmrlib.precision import SeriesPlan

_FORMAT = Option(
    "format", "--list-format", "Lists for",
    "The kind of lists to write.",
    choices={name: SCHEDULE_FORMATS[name] for name in ("bruker", "varian", "biopack")},
)  # fmt: skip
_NAMES = ("nuslist", "nuslist-3d", "vdlist", "vclist", "sampling.sch", "delays.txt")


@takes(_FORMAT)
def format_plan(plan: SeriesPlan, format: str = "bruker") -> dict[str, str]:
    """Return the text of each list that a planned series needs.

    The increments after the first are in random order, so that a run can be stopped early.

    Parameters
    ----------
    plan : SeriesPlan
        From `nmrlib.precision.plan_series`.
    {options}

    Returns
    -------
    dict
        By file name. For Bruker: a nuslist of the increments; nuslist-3d, which has the number of
        the plane as a second column; and a vdlist, or a vclist if the plan has a loop. For Varian:
        sampling.sch, and the delays in seconds in delays.txt.
    """
    if not isinstance(plan, SeriesPlan):
        raise TypeError("These lists are those of the SeriesPlan that plan_series returns.")
    if format not in _FORMAT.choices:
        raise ValueError(f"The `format` is one of {', '.join(_FORMAT.choices)}, not {format!r}.")
    increments = format_schedule(plan.schedule, format, shuffle=0)
    if format != "bruker":
        return {"sampling.sch": increments, "delays.txt": "# s\n" + format_delays(plan.times)}
    lines = (f"{each} {p}\n" for each in increments.split() for p in np.arange(len(plan.times)))
    texts = {"nuslist": increments, "nuslist-3d": "".join(lines)}
    if plan.loops is None:
        return texts | {"vdlist": format_delays(plan.times, "vdlist")}
    return texts | {"vclist": format_delays(plan.loops)}


@takes(_FORMAT)
def write_plan(
    folder: PathLike, plan: SeriesPlan, format: str = "bruker", *, overwrite: bool = False
) -> list[Path]:
    """Write the lists of `format_plan` into a folder. If one cannot be written, none is.

    Parameters
    ----------
    folder : str or Path
        It is made if need be. It must not hold measured data, whose own lists have these names.
    plan : SeriesPlan
        From `nmrlib.precision.plan_series`.
    {options}
    overwrite : bool, default False
        Replace lists that exist.

    Returns
    -------
    list of Path
        The files.
    """
    texts, folder = format_plan(plan, format), Path(folder)
    if folder.is_file():
        raise ValueError(f"{folder} is a file; name a folder for the lists.")
    folder.mkdir(exist_ok=True)
    if any(find_file(folder, name) for name in ("ser", "fid")):
        raise ValueError(
            f"{folder} holds measured data, which would be read with the new lists. Choose another."
        )
    if stale := [name for name in _NAMES if name not in texts and (folder / name).exists()]:
        raise FileExistsError(
            f"{folder / stale[0]} belongs to another plan. Remove it, or choose another folder."
        )
    paths = [check_output(folder / name, overwrite) for name in texts]
    for path, text in zip(paths, texts.values(), strict=True):
        with atomic(path, overwrite) as scratch:
            scratch.write_text(text, newline="\n")
    return paths
