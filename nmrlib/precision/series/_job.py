"""From the measured points to a table of peaks with error bars."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Progress
from nmrlib.decisions import Remarks, warn
from nmrlib.options import Option, given_to, options_of, takes
from nmrlib.precision._assignments import Assignments
from nmrlib.precision.series._curves import MODELS, check_model, choose_model
from nmrlib.precision.series._judging import Judge
from nmrlib.precision.series._listing import MARGIN_PPM, aligned, matches, ordered, representatives
from nmrlib.precision.series._model import Model
from nmrlib.precision.series._points import Points, from_experiments, from_spectra
from nmrlib.precision.series._results import FittedPeak, PeakFit
from nmrlib.precision.series._search import fit_all, profile, typical_lines
from nmrlib.precision.series._table import line_names, listed_peaks, other_lines
from nmrlib.recovery import (
    Dimension,
    Experiment,
    PeakList,
    PlaneSeries,
    Processed,
    Spectrum,
    process,
)
from nmrlib.sampling import Schedule

Plane = Experiment | Spectrum | Processed
_PROCESSING = (
    "stored_phases",
    "phase",
    "indirect_phase",
    "delay",
    "solvent",
    "mirror",
    "dc_offset",
)
_SHOWS_PHASE = 20
"""The signal-to-noise ratio at which a wrong phase would leave a residual."""
_MANY = 1 / 3
"""A doubt about this share of the peaks is a doubt about the whole fit."""
_WHOLE_FIT = {
    "absent": "were not found where they are listed. Check that the list is this sample's, and the "
    "axes (`carrier`, `mirror`).",
    "multiplet": "are multiplets in t1, whose lines may relax at different rates. Their numbers "
    "are those of the lines added up; each line has its own among the unlisted peaks.",
    "shape": "are poorly described by one line. Check the phases (`phase`, `indirect_phase`, "
    "`delay`) and the schedule (`schedule`).",
    "changing": "move or change shape from plane to plane, as when the temperature drifts.",
    "curve": "miss the curve. Check the delays and their order (`times`), and the `model`.",
}


def _axes(plane: Experiment | Spectrum) -> tuple[Dimension, ...]:
    return plane.axes if isinstance(plane, Spectrum) else (*plane.indirect, plane.direct)


def _as_series(
    experiments: PlaneSeries | Plane | Sequence[Plane], times: ArrayLike | None
) -> PlaneSeries:
    if isinstance(experiments, PlaneSeries):
        series = experiments
    else:
        given = list(experiments) if isinstance(experiments, list | tuple) else [experiments]
        if not given or not all(isinstance(each, Plane) for each in given):
            raise TypeError(
                "fit_peaks takes a PlaneSeries, or one or more Experiments or Spectrums. Read them "
                "with nmrlib.io.read_series."
            )
        notes, concerns = (
            tuple(dict.fromkeys(text for each in given for text in getattr(each, name, ())))
            for name in ("notes", "concerns")
        )
        planes: Any = tuple(
            each.spectrum if isinstance(each, Processed) else each for each in given
        )
        series = PlaneSeries(
            planes, notes=notes, concerns=concerns, given=getattr(given[0], "given", ())
        )
    if times is not None:
        series = replace(series, times=np.array(times, dtype=float, ndmin=1))
    delays, count = series.times, len(series.planes)
    if delays is not None and (delays.shape != (count,) or not np.isfinite(delays).all()):
        raise ValueError(f"Give one finite delay for each of the {count} planes (`times`).")
    return series


def _check_planes(planes: Sequence[Experiment | Spectrum]) -> None:
    def scales(plane: Experiment | Spectrum) -> Array:
        return np.array([(a.width, a.centre * a.frequency * 1e-6) for a in _axes(plane)])

    first = planes[0]
    for n, plane in enumerate(planes, 1):
        if len(_axes(plane)) != 2:
            raise ValueError(
                "Only 2D spectra, and series of them, can be fitted; this one is not 2D."
            )
        if isinstance(plane, Experiment) and plane.magnitude:
            raise ValueError(
                "A fit needs a cosine and a sine FID, but these data are magnitude-mode."
            )
        sizes = [
            each.data.shape if isinstance(each, Spectrum) else (each.direct.size, each.transformed)
            for each in (plane, first)
        ]
        if (
            type(plane) is not type(first)
            or sizes[0] != sizes[1]
            or not np.allclose(scales(plane), scales(first), rtol=1e-5, atol=1)
        ):
            raise ValueError(f"Plane {n} does not have the axes of plane 1, so they are no series.")
        values = plane.data if isinstance(plane, Spectrum) else plane.reads
        if not (np.isfinite(values).all() and values.any()):
            raise ValueError(f"Plane {n} is blank, or holds values that are not finite.")


def _entries(
    peaks: Assignments | PeakList | ArrayLike, remarks: Remarks
) -> tuple[Array, list[str]]:
    shifts = np.array(getattr(peaks, "shifts", peaks), dtype=float, ndmin=2)
    if shifts.shape[1:] != (2,) or not shifts.size or not np.isfinite(shifts).all():
        raise ValueError("A peak list needs a peak or more, each with two finite shifts in ppm.")
    remarks.notes += getattr(peaks, "notes", ())
    remarks.concerns += getattr(peaks, "concerns", ())
    names = getattr(peaks, "names", ()) or [""] * len(shifts)
    if len(names) != len(shifts):
        raise ValueError(f"The list has {len(names)} names for {len(shifts)} peaks.")
    return shifts, [name or f"peak {n}" for n, name in enumerate(names, 1)]


def _points(
    series: PlaneSeries, shifts: Array, options: dict[str, Any], remarks: Remarks
) -> Points:
    planes: Any = series.planes
    region, keep = options["region"], options["keep"]
    if region is None and len(shifts):
        inside = np.clip(shifts[:, 1], *_axes(planes[0])[1].ppm[[-1, 0]])
        region = inside.min() - MARGIN_PPM, inside.max() + MARGIN_PPM
    if isinstance(planes[0], Experiment):
        keep = [keep] if isinstance(keep, Schedule) else keep or []
        return from_experiments(planes, region, keep, options, remarks)
    for each in given_to(fit_peaks, options):
        if each.option in _PROCESSING:
            raise ValueError(f"These spectra are finished, so `{each.option}` cannot be applied.")
    if keep:
        raise ValueError("These spectra are finished, so they have no increments to keep.")
    return from_spectra(planes, region, remarks)


def _seeds(points: Points, shifts: Array, remarks: Remarks) -> tuple[Array, Array]:
    """The lines (places, lines, 2) in Hz at each different place, and each entry's place or -1."""
    listed, ends = points.hertz(shifts), points.columns.frequencies[[-1, 0]]
    inside = (listed[:, 1] >= ends[0]) & (listed[:, 1] <= ends[1])
    places = np.full(len(shifts), -1)
    if not inside.any():
        if len(shifts):
            raise ValueError("No listed peak lies in the `region`.")
        return listed[:, None], places
    if aliased := np.sum(np.abs(listed[inside, 0]) > points.period / 2):
        remarks.notes.append(
            f"{aliased} of the listed peaks lie outside the {points.axes[0].label} axis, and were "
            "fitted where they are aliased to."
        )
    blank = Model.empty(points)
    listed = listed[inside]
    first, places[inside] = np.unique(representatives(blank, listed), return_inverse=True)
    return listed[first, None] + aligned(blank, listed, remarks), places


