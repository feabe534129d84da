"""Turn relaxation or diffusion data into distributions or maps."""

import argparse
import re
from contextlib import suppress
from dataclasses import replace
from math import inf
from pathlib import Path

from nmrlib.cli._output import (
    add_json,
    add_output,
    check_outputs,
    explain,
    note,
    progress_bar,
    save_figure,
)
from nmrlib.cli._relaxation_report import report
from nmrlib.io import (
    B_UNITS,
    UNITS,
    read_curves,
    write_cumulative,
    write_delays,
    write_map,
    write_summary,
)
from nmrlib.relaxometry import (
    KINDS,
    RULES,
    Measurement,
    Part,
    Summary,
    analyse_all,
    part_of,
    resample,
    summarise,
)
from nmrlib.relaxometry.planning._next import Advice, next_delays

Failures = list[tuple[str, str]]


def _alpha(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text.lower()


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.lower().split(",")]


def _kernels(text: str) -> list[str | None]:
    return [None if word == "auto" else word for word in _words(text)]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="instruments' folders or files, workbooks, tables")
    add_output(parser, "a CSV file, with a .png beside it: one map, or the summary of several")
    add("--summary", metavar="FILE", help="write the summary table, even of one curve")
    add("--cumulative", metavar="FILE", help="write the distributions and their running sums")
    add("--maps", metavar="FOLDER", help="write each curve's or map's own CSV file there")
    add("--cutoff", nargs="+", type=float, default=(), metavar="SI", help="such as 0.033, in s")
    add("--errors", type=int, metavar="DRAWS", help="add error bars from this many resamplings")
    add_json(parser)

    add = parser.add_argument_group("one curve or map").add_argument
    add("--only", type=int, metavar="N", help="take the one with this number in a table of several")
    for n in "12":
        add(f"--within{n}", nargs=2, type=float, metavar=("LOW", "HIGH"),
            help=f"report the region with this range on axis {n}, in SI")  # fmt: skip
    add("--next-delays", type=int, metavar="N", help="choose N of its delays for a like sample")
    add("--overhead", type=float, metavar="SECONDS", help="of a scan, to weigh each delay's cost")
    add("--delays-file", metavar="FILE", help="write them: a vdlist, or b-values in s/m2")

    add = parser.add_argument_group("reading, where the files leave it open").add_argument
    add("--axis1", metavar="FILE", help="a plain matrix's delays or b-values, one a row")
    add("--axis2", metavar="FILE", help="those along its rows")
    add("--kernels", type=_kernels, help=f"one or two of {', '.join(KINDS)}, auto, such as ir,t2")
    add("--unit", choices=UNITS, help="of the times in a table")
    add("--b-unit", choices=B_UNITS, help="of its b-values")
    add(
        "--columns",
        type=_words,
        help="what each holds: index, time, signal, imag, abs, sigma, skip",
    )
    add("--sheet", metavar="NAME", help="default: every sheet of a workbook")
    add(
        "--region", nargs=2, type=float, metavar="PPM", help="default: each peak of a Bruker series"
    )
    add("--gradients", choices=("linear", "squared"), help="how Spinsolve spaced them")

    add = parser.add_argument_group("inverting").add_argument
    add("--alpha", type=_alpha, default="s-curve", help=f"a number, or {', '.join(RULES)}")
    add("--penalty", choices=("plain", "adaptive"), default="plain", help="default: %(default)s")
    add("--method", choices=("direct", "completion"), default="direct", help="for missing entries")
    add("--beta", type=float, help="the inversion efficiency (default: estimated)")
    add("--offset", action=argparse.BooleanOptionalAction, help="fit a constant beside a curve")
    add("--skip", type=int, default=0, metavar="N", help="drop the first echoes")
    add("--size", type=int, help="grid points an axis (default: 64, or 128 for one axis)")
    for n in "12":
        add(f"--range{n}", nargs=2, type=float, metavar=("LOW", "HIGH"), help=f"of grid {n}, in SI")


def _read(args: argparse.Namespace, failures: Failures) -> list[Measurement]:
    names = "axis1", "axis2", "kernels", "unit", "b_unit", "columns", "sheet", "region", "gradients"
    options, found = {name: getattr(args, name) for name in names}, []
    for path in args.paths:
        try:
            curves = read_curves(path, failed=lambda *failure: failures.append(failure), **options)
        except (ValueError, OSError) as error:
            if len(args.paths) == 1:
                raise
            failures.append((path, explain(error)))
        else:
            found += [(path, curve) for curve in curves]
    # Instruments give every file the same name, and then only the folder tells them apart.
    alike = len({curve.name for _, curve in found}) < len(found)
    return [replace(c, name=f"{path}: {c.name}") if alike else c for path, c in found]


