"""Spinsolve and Kea experiments, whose axes follow from the parameters in acqu.par."""

import re
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._units import UNITS
from nmrlib.io.files import Parameters, find_file
from nmrlib.io.relaxometers import _axes, _prospa
from nmrlib.io.relaxometers._gradients import exponential_misfit, gamma_of
from nmrlib.io.relaxometers._integrals import between
from nmrlib.io.relaxometers._options import Options, measurement
from nmrlib.io.relaxometers._shapes import curve_kind, falls, in_order, named
from nmrlib.io.relaxometers._sheets import read_axis
from nmrlib.relaxometry import Measurement, b_values

_SPACING = "spacing of the gradients"
_LIST = "delayTimes.txt"
"""The delays of a T1 or T2 experiment, or the b-values of a PGSTE one."""
_LONGEST_DELAY = 100.0
"""In s. A list that goes beyond this is likelier to be in ms."""
_LEAST_B = 1e4
"""In s/m². A list that stays below this holds no b-values."""


def stepped(acqu: Parameters) -> str | None:
    """The parameter that shows what changes from step to step, if anything does."""
    keys = ("tauSteps", "gradMax", "maxDelay", "maxTau", "echoesperstep")
    return next((key for key in keys if acqu.text(key, "")), None)


def is_map(acqu: Parameters) -> bool:
    """Whether each step may be a train of echoes."""
    return stepped(acqu) not in (None, "echoesperstep") and bool(acqu.text("nrEchoes", ""))


def is_known(acqu: Parameters, folder: Path) -> bool:
    """Whether the files give an axis for the binary data."""
    return bool(stepped(acqu) or acqu.text("nrEchoes", "") or find_file(folder, _LIST))


def _steps(acqu: Parameters) -> int:
    return int(acqu.positive("tauSteps" if acqu.text("tauSteps", "") else "nrSteps"))


def _echo_times(acqu: Parameters, count: int, remarks: Remarks) -> Array:
    reason = f"The echoes come at multiples of echoTime in {acqu.name}, in µs."
    remarks.stated("times of the echoes", "multiples of echoTime", "", reason)
    return np.arange(1, count + 1) * acqu.positive("echoTime") / 1e6


def _listed(file: Path, count: int) -> Array:
    if len(values := read_axis(file)[0]) < count:
        raise ValueError(f"{file.name} has {len(values)} values, but the data have {count} steps.")
    return values[:count]


def _spacing(b: dict[str, Array], signal: Array, acqu: Parameters, remarks: Remarks) -> str:
    """How the gradients were spaced, where no list gives them."""
    flag = acqu.text("gradSpacing", "").lower()
    if flag == "no" or (flag == "yes" and not is_map(acqu)):
        spacing = "squared" if flag == "yes" else "linear"
        reason = f"The gradients are {spacing}, as gradSpacing says (`gradients`)."
        remarks.stated(_SPACING, spacing, "gradients", reason)
        return spacing
    # What gradSpacing = "yes" means is known for PGSTE, but not for D-T2.
    signal = in_order(np.arange(len(signal)), signal)[1]
    misfit = {key: exponential_misfit(each[: len(signal)], signal) for key, each in b.items()}
    best, other = sorted(misfit, key=misfit.__getitem__)
    if misfit[best] < min(0.03, misfit[other] / 3):
        remarks.tested(
            _SPACING,
            best,
            "gradients",
            f"The gradients were taken to be {best}: only so is the decay an exponential, within "
            f"{misfit[best]:.1%} against {misfit[other]:.1%} (`gradients`).",
        )
        return best
    remarks.doubted(
        _SPACING,
        "linear",
        "gradients",
        "The files do not list the gradients, which were assumed to rise in equal steps. The decay "
        f"does not settle that: an exponential misses it by {misfit['linear']:.0%}, and by "
        f"{misfit['squared']:.0%} if their squares do. D depends on it several times over, so "
        "choose linear or squared (`gradients`).",
    )
    return "linear"


def _b(folder: Path, acqu: Parameters, signal: Array, options: Options, remarks: Remarks) -> Array:
    # δ is lDelta in Magritek's own PGSTE plots. For D-T2, NMRInversions.jl adds the ramp.
    length = (acqu.positive("lDelta") + acqu.number("gradRamp", 0) * is_map(acqu)) / 1e3
    if is_map(acqu) and acqu.number("gradRamp", 0):
        reason = "δ was taken to be lDelta + gradRamp, as NMRInversions.jl has it for D-T2."
        remarks.assumed("length of the gradients", "lDelta + gradRamp", "axis1", reason)
    nucleus = acqu.text("nucleus", "1H").split("-")[0]
    timing = length, acqu.positive("bDelta") / 1e3, gamma_of(nucleus)
    if not options.gradients and (file := find_file(folder, "gradients.par")):
        reason = f"The gradients are from {file.name}, in T/m."
        remarks.stated("gradients", f"from {file.name}", "gradients", reason)
        return b_values(_listed(file, len(signal)), *timing)
    listed = None if options.gradients else find_file(folder, _LIST)
    if listed and (b_listed := _listed(listed, len(signal))).max() > _LEAST_B:
        reason = f"The b-values are from {listed.name}, in s/m²."
        remarks.stated("b-values", f"from {listed.name}", "axis1", reason)
        return b_listed
    steps, top = _steps(acqu), acqu.positive("gradMax") / 1e3
    b = {
        "linear": b_values(np.linspace(1e-3, top, steps), *timing),
        "squared": b_values(top * np.sqrt((np.arange(steps) + 0.2) / (steps - 0.8)), *timing),
    }
    return b[options.gradients or _spacing(b, signal, acqu, remarks)]