def _reference(given: int | None, usual: Array, remarks: Remarks) -> int:
    if given is not None:
        return given - 1
    stronger = int(np.abs(usual).argmax())
    reason = (
        f"Plane {stronger + 1} is the stronger, so the ratios are relative to it (`reference`)."
    )
    remarks.assumed("reference plane", f"{stronger + 1}, the stronger", "reference", reason)
    return stronger


def _audit(peaks: Sequence[FittedPeak], remarks: Remarks) -> None:
    if not peaks:
        remarks.concerns.append(
            "No peak stands out of the noise. Check the `region` and the `schedule`."
        )
    clear = [peak for peak in peaks if (peak.signal_to_noise or 0) > _SHOWS_PHASE]
    if sum("shape" in peak.flags for peak in clear) < _MANY * len(clear):
        remarks.settle("phase of", "refined by the fit", "The fit has refined the phases.")
    for flag, text in _WHOLE_FIT.items():
        # That a sum of lines is no single exponential needs no other cause.
        judged = [p for p in peaks if flag != "curve" or "multiplet" not in p.flags]
        if (count := sum(flag in peak.flags for peak in judged)) > _MANY * len(peaks):
            remarks.concerns.append(f"{count} of the {len(peaks)} peaks {text}")


@takes(
    Option("model", "--model", "Model",
           "What to make of each peak's amplitudes. By default the delays and the data decide.",
           choices=MODELS),
    Option("reference", "--reference", "Reference plane",
           "For a ratio, the plane to divide by: 1 or 2. By default the stronger.",
           int, metavar="PLANE"),
    Option("region", "--region", "Range to fit",
           "The range of the direct dimension to fit. By default, that of the list.",
           float, 2, "ppm", "PPM"),
    *(options_of(process)[keyword] for keyword in _PROCESSING),
)  # fmt: skip
def fit_peaks(
    experiments: PlaneSeries | Plane | Sequence[Plane],
    peaks: Assignments | PeakList | ArrayLike | None = None,
    *,
    times: ArrayLike | None = None,
    keep: Schedule | Sequence[Schedule] | None = None,
    model: str | None = None,
    reference: int | None = None,
    region: tuple[float, float] | None = None,
    stored_phases: Literal["check", "force", "ignore"] = "check",
    phase: Sequence[float] | None = None,
    indirect_phase: float | Sequence[float] | None = None,
    delay: float | Sequence[float] | None = None,
    solvent: float | None = None,
    mirror: str | Sequence[str] = (),
    dc_offset: bool | None = None,
    progress: Progress | None = None,
) -> PeakFit:
    """Fit the peaks of a 2D spectrum or a series to the measured points, as `nmrlib fit` does.

    Nothing is reconstructed, so any schedule will do, and weak peaks are not biased. Positions and
    line shapes are shared by the planes. Peaks that the list lacks are found and modelled too.
    Each of the result's `warnings` is given as a Python warning as well.

    Parameters
    ----------
    experiments : PlaneSeries, Experiment, Spectrum, or a sequence of Experiments or Spectrums
        From `nmrlib.io.read_series`. Planes that come singly must be on one scale already.
    peaks : Assignments, PeakList or array_like of shape (F, 2), optional
        Where the peaks are, in ppm, as from `nmrlib.io.read_assignments`. With none they are found.
    times : array_like, optional
        Each plane's delay in seconds, in place of the series' own.
    keep : Schedule or sequence of Schedule, optional
        Fit only the FIDs that a schedule names: one for all planes, or one for each. On full data
        this shows what a shorter experiment would have given.
    {options}
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    PeakFit

    Examples
    --------
    >>> import nmrlib
    >>> examples = nmrlib.io.write_examples("demo")
    >>> fit = fit_peaks(nmrlib.io.read_experiment("demo/hsqc-nus"), region=(8.8, 9.6))
    >>> [axis.label for axis in fit.axes], fit.peaks[0].signal_to_noise > 20
    (['15N', '1H'], True)
    """
    options = dict(locals())
    series = _as_series(experiments, times)
    _check_planes(series.planes)
    check_model(model, series.times, len(series.planes))
    if reference not in (None, 1, 2):
        raise ValueError(f"The `reference` is plane 1 or plane 2, not {reference}.")
    remarks = Remarks(list(series.notes), list(series.concerns))
    shifts, names = np.empty((0, 2)), list[str]()
    if peaks is not None:
        shifts, names = _entries(peaks, remarks)
        shifts = ordered(shifts, _axes(series.planes[0]), remarks)
    points = _points(series, shifts, options, remarks)
    seeds, places = _seeds(points, shifts, remarks)
    fitted = typical_lines(points, seeds.reshape(-1, 2))
    if not fit_all(fitted, seeds.reshape(-1, 2), progress):
        remarks.concerns.append(
            "The fit did not settle, so do not trust its numbers. The peaks may be resolved "
            f"multiplets in {points.axes[1].label}, or out of phase (`phase`). A narrower `region` "
            "may help."
        )

    usual, error = profile(fitted)
    kind = model or choose_model(series.times, usual, error, seeds.shape[1] > 1, remarks)
    found = matches(fitted, seeds)
    owners = [names[np.flatnonzero(places == i)[0]] for i in range(len(seeds))]
    over = _reference(reference, usual, remarks) if kind == "ratio" else 0
    judge = Judge(fitted, line_names(fitted, found, owners), kind, series.times, over)
    listed = listed_peaks(judge, shifts, names, places, seeds, found)
    lines = other_lines(fitted, found)
    others = tuple(judge.peak(judge.names[k], fitted.frequencies[k], [k]) for k in lines)
    if peaks is None:
        listed = tuple(each for each in others if each.name.startswith("peak"))
        others = tuple(each for each in others if each not in listed)
    wanted = places >= 0 if region and peaks is not None else np.ones(len(listed), dtype=bool)
    _audit([peak for peak, inside in zip(listed, wanted, strict=True) if inside], remarks)
    warn(*remarks.concerns)
    reads = tuple(np.count_nonzero(points.counts, axis=1).tolist()) if points.phases else ()
    given = (*series.given, *given_to(fit_peaks, options))
    return PeakFit(
        listed, others, kind, points.axes, reads, fitted.misfit(), series, fitted,
        tuple(remarks.notes), tuple(remarks.concerns), given,
    )  # fmt: skip
