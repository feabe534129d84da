"""`nmrlib reconstruct`."""

import argparse
import os
from contextlib import ExitStack
from dataclasses import asdict
from typing import Any

from nmrlib.cli._arguments import add_json, add_options, add_output, values_of
from nmrlib.cli._output import (
    flagged,
    note,
    print_json,
    print_remarks,
    print_rows,
    progress_bar,
    quietly,
    remarks_json,
    wrote,
)
from nmrlib.io import Run, process_path, process_paths, read_experiment, read_series, repeat_record
from nmrlib.options import is_default, options_of
from nmrlib.recovery import Processed, list_peaks, process

_READING = [*options_of(read_experiment).values(), options_of(read_series)["loop_order"]]
_PROCESSING, _PEAKS, _WRITING = (options_of(job) for job in (process, list_peaks, process_path))
_RECORDED = [*_READING, *_PROCESSING.values(), *_PEAKS.values()]
OPTIONS = [*_RECORDED, *_WRITING.values()]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "paths",
        metavar="PATH",
        nargs="*",
        help="A Bruker or Varian folder, NMRPipe data, or a zip of one. Several are done in turn.",
    )
    add_output(
        parser,
        "NMRPipe, or for .ucsf Sparky, with a .png and a .record.json beside it; spectrum.ft2 if "
        "none. The planes of a series are numbered, as in spectrum001.ft2. For several paths, a "
        "folder, or a name such as results/{name}.ucsf.",
    )
    add_options(parser, [*_WRITING.values(), *_PEAKS.values()])
    add("--repeat", metavar="RECORD", help="Make a result again. PATH is for data that have moved.")
    add_json(parser)
    add_options(parser.add_argument_group("layout, if the files leave it open"), _READING)
    add_options(parser.add_argument_group("processing, by default as stored"), _PROCESSING.values())


def _figures(done: Run) -> dict[str, Any]:
    """What --json says of one data set."""
    result, record = done.result, done.record
    assert result
    assert result.schedule
    assert record
    axes = result.spectrum.axes
    return {
        "grid": result.schedule.shape,
        "coverage": result.schedule.coverage,
        "method": record.options["method"],
        "phases": asdict(result.phases),
        "settings": vars(result.settings) | {"windows": result.options["windows"]},
        "axes": [{"label": a.label, "size": a.size, "ppm": a.ppm[[0, -1]].tolist()} for a in axes],
        "peaks": len(done.peaks.heights) if done.peaks else None,
        "held_out_error": result.held_out_error,
        "validation": asdict(result.validation) if result.validation else None,
        **remarks_json(done),
        **({"planes": list(map(str, done.spectra))} if done.planes else {}),
        "files": list(map(str, done.files)),
        "record": record.as_json(),
    }


def _rows(done: Run) -> list[list[str]]:
    assert done.result
    rows = [["Planes", str(len(done.planes))]] if done.planes else []
    rows += done.result.tables()[0]
    rows += [["Peaks", str(len(done.peaks.heights))]] if done.peaks else []
    for keyword, value in done.result.options.items():
        flag, *words = map(str, _PROCESSING[keyword].words(value))
        rows.append([flag, " ".join(words)])
    return rows


def _picture(result: Processed) -> bytes:
    from nmrlib.plots.results import picture  # slow to import, and a refusal does not need it

    return picture(result)


def _one(args: argparse.Namespace, writing: dict[str, Any]) -> None:
    path = args.paths[0] if args.paths else None
    with quietly(), progress_bar("Reconstructing") as progress:
        if args.repeat:
            done = repeat_record(args.repeat, args.output, path=path, progress=progress, **writing)
        else:
            options = values_of(args, _RECORDED) | writing
            done = process_path(args.paths[0], args.output, progress=progress, **options)
    if args.json:
        print_json(_figures(done))
    else:
        print_rows(_rows(done))
    print_remarks(done)
    wrote(done.files)


def _summary(done: Run) -> list[str]:
    if done.error:
        return [str(done.path), "FAILED", flagged(done.error)]
    count = len(done.warnings)
    state = f"{count} warning{'s' if count > 1 else ''}" if count else "Done"
    planes = f" to {done.spectra[-1].name}" if done.spectra[1:] else ""
    return [str(done.path), state, f"{done.spectra[0]}{planes}"]


def _many(args: argparse.Namespace, writing: dict[str, Any]) -> None:
    entries: list[dict[str, Any]] = []
    bars, advance = ExitStack(), None

    def progress(done: int, total: int) -> None:
        nonlocal advance
        label = f"Reconstructing {len(entries) + 1} of {len(args.paths)}"
        advance = advance or bars.enter_context(progress_bar(label))
        advance(done, total)

    def report(done: Run) -> None:
        nonlocal advance
        bars.close()
        advance = None
        error = done.error and flagged(done.error)
        entries.append(
            {"path": str(done.path), "error": error, **({} if error else _figures(done))}
        )
        note(f"{done.path}: {error or 'done.'}")
        print_remarks(done)
        wrote(done.files)

    options = values_of(args, _RECORDED) | writing
    with quietly(), bars:
        runs = process_paths(
            args.paths, args.output or ".", progress=progress, report=report, **options
        )
    failed = [str(done.path) for done in runs if done.error]
    if args.json:
        print_json({"results": entries, "failed": failed})
    else:
        print_rows([["Data", "Outcome", "Spectrum, or cause"], *map(_summary, runs)])
    if failed:
        raise ValueError(f"{len(failed)} of {len(runs)} data sets failed: {', '.join(failed)}.")


def run(args: argparse.Namespace) -> None:
    if args.repeat:
        given = [each.flag for each in _RECORDED if not is_default(each, vars(args)[each.keyword])]
        if given or args.paths[1:]:
            surplus = given[0] if given else "all but one path"
            raise ValueError(
                f"--repeat makes one result with its record's options; leave out {surplus}."
            )
    elif not args.paths:
        raise ValueError("Name the data to reconstruct, or a record with --repeat.")
    writing = values_of(args, _WRITING.values()) | {"draw": _picture, "overwrite": args.overwrite}
    # A script's pattern may match just one folder, and must then name its results in the same way.
    output = args.output or ""
    for_many = "{name}" in output or output.endswith(("/", os.sep))
    if not args.repeat and (args.paths[1:] or for_many):
        _many(args, writing)
    else:
        _one(args, writing)