def _listed_delays(
    file: Path, acqu: Parameters, count: int, options: Options, remarks: Remarks
) -> Array:
    points = _listed(file, count)
    known = _axes.unit_in(acqu, points)
    if not known and points.max() <= _LONGEST_DELAY:
        known = "s", f"as the Spinsolve writes {file.name}"
    remarks.stated("delays", f"from {file.name}", "axis1", f"The delays are from {file.name}.")
    return _axes.in_si(points, "ir", "", [], options, remarks, known=known)


def _delays(acqu: Parameters, count: int, remarks: Remarks) -> Array:
    if (key := stepped(acqu)) == "echoesperstep":
        reason = "The times are multiples of echoesperstep × techo, from 0."
        remarks.stated("times", "multiples of echoesperstep × techo", "axis1", reason)
        return np.arange(count) * acqu.positive(key) * acqu.positive("techo") / 1e6
    ends = ("minDelay", "maxDelay") if acqu.text("maxDelay", "") else ("minTau", "maxTau")
    spacing = acqu.text("delaySpacing", acqu.text("logspace", "")).lower()
    logarithmic = spacing.startswith(("log", "yes"))
    value = f"{'logarithmic' if logarithmic else 'linear'}, from {ends[0]} to {ends[1]}"
    if logarithmic or spacing.startswith(("lin", "no")):
        remarks.stated("delays", value, "axis1", f"The delays are {value}, in ms.")
    else:
        remarks.doubted(
            "delays",
            value,
            "axis1",
            f"{acqu.name} does not say how the delays are spaced, and they were taken to be "
            f"{value}. If they are logarithmic, give them in a file (`axis1`).",
        )
    first = acqu.positive(ends[0]) if logarithmic else acqu.number(ends[0])
    return (np.geomspace if logarithmic else np.linspace)(
        first, acqu.positive(ends[1]), count
    ) / 1e3


def _step_axis(
    folder: Path, acqu: Parameters, signal: Array, name: str, options: Options, remarks: Remarks
) -> Array:
    if stepped(acqu) != "gradMax" and (file := find_file(folder, _LIST)):
        return _listed_delays(file, acqu, len(signal), options, remarks)
    if len(signal) != _steps(acqu):
        raise ValueError(
            f"{name} has {len(signal)} rows, but {acqu.name} describes {_steps(acqu)} steps. Give "
            "the delay or the b-value of each row in a file (`axis1`)."
        )
    if stepped(acqu) == "gradMax":
        return _b(folder, acqu, signal, options, remarks)
    return _delays(acqu, len(signal), remarks)


def _first_kind(acqu: Parameters, signal: Array, options: Options, remarks: Remarks) -> str:
    """The kernel along a map's steps."""
    if options.kernels and options.kernels[0]:
        return options.kernels[0]
    experiment, basis = acqu.text("experiment", "").upper(), "stated"
    if stepped(acqu) == "gradMax":
        kind, reason = "d", "The steps are of a gradient"
    elif re.search("SR|SAT", experiment):
        kind, reason = "sr", "The experiment is named as a saturation recovery"
    elif "IR" not in experiment and falls(np.arange(len(signal)), signal):
        kind = "t1"
        reason = "The steps decay: Kea's T1T2 stores the equilibrium signal less the recovery"
        basis = "stated" if experiment.startswith("T1T2") else "assumed"
    else:
        kind, reason = "ir", "The steps were taken to be an inversion recovery"
        basis = "stated" if "IR" in experiment else "assumed"
    record = remarks.stated if basis == "stated" else remarks.assumed
    record("kernel", f"{kind},t2", "kernels", f"{reason} (`kernels`).")
    return kind


def _given_axis(count: int, kind: str, name: str, options: Options, remarks: Remarks) -> Array:
    _, label, heading = read_axis(options.axes[0])
    _axes.refuse_gradients(label, name, options)
    return _axes.in_si(_listed(options.axes[0], count), kind, label, heading, options, remarks)


