"""Turn raw 2D or 3D data into a phased, referenced spectrum."""

import argparse
import warnings
from dataclasses import asdict
from pathlib import Path

from nmrlib.cli._output import (
    add_json,
    add_output,
    check_outputs,
    note,
    print_json,
    print_rows,
    progress_bar,
    save_figure,
)
from nmrlib.io import SCHEDULE_FORMATS, read_experiment, write_peaks, write_spectrum
from nmrlib.recovery import (
    DISPLAYS,
    METHODS,
    Experiment,
    Processed,
    Settings,
    Window,
    choose_phases,
    list_peaks,
    process,
)
from nmrlib.sampling import grid_text

_EITHER = argparse.BooleanOptionalAction


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", metavar="PATH", help="a Bruker or Varian folder, NMRPipe data, or a zip of one")
    add_output(
        parser, "NMRPipe, or for .ucsf Sparky; a .png goes beside it (default: spectrum.ft2)"
    )
    add("--peaks", metavar="FILE", help="write a peak list: Sparky's for .list, otherwise CSV")
    add("--peak-threshold", type=float, metavar="FRACTION", help="of the tallest peak")
    add("--method", choices=METHODS, default="neighbour", help="default: %(default)s")
    add("--region", nargs=2, type=float, metavar="PPM", help="keep this much of the direct axis")
    add("--validate", action="store_true", help="also measure the error on held-out points")
    add_json(parser)

    add = parser.add_argument_group("layout, where the files leave it open").add_argument
    add("--schedule", metavar="FILE", help="default: the one in the folder")
    add("--format", choices=SCHEDULE_FORMATS, help="the schedule's format")
    add("--grid", nargs="+", type=int, metavar="T", help="complex points")
    add("--uniform", action="store_true", help="ignore any schedule in the folder")
    add("--swap-columns", action=_EITHER, help="whether a Bruker list begins with acqu3s's index")
    add("--alternate", action=_EITHER, help="apply States-TPPI signs")
    add("--mirror", nargs="+", choices=("direct", "t1", "t2"), default=(), help="reflect axes")
    add("--as-spectrum", action="store_true", help="transform what looks like a series")

    group = parser.add_argument_group(
        "phases (default: as stored, unless the peaks contradict them)"
    )
    add = group.add_argument
    add("--phase", nargs=2, type=float, metavar=("P0", "P1"), help="direct phases, in degrees")
    add("--indirect-phase", nargs="+", type=float, metavar="Q", help="one a dimension, in degrees")
    add("--delay", nargs="+", type=float, metavar="DWELLS", help="first evolution times")
    add = group.add_mutually_exclusive_group().add_argument
    add("--stored-phase", action="store_true", help="use the stored phases unchecked")
    add("--auto-phase", action="store_true", help="ignore the stored phases")

    add = parser.add_argument_group("processing (default: as stored)").add_argument
    add(
        "--window",
        nargs="+",
        help="one for all dimensions, or one each with the direct first: none, cos, cos2, "
        "sine[:DEGREES], sine2[:DEGREES], exp:HZ or gauss:HZ, or a product such as exp:-5+gauss:10",
    )
    add("--predict", nargs="+", type=float, metavar="FACTOR", help="lengthen indirect FIDs; 1: no")
    add("--zero-fill", type=int, metavar="FACTOR", help="default: 2")
    add("--solvent", type=float, metavar="PPM", help="remove signal this near the carrier; 0: no")
    add("--baseline", action=_EITHER, help="level the baseline along the direct axis")
    add("--display", choices=DISPLAYS, help="giving a phase implies phased")