def _check(args: argparse.Namespace) -> None:
    if args.next_delays is None and (args.overhead is not None or args.delays_file):
        raise ValueError("--overhead and --delays-file go with --next-delays.")
    if not all(0 < end < inf for ends in (args.within1, args.within2) for end in ends or ()):
        raise ValueError("--within1 and --within2 take numbers above 0, in SI units.")
    outputs = [Path(args.output), Path(args.output).with_suffix(".png")] if args.output else []
    outputs += [Path(file) for file in (args.summary, args.cumulative, args.delays_file) if file]
    check_outputs(outputs, [*args.paths, args.axis1, args.axis2], args.overwrite)


def _only(args: argparse.Namespace, summaries: list[Summary]) -> Summary:
    if not 1 <= args.only <= len(summaries):
        raise ValueError(f"--only takes a number from 1 to {len(summaries)}, not {args.only}.")
    one = summaries[args.only - 1]
    spread = None
    if args.errors is not None:
        with progress_bar("Resampling") as progress:
            spread = resample(one.inversion, args.errors, rng=0, progress=progress)
    return summarise(one.inversion, args.cutoff, spread, one.name)


def _ranges(args: argparse.Namespace, summary: Summary) -> list[tuple[float, float] | None]:
    return [args.within1, args.within2][: summary.inversion.density.ndim]


def _asked_of_one(
    args: argparse.Namespace, summaries: list[Summary]
) -> tuple[Part | None, Advice | None]:
    """The region and the next delays, where they were asked for."""
    (one, *others), region, advice = summaries, None, None
    if others and (args.within1 or args.within2 or args.next_delays is not None):
        raise ValueError(
            f"--within1, --within2 and --next-delays are for one curve or map, and there are "
            f"{len(summaries)}. Choose one with --only."
        )
    if args.within2 and one.inversion.density.ndim == 1:
        raise ValueError("--within2 is for a map. A curve has one axis: use --within1.")
    if args.within1 or args.within2:
        region = part_of(one.inversion, _ranges(args, one), one.uncertainty, "Region")
    if args.next_delays is not None:
        advice = next_delays(one.inversion, args.next_delays, args.overhead)
    return region, advice


def _write(
    args: argparse.Namespace, summaries: list[Summary], several: bool, advice: Advice | None
) -> None:
    written, overwrite = [], args.overwrite
    if args.maps:
        names = (re.sub(r"[^\w.]+", "-", summary.name)[-80:] for summary in summaries)
        paths = [Path(args.maps, f"{i}-{name}.csv") for i, name in enumerate(names, 1)]
        Path(args.maps).mkdir(exist_ok=True)
        check_outputs(paths, args.paths, overwrite)
        for path, summary in zip(paths, summaries, strict=True):
            write_map(path, summary.inversion, overwrite=overwrite)
        written.append(args.maps)
    if args.output:
        from nmrlib.plots.views.relaxation import figure_for, overlay_for

        figure, first = Path(args.output).with_suffix(".png"), summaries[0]
        if several:
            write_summary(args.output, summaries, overwrite=overwrite)
            save_figure(figure, overlay_for(summaries), summaries, overwrite)
        else:
            write_map(args.output, first.inversion, overwrite=overwrite)
            view = first, _ranges(args, first)
            save_figure(figure, figure_for(first.inversion.density.ndim), view, overwrite)
        written += [args.output, figure]
    for file, write in ((args.summary, write_summary), (args.cumulative, write_cumulative)):
        if file:
            write(file, summaries, overwrite=overwrite)
            written.append(file)
    if advice and args.delays_file:
        write_delays(args.delays_file, advice.points, advice.format, overwrite=overwrite)
        written.append(args.delays_file)
    if written:
        note(f"Wrote {' and '.join(map(str, written))}.")


def run(args: argparse.Namespace) -> None:
    _check(args)
    failures: Failures = []
    measurements = _read(args, failures)
    several = len(measurements) + len(failures) > 1
    with progress_bar("Inverting") as progress:
        summaries = analyse_all(
            measurements,
            cutoffs=args.cutoff if args.only is None else (),
            draws=args.errors if args.only is None else None,
            failed=lambda *failure: failures.append(failure),
            progress=progress,
            alpha=args.alpha,
            penalty=args.penalty,
            method=args.method,
            size=args.size,
            limits=[args.range1, args.range2] if args.range2 else [args.range1],
            beta=args.beta,
            offset=args.offset,
            skip=args.skip,
        )
    if not summaries:
        raise ValueError("\n".join(dict.fromkeys(message for _, message in failures)))
    if args.only is not None:
        summaries, several = [_only(args, summaries)], False
    region, advice = _asked_of_one(args, summaries)
    several = several and not (region or advice)
    _write(args, summaries, several, advice)
    report(summaries, failures, several, args.json, region, advice)