def read_map(
    values: Array, folder: Path, acqu: Parameters, name: str, options: Options
) -> Measurement:
    """A T1-T2 or D-T2 experiment, with a row of echoes for each step."""
    steps, echoes, remarks = _steps(acqu), int(acqu.positive("nrEchoes")), Remarks()
    if values.shape == (steps, 2 * echoes) and not np.iscomplexobj(values):
        values = values[:, ::2] + 1j * values[:, 1::2]
    elif values.shape != (steps, echoes) or not np.iscomplexobj(values):
        raise ValueError(
            f"{name} has {len(values)} rows of {values.shape[1]} numbers, but "
            f"{acqu.name} describes {steps} steps of {echoes} complex echoes."
        )
    early = np.nan_to_num(values[:, : max(1, echoes // 50)]).mean(axis=1)
    kinds = options.kinds([_first_kind(acqu, early, options, remarks), "t2"], name)
    if options.axes:
        first = _given_axis(steps, kinds[0], name, options, remarks)
    else:
        first = _step_axis(folder, acqu, early, name, options, remarks)
    return measurement(remarks, name, values, [first, _echo_times(acqu, echoes, remarks)], kinds)


def _integrals(fids: Array, acqu: Parameters, options: Options, remarks: Remarks) -> Array:
    """One number for each FID: its spectrum's integral over the operator's range, or its start."""
    stored = re.findall(r"-?\d+\.?\d*", acqu.text("intRange", ""))
    usable = len(stored) == 2 and acqu.text("usePPMScale", "").lower() == "yes"
    region = options.region or ((float(stored[0]), float(stored[1])) if usable else None)
    if region is None or not (options.region or acqu.text("lowestFrequency", "")):
        # Summed in step with the strongest FID, so that a line off resonance does not cancel.
        strongest = fids[np.linalg.norm(fids, axis=1).argmax(), : max(1, fids.shape[1] // 16)]
        reason = "The signal is the size of the start of each FID."
        remarks.assumed("signal", "the start of each FID", "region", reason)
        return fids[:, : len(strongest)] @ strongest.conj() / (np.linalg.norm(strongest) or 1)
    size, megahertz = fids.shape[1], float(acqu.text("b1Freq").rstrip("d").replace(",", "."))
    hertz = (
        acqu.number("lowestFrequency") + np.arange(size) / size * acqu.positive("bandwidth") * 1e3
    )
    fids = fids.conj() * np.r_[0.5, np.ones(size - 1)]
    spectra = np.fft.fftshift(np.fft.fft(fids), axes=1)
    span = f"{min(region):g} to {max(region):g} ppm"
    if not options.region:
        reason = f"Each spectrum was integrated from {span} (`region`)."
        remarks.stated("region", span, "region", reason)
    return spectra[:, between(hertz / megahertz, region)].sum(axis=1) / size


def _train(rows: Array, stored: Array | None, acqu: Parameters, remarks: Remarks) -> list[Array]:
    """The times and heights of one train of echoes."""
    if len(rows) > 1:
        remarks.notes.append("The points of each echo were averaged.")
        return [_echo_times(acqu, len(rows), remarks), rows.mean(axis=1)]
    if stored is not None and (known := _axes.unit_in(acqu, stored)):
        reason = f"The file's own times are in {known[0]}, {known[1]}."
        remarks.stated("unit of the axis", known[0], "", reason)
        return [stored * UNITS[known[0]], rows[0]]
    echoes = int(acqu.positive("nrEchoes"))
    return [_echo_times(acqu, echoes, remarks), rows.reshape(echoes, -1).mean(axis=1)]


def read_binary(file: Path, acqu: Parameters, name: str, options: Options) -> Measurement:
    """A T1, T2, T2Bulk, CPMG or PGSTE experiment as a curve, or T1-T2 or D-T2 as a map."""
    (rows, stored), remarks = _prospa.read(file, name), Remarks()
    experiment, echoes = acqu.text("experiment", ""), int(acqu.number("nrEchoes", 0))
    if not (options.axes or is_known(acqu, file.parent)):
        raise ValueError(
            f"{name}: the experiment {experiment[:40]!r} in {acqu.name} has no delays, gradients "
            "or echoes that are known. For a series, give its axis in a file (`axis1`)."
        )
    if is_map(acqu) and len(rows) > 1 and rows.size % (_steps(acqu) * max(echoes, 1)) == 0:
        heights = rows.reshape(_steps(acqu), echoes, -1).mean(axis=2)
        return read_map(heights.astype(complex), file.parent, acqu, name, options)
    hint = "d" if stepped(acqu) == "gradMax" else named(experiment)
    if echoes and not stepped(acqu) and not options.axes:
        if echoes not in (len(rows), rows.size) and (len(rows) > 1 or rows.size % echoes):
            raise ValueError(
                f"{name} has {len(rows)} rows of {rows.shape[1]} points, but {acqu.name} describes "
                f"{echoes} echoes."
            )
        points, signal = _train(rows, stored, acqu, remarks)
    else:
        signal = rows[0] if len(rows) == 1 else _integrals(rows, acqu, options, remarks)
        if options.axes:
            listed = _listed(options.axes[0], len(signal))
            kind = curve_kind(listed, signal, hint, name, options, remarks)
            points = _given_axis(len(signal), kind, name, options, remarks)
            return measurement(remarks, name, signal, [points], [kind])
        points = _step_axis(file.parent, acqu, signal, name, options, remarks)
    if hint == "d":
        return measurement(remarks, name, signal, [points], options.kinds(["d"], name))
    kind = curve_kind(points, signal, hint, name, options, remarks)
    return measurement(remarks, name, signal, [points], [kind])
