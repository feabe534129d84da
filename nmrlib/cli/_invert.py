"""`nmrlib invert`."""

import argparse
import re
from collections.abc import Iterable
from pathlib import Path
from string import digits

from nmrlib.cli._arguments import add_json, add_options, add_output, values_of
from nmrlib.cli._output import (
    check_outputs,
    flagged,
    print_remarks,
    progress_bar,
    quietly,
    save_figure,
    wrote,
)
from nmrlib.cli._relaxation_report import report
from nmrlib.io import read_curves, write_cumulative, write_delays, write_map, write_summary
from nmrlib.io.files import check_output, check_writable
from nmrlib.io.guards import LIST, TABLE, check_ending
from nmrlib.options import options_of
from nmrlib.relaxometry import DelayPlan, Series, analyse, analyse_all, next_delays, summarise

_READING, _INVERTING, _REPORTING, _NEXT = (
    options_of(job).values() for job in (read_curves, analyse, summarise, next_delays)
)
OPTIONS = [*_READING, *_INVERTING, *_REPORTING, *_NEXT]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="Instruments' folders, workbooks or tables.")
    add_output(parser, "A CSV file, with a .png beside it: one map, or the summary of several.")
    add("--summary", metavar="FILE", help="Write the summary table, even of one curve.")
    add("--cumulative", metavar="FILE", help="Write the distributions and their running sums.")
    add("--maps", metavar="FOLDER", help="Write each curve's or map's own CSV file there.")
    add_options(parser, _REPORTING)
    add_json(parser)
    one = parser.add_argument_group("one curve or map")
    one.add_argument("--only", type=int, metavar="N", help="Take this one of a table of several.")
    add_options(one, _NEXT, optional=True)
    one.add_argument("--delays-file", metavar="FILE", help="Write them: a vdlist, or b in s/m2.")
    add_options(parser.add_argument_group("reading, if the files leave it open"), _READING)
    add_options(parser.add_argument_group("inverting"), _INVERTING)


def _map_name(name: str) -> str:
    """What follows a curve's number in the name of its own file."""
    return "-" + re.sub(r"[^\w.]+", "-", name)[-80:] + ".csv"


def _check_outputs(args: argparse.Namespace, names: Iterable[str] = ()) -> None:
    """Refuse what could not be written. Once the data are read, `names` are their curves'."""
    outputs = [Path(args.output), Path(args.output).with_suffix(".png")] if args.output else []
    outputs += [Path(file) for file in (args.summary, args.cumulative, args.delays_file) if file]
    if args.maps and (folder := Path(args.maps)).exists():
        if not folder.is_dir():
            raise ValueError(f"{folder} is a file, and --maps takes a folder.")
        check_writable(folder)
        endings = set(map(_map_name, names))
        outputs += [file for file in folder.iterdir() if file.name.lstrip(digits) in endings]
    elif args.maps:
        check_output(args.maps, False)
    check_outputs(outputs, [*args.paths, args.axis1, args.axis2], args.overwrite)
    for file in filter(None, (args.output, args.summary, args.cumulative)):
        check_ending(file, TABLE)
    check_ending(args.delays_file or "", LIST)


def _analysed(args: argparse.Namespace) -> Series:
    failures: list[tuple[str, str]] = []

    def failed(name: str, message: str) -> None:
        failures.append((name, message))

    reporting = values_of(args, _REPORTING)
    analyse_all([], **reporting)  # refuses what no data could make right, before any are read
    measurements = read_curves(args.paths, **values_of(args, _READING), failed=failed)
    _check_outputs(args, (each.name for each in measurements))
    with progress_bar("Inverting") as progress:
        options = values_of(args, _INVERTING) | (reporting if args.only is None else {})
        found = analyse_all(measurements, **options, failed=failed, progress=progress)
    if not found:
        raise ValueError("\n".join(dict.fromkeys(message for _, message in failures)))
    if args.only is None:
        return Series(found, failures)
    if not 1 <= args.only <= len(found):
        raise ValueError(f"--only takes a number from 1 to {len(found)}, not {args.only}.")
    one = found[args.only - 1]
    with quietly(), progress_bar("Resampling") as progress:
        one = summarise(one.inversion, name=one.name, **reporting, progress=progress)
    return Series([one], failures)


def _write(
    args: argparse.Namespace, series: Series, several: bool, plan: DelayPlan | None
) -> list[str | Path]:
    written, overwrite = [], args.overwrite
    if args.maps:
        paths = [Path(args.maps, f"{i}{_map_name(s.name)}") for i, s in enumerate(series, 1)]
        Path(args.maps).mkdir(exist_ok=True)
        for path, summary in zip(paths, series, strict=True):
            write_map(path, summary, overwrite=overwrite)
        written.append(args.maps)
    if args.output:
        if several:
            write_summary(args.output, series, overwrite=overwrite, reword=flagged)
        else:
            write_map(args.output, series[0], overwrite=overwrite)
        save_figure(figure := Path(args.output).with_suffix(".png"), series, overwrite)
        written += [args.output, figure]
    if args.summary:
        write_summary(args.summary, series, overwrite=overwrite, reword=flagged)
    if args.cumulative:
        write_cumulative(args.cumulative, series, overwrite=overwrite)
    if plan and args.delays_file:
        write_delays(args.delays_file, plan, overwrite=overwrite)
    return [*written, *filter(None, (args.summary, args.cumulative, args.delays_file))]


def run(args: argparse.Namespace) -> None:
    if args.count is None and (args.overhead is not None or args.delays_file):
        raise ValueError("--overhead and --delays-file go with --next-delays.")
    _check_outputs(args)
    series, plan = _analysed(args), None
    if args.count is not None:
        if series[1:]:
            raise ValueError(
                f"--next-delays is for one curve or map, and there are {len(series)}. Choose one "
                "with --only."
            )
        plan = next_delays(series[0].inversion, **values_of(args, _NEXT))
    asked_of_one = args.only is not None or plan or series[0].region
    several = len(series) > 1 or bool(series.failures and not asked_of_one)
    written = _write(args, series, several, plan)
    report(series, several, args.json, plan)
    print_remarks(series)
    wrote(written)