def _processed(experiment: Experiment, args: argparse.Namespace) -> Processed:
    phased = (args.phase or args.indirect_phase) and not experiment.magnitude
    if not args.phase and experiment.settings.display == "direct-magnitude":
        phased = False
    settings = Settings(
        windows=tuple(map(Window.parse, args.window)) if args.window else None,
        predict=tuple(args.predict) if args.predict else None,
        zero_fill=args.zero_fill,
        solvent=args.solvent,
        baseline=args.baseline,
        display=args.display or ("phased" if phased else None),
        mirror=tuple(args.mirror),
    )
    phasing = choose_phases(
        experiment,
        stored="force" if args.stored_phase else "ignore" if args.auto_phase else "check",
        direct=args.phase,
        indirect=args.indirect_phase,
        delays=args.delay,
        display=settings.display,
    )
    with progress_bar("Reconstructing") as progress:
        return process(
            experiment,
            method=args.method,
            phases=phasing,
            region=args.region,
            validate=args.validate,
            progress=progress,
            settings=settings,
        )


def _options(result: Processed) -> list[tuple[str, str]]:
    """What was used, in the form in which it can be adjusted."""
    phases, settings, axes = result.phases, result.settings, range(result.spectrum.data.ndim)
    numbers = {
        "--phase": (phases.p0, phases.p1) if settings.display == "phased" else (),
        "--indirect-phase": phases.indirect if settings.display != "magnitude" else (),
        "--delay": phases.delays if settings.display != "magnitude" else (),
        "--predict": settings.predict or (1,),
        "--solvent": (settings.solvent or 0,),
    }
    return [
        *((name, " ".join(f"{x:g}" for x in values)) for name, values in numbers.items() if values),
        ("--window", " ".join(str(settings.window(j)) for j in axes)),
        ("--display", str(settings.display)),
    ]


def run(args: argparse.Namespace) -> None:
    from nmrlib.plots.views.spectrum import Planes, View

    if args.peak_threshold is not None and not args.peaks:
        raise ValueError("--peak-threshold is for a peak list; name its file with --peaks.")
    experiment = read_experiment(
        args.path,
        schedule=args.schedule,
        grid=args.grid,
        format=args.format,
        alternate=args.alternate,
        uniform=args.uniform,
        swap_columns=args.swap_columns,
        as_spectrum=args.as_spectrum,
    )
    output = Path(args.output or f"spectrum.ft{len(experiment.indirect) + 1}")
    outputs = [output, output.with_suffix(".png"), *([Path(args.peaks)] if args.peaks else [])]
    check_outputs(outputs, [args.path, args.schedule], args.overwrite)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        result = _processed(experiment, args)
    concerns = [*dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning)]
    peaks = list_peaks(result.spectrum, args.peak_threshold) if args.peaks else None
    for text in result.notes:
        note(f"Note: {text}")
    for text in concerns:
        note(f"Warning: {text}")
    write_spectrum(output, result.spectrum, overwrite=args.overwrite)
    planes = Planes(result.spectrum)
    save_figure(outputs[1], planes.figure, View(planes), args.overwrite)
    if peaks:
        write_peaks(args.peaks, peaks, overwrite=args.overwrite)
    note(f"Wrote {', '.join(map(str, outputs[:-1]))} and {outputs[-1]}.")
    schedule, axes = experiment.schedule, result.spectrum.axes
    if args.json:
        windows = [str(result.settings.window(j)) for j in range(len(axes))]
        print_json(
            {
                "grid": schedule.shape,
                "coverage": schedule.coverage,
                "method": args.method,
                "phases": asdict(result.phases),
                "settings": vars(result.settings) | {"windows": windows},
                "axes": [
                    {"label": a.label, "size": a.size, "ppm": a.ppm[[0, -1]].tolist()} for a in axes
                ],
                "peaks": len(peaks.heights) if peaks else None,
                "held_out_error": result.held_out_error,
                "notes": result.notes,
                "warnings": concerns,
            }
        )
        return
    rows = [
        ("Measured", f"{len(schedule.points)} points of {grid_text(schedule.shape)}"),
        *(
            (f"Axis {a.label}", f"{a.size} points, {a.ppm[0]:.3f} to {a.ppm[-1]:.3f} ppm")
            for a in axes
        ),
        *_options(result),
    ]
    if peaks:
        rows.append(("Peaks", str(len(peaks.heights))))
    if result.held_out_error is not None:
        rows.append(("Held-out error", f"{result.held_out_error:.3f} (zero-filling scores 1)"))
    print_rows(rows)
