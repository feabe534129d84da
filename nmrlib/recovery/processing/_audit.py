"""Checks on a finished spectrum, which know nothing of the files that it came from.

Each finding is a warning that names the likely cause and the keyword that mends it. A fault that
explains others is reported alone: noise has no phase, and mirror pairs have no direction.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from nmrlib._types import MEDIAN_DEVIATE, Array
from nmrlib.decisions import Remarks, decisions_in
from nmrlib.recovery.processing._cleaning import SOLVENT_PPM, column_power, has_offset, some_fids
from nmrlib.recovery.processing._experiment import Experiment, Phases, Spectrum
from nmrlib.recovery.processing._phasing import Phasing
from nmrlib.recovery.processing._pipeline import indirect_spectra, interferogram
from nmrlib.recovery.processing._settings import AXES, Settings
from nmrlib.recovery.processing.shifts import (
    NARROWEST_SHIFT_AXIS,
    PROTON,
    Reading,
    likely_readings,
    nucleus_of,
    ppm_wide,
)

_MOST_COLUMNS, _PEAKS_A_COLUMN = 100, 3
_CLEAR = 8
"""A peak is so many times the median size of its column, which is 5.4 standard deviations."""
_WEAKEST, _WEAKEST_RECONSTRUCTED = 0.03, 0.1
"""And at least this fraction of the tallest; more, where reconstruction has made noise spiky."""
_FEWEST_PEAKS = 4
_IMAGE_HEIGHT, _PAIRED_SHARE = 0.35, 0.8
"""An image is at least so tall, beside its peak; and so many of the peaks must have one."""
_ALL_PAIRED = 0.95
_CLEAR_GAIN = 0.3
"""In the share of a peak's power that has one direct phase."""
_WIDEST_MULTIPLET = 40.0
"""In Hz."""
_EDGE, _MIDDLE = 0.42, 0.2
"""Offsets, as fractions of the width, beyond which a peak is at the edge or within the middle."""
_INVERTED_SHARE = 0.95
_DWARFS = 3
"""How many times as tall as all else a line at the carrier must be, to be reported."""
_UNUSED_WEIGHT, _UNUSED_POINTS, _UNUSED_SIGNAL = 0.02, 0.6, 0.2
"""Points weighted less are unused. So many of them, holding so much of the signal, are a fault."""
_PHASES = ("phase", "indirect_phase")
_JUDGED_BY_PEAKS = ("schedule", "uniform", "swap_columns", "alternate", "mirror", "as_spectrum")
_ROOT_CAUSES = ("schedule", "uniform", "swap_columns", "carrier")
"""Keywords that, if wrong, can give any of the audit's findings."""


@dataclass(frozen=True)
class Findings:
    """What an audit found."""

    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """Suspicions too weak for a warning, which are listed as assumptions."""
    explained: tuple[str, ...] = ()
    """Keywords about which any doubt follows from a fault that was found, and would mislead."""

    def among(self, doubts: Iterable[str]) -> tuple[str, ...]:
        """The warnings and these earlier doubts, with causes ahead of their consequences."""
        options = {text: next((d.option for d in decisions_in([text])), "") for text in doubts}
        kept = [text for text, option in options.items() if option not in self.explained]
        first = [text for text in kept if options[text] in _ROOT_CAUSES]
        return (*first, *self.warnings, *(text for text in kept if text not in first))


@dataclass(frozen=True, eq=False)
class _Peaks:
    """Some clear peaks, with the direct dimension first and then t1 and t2, as in `data`."""

    data: Array
    indices: Array
    offsets: Array
    """As fractions of the whole width."""
    heights: Array


def _name(experiment: Experiment, j: int) -> str:
    return f"{(experiment.direct, *experiment.indirect)[j].label} ({AXES[j]})"


def _near_carrier(experiment: Experiment, ppm: Array) -> Array:
    """Which of these direct shifts a solvent may occupy."""
    axis = experiment.direct
    reach = min(2 * SOLVENT_PPM, ppm_wide(axis) / 20) if nucleus_of(axis.label) == PROTON else 0
    near = np.abs(ppm - axis.centre) < max(reach, 3 * ppm_wide(axis) / axis.size)
    return near & (not experiment.transformed)


def _column_medians(data: Array) -> Array:
    """The median size in each column, from at most about 512 of its points."""
    flat = data.reshape(-1, data.shape[-1])
    return np.asarray(np.median(np.abs(flat[:: len(flat) // 512 | 1]), axis=0))


def _skyline(data: Array) -> Array:
    flat = data.reshape(-1, data.shape[-1])
    return np.maximum(flat.max(axis=0), -flat.min(axis=0))


def _clear_peaks(experiment: Experiment, spectrum: Spectrum) -> _Peaks:
    """The tallest few in each of the tallest columns, leaving out the solvent and t1 ridges."""
    data, whole, ppm = spectrum.data.T, experiment.direct, spectrum.axes[-1].ppm
    medians, skyline = _column_medians(spectrum.data), _skyline(spectrum.data)
    floors = _CLEAR * np.maximum(medians, np.median(medians))
    skyline = np.where((skyline > floors) & ~_near_carrier(experiment, ppm), skyline, 0)
    # The lines of a multiplet count as one, so maxima must be about 15 Hz apart.
    apart = max(1, round(15 * len(ppm) / spectrum.axes[-1].width))
    tops = skyline == ndimage.maximum_filter1d(skyline, 2 * apart + 1)
    weakest = _WEAKEST if experiment.schedule.coverage == 1 else _WEAKEST_RECONSTRUCTED
    floors = np.maximum(floors, weakest * skyline.max())
    columns = np.flatnonzero(tops & (skyline > floors))
    found = []
    for column in columns[np.argsort(-skyline[columns])][:_MOST_COLUMNS]:
        sizes = np.abs(data[column])
        local = sizes == ndimage.maximum_filter(sizes, 9, mode="wrap")
        at = np.argwhere(local & (sizes > max(floors[column], 0.4 * skyline[column])))
        found += [(column, *each) for each in at[np.argsort(-sizes[*at.T])][:_PEAKS_A_COLUMN]]
    indices = np.array(found, dtype=int).reshape(-1, data.ndim)
    scales = [(ppm - whole.centre) / ppm_wide(whole), *(a.offsets for a in spectrum.axes[-2::-1])]
    offsets = np.transpose([scale[at] for scale, at in zip(scales, indices.T, strict=True)])
    return _Peaks(data, indices, offsets, data[*indices.T])


def _is_blank(
    experiment: Experiment, spectrum: Spectrum, settings: Settings, phases: Phases
) -> bool:
    """Whether neither the FIDs' mean power spectrum nor their plain transform has a peak.

    Reconstruction and prediction make spikes of noise, so the finished spectrum cannot tell.
    """
    whole, kept = experiment.direct, spectrum.axes[-1].ppm
    power, count = column_power(experiment), len(some_fids(experiment))
    inside = (whole.ppm >= kept[-1]) & (whole.ppm <= kept[0])
    lines = power[inside & ~_near_carrier(experiment, whole.ppm)]
    if lines.max(initial=0) > (1.5 + 8 / np.sqrt(count)) * np.median(power):
        return False
    plain = Settings(solvent=settings.solvent, mirror=settings.mirror, dc_offset=settings.dc_offset)
    step = abs(kept[0] - kept[1])
    fid, axis = interferogram(experiment, phases, (kept[-1] - step, kept[0] + step), plain)
    data = indirect_spectra(fid, phases.delays, plain, [1.0] * len(experiment.indirect))
    medians = _column_medians(data)
    noise = np.maximum(np.median(medians), medians * _near_carrier(experiment, axis.ppm))
    tallest_by_chance = np.sqrt(2 * np.log(data.size)) + 1
    return bool(np.all(_skyline(data) <= tallest_by_chance * noise / MEDIAN_DEVIATE))


def _impossible_axes(experiment: Experiment, peaks: _Peaks) -> Iterator[str]:
    axes = (experiment.direct, *experiment.indirect)
    if all(abs(ppm_wide(axis) - 1) < 1e-4 for axis in axes) or axes[0].frequency <= 1e6:
        yield (
            "The axes' widths and frequencies look like placeholders that a conversion left, so "
            "the shifts mean nothing. Give `nuclei`, `spectral_width`, `frequency` and "
            "`carrier`."
        )
        return
    observed = nucleus_of(axes[0].label)
    for j, axis in enumerate(axes):
        if (nucleus := nucleus_of(axis.label)) is None:
            continue
        name, width = _name(experiment, j), ppm_wide(axis)
        expected = (
            axes[0].frequency * nucleus.ratio / observed.ratio if observed else axis.frequency
        )
        offsets = peaks.offsets[:, j] if len(peaks.heights) else np.linspace(-0.5, 0.5, 3)
        shifts = axis.centre + offsets * width
        quanta = 2 if j and nucleus == observed else 1  # a double-quantum axis adds two shifts
        possible = (shifts > quanta * nucleus.lowest) & (shifts < quanta * nucleus.highest)
        if all(abs(axis.frequency / expected / n - 1) > 0.01 for n in {1, quanta}):
            yield (
                f"The frequency of {name}, {axis.frequency / 1e6:.2f} MHz, does not go with "
                f"{axes[0].frequency / 1e6:.2f} MHz for {axes[0].label}, which implies "
                f"{expected / 1e6:.2f}. A parameter is stale: give `frequency`, or else `nuclei`."
            )
        elif width > nucleus.widest:
            yield (
                f"The axis of {name} is {width:,.0f} ppm wide, which is not credible. A parameter "
                "is stale or in other units: give `spectral_width`, or else `frequency`."
            )
        elif possible.mean() < 0.3:
            yield (
                f"The shifts of {name}, about {np.median(shifts):,.0f} ppm, are hardly possible "
                "for that nucleus. The referencing is probably stale: give `carrier`."
            )


def _paired_share(peaks: _Peaks, j: int, reach: int = 2) -> float:
    """The share of the peaks with an image across the middle of dimension j; 0 if there are few.

    The image may be `reach` points away in the direct dimension.
    """
    shape, paired = peaks.data.shape, []
    for at, offset, height in zip(peaks.indices, peaks.offsets[:, j], peaks.heights, strict=True):
        if 4 / shape[j] < abs(offset) < 0.5 - 4 / shape[j]:  # or it is its own image
            image = [*at[:j], shape[j] // 2 * 2 - at[j], *at[j + 1 :]]
            # An image may be dispersive, and then is tallest a little to one side.
            spans = zip(image, [reach, 2, 2], shape, strict=False)
            near = np.ix_(*(np.arange(i - r, i + r + 1) % n for i, r, n in spans))
            paired.append(np.abs(peaks.data[near]).max() > _IMAGE_HEIGHT * abs(height))
    return float(np.mean(paired)) if len(paired) >= _FEWEST_PEAKS else 0.0


def _wrong_quadrature(experiment: Experiment, settings: Settings, peaks: _Peaks, j: int) -> bool:
    """Whether the peaks' cosine and sine reads would share a direct phase only if recombined."""
    size, offsets = experiment.direct.size, np.unique(peaks.offsets[:, 0])
    offsets = -offsets if "direct" in settings.mirror else offsets
    if experiment.transformed:
        values = experiment.reads[..., np.rint(size // 2 - offsets * size).astype(int) % size]
    else:
        waves = np.exp(-np.outer(np.arange(size), 2j * np.pi * offsets + 3 / size))
        values = experiment.reads @ waves.astype(np.complex64)
    pairs = values.astype(complex).reshape(len(values), -1, 2, 2 ** (j - 1) * len(offsets))
    shares = []
    for matrix in (np.eye(2), [[1, 1], [1j, -1j]], [[1, -1j], [1, 1j]]):
        reads = (matrix @ pairs).reshape(-1, len(offsets))
        shares.append(np.abs(np.sum(reads**2, 0)) / np.sum(np.abs(reads) ** 2, 0))
    # Axial peaks and artefacts fit either way, so only the peaks that have a preference count.
    gains = np.maximum(shares[1], shares[2]) - shares[0]
    better, worse = np.sum(gains > _CLEAR_GAIN), np.sum(gains < -_CLEAR_GAIN)
    return bool(better > 2 * worse and better >= min(3, len(gains)))


def _mirror_pairs(experiment: Experiment, settings: Settings, peaks: _Peaks, j: int) -> str:
    found = f"The peaks have mirror images along {_name(experiment, j)}"
    testable = len(peaks.heights) and not experiment.magnitude and experiment.reads.imag.any()
    if testable and _wrong_quadrature(experiment, settings, peaks, j):
        modes = list(experiment.quadrature or ["states"] * len(experiment.indirect))
        was, modes[j - 1] = modes[j - 1], "echo-antiecho" if modes[j - 1] == "states" else "states"
        value = tuple(modes) if modes[1:] else modes[0]
        return f"{found}, since its pairs of FIDs are not {was}. Use `quadrature={value!r}`."
    if _paired_share(peaks, j) < (_ALL_PAIRED if testable else _PAIRED_SHARE):
        return ""
    if experiment.magnitude:
        return (
            f"{found}. The FIDs were read one for each t1, but may come in pairs: use "
            "`quadrature='states'`, or `quadrature='echo-antiecho'`."
        )
    if testable:
        return (
            f"{found}, so the FIDs do not tell the sign of a frequency. The pulse program may not "
            "have stepped the phase, or the data may be TPPI that the files call something else."
        )
    return (
        f"{found}. Echoes and antiechoes were probably left uncombined, which cannot be mended "
        "once the direct dimension's imaginary part is gone. Start from the raw data."
    )


def _too_narrow(experiment: Experiment, spectrum: Spectrum, peaks: _Peaks) -> Iterator[str]:
    """Axes only wide enough for couplings, along which the peaks are not symmetric multiplets."""
    direct = spectrum.axes[-1]
    for j, axis in enumerate(experiment.indirect, 1):
        apart = np.abs(peaks.offsets[:, j]) > 0.05
        if (
            axis.width > 1.5 * NARROWEST_SHIFT_AXIS
            or ppm_wide(axis) > 3
            or apart.sum() < _FEWEST_PEAKS
        ):
            continue
        # Until it is tilted, a multiplet also spreads along the direct dimension.
        reach = 2 + round(min(axis.width, _WIDEST_MULTIPLET) * direct.size / direct.width)
        if _paired_share(peaks, j, reach) < _PAIRED_SHARE:
            yield (
                f"The axis of {_name(experiment, j)} is only {axis.width:.3g} Hz wide, yet its "
                "peaks are not the multiplets of a J-resolved spectrum. If that width was meant in "
                "ppm, give `spectral_width`."
            )


def _other_signs(experiment: Experiment, j: int) -> str:
    """The keyword that moves dimension j by half its width, and no other."""
    signs = list(experiment.alternated or [False] * len(experiment.indirect))
    signs[j - 1] = not signs[j - 1]
    if len(set(signs)) == 1:
        return f"`alternate={signs[0]}`"
    return f"`alternate_in='{AXES[1 + signs.index(True)]}'`"


def _other_mirror(settings: Settings, *axes: str) -> str:
    wanted = tuple(axis for axis in AXES if (axis in settings.mirror) != (axis in axes))
    return f"`mirror={wanted if wanted[1:] else wanted[0]!r}`" if wanted else "no `mirror`"


def _on_the_edges(offsets: Array) -> bool:
    """Whether the peaks straddle the ends of an axis, and leave its middle empty."""
    if len(offsets) < _FEWEST_PEAKS:
        return False
    sides = min(np.mean(offsets > 0.3), np.mean(offsets < -0.3))
    sizes = np.abs(offsets)
    return bool(sides >= 0.15 and np.mean(sizes > _EDGE) >= 0.25 > 1.5 * np.mean(sizes < _MIDDLE))


def _advice(experiment: Experiment, settings: Settings, readings: list[Reading], j: int) -> str:
    """What the best of these readings says is wrong with dimension j, and what to do."""
    best, causes, cures = readings[0], [], []
    if best.shifted:
        causes.append(f"{_name(experiment, j)} is half its width off, from wrong States-TPPI signs")
        cures.append(_other_signs(experiment, j))
    if turned := [i for i, on in ((0, best.direct_mirrored), (j, best.mirrored)) if on]:
        causes += [f"{_name(experiment, i)} is mirrored" for i in turned]
        cures.append(_other_mirror(settings, *(AXES[i] for i in turned)))
    text = f"{' and '.join(causes)}. Use {' and '.join(cures)}."
    if best.mirrored and Reading(False, best.shifted, True) in readings:
        text += f" If known peaks are then misplaced, use {_other_mirror(settings, 'direct')}."
    return text


def _check_placing(
    experiment: Experiment,
    settings: Settings,
    peaks: _Peaks,
    j: int,
    unphased: bool,
    remarks: Remarks,
) -> bool:
    """Report a dimension that is mirrored or half its width off, and say if it is the latter.

    Wrong signs also spoil the phase, so a mere hint of them is a warning if that is `unphased`.
    """
    pairs = peaks.offsets[:, [0, j]]
    for leaning in (False, True):
        readings, pattern = likely_readings(
            experiment.direct, experiment.indirect[j - 1], pairs, leaning=leaning,
            alone=len(experiment.indirect) == 1, turn_direct=not experiment.transformed,
        )  # fmt: skip
        if experiment.magnitude:  # which has no States-TPPI signs
            readings = [each for each in readings if not each.shifted]
        elif not (readings or leaning) and _on_the_edges(pairs[:, 1]):
            remarks.concerns.append(
                f"The peaks pile up on the edges of {_name(experiment, j)}, so they are probably "
                "half the width off, from wrong States-TPPI signs. "
                f"Use {_other_signs(experiment, j)}."
            )
            return True
        if not leaning and {Reading(), Reading(mirrored=True)} <= set(readings):
            remarks.assumed(
                f"direction of {AXES[j]}",
                "not mirrored",
                "mirror",
                f"The peaks fit {pattern} either way round, so they cannot show that "
                f"{_name(experiment, j)} is not mirrored. Check a known peak; "
                f"{_other_mirror(settings, AXES[j])} turns the axis round.",
            )
        if not readings or Reading() in readings:
            continue
        best, advice = readings[0], _advice(experiment, settings, readings, j)
        if not leaning or (unphased and best.shifted):
            remarks.concerns.append(f"To judge by {pattern}, {advice}")
            return best.shifted
        remarks.assumed(
            f"{'States-TPPI signs in' if best.shifted else 'direction of'} {AXES[j]}",
            f"as read, despite a hint from {pattern}",
            "alternate" if best.shifted else "mirror",
            f"There is a hint, from {pattern}, that {advice}",
        )
    return False


def _unmodulated(experiment: Experiment, peaks: _Peaks, j: int) -> str:
    sizes = np.abs(peaks.offsets[:, j])
    axial = np.minimum(sizes, 0.5 - sizes) <= 0.75 / experiment.indirect[j - 1].size
    if len(axial) < 3 or axial.mean() < _PAIRED_SHARE:
        return ""
    return (
        f"Nearly every peak lies at the carrier or the very edge of {_name(experiment, j)}, so "
        f"nothing evolved in {AXES[j]}. These are axial peaks, or the rows are a series of "
        "spectra; `nmrlib invert` fits relaxation and diffusion series."
    )


def _at_the_carrier(
    experiment: Experiment, spectrum: Spectrum, settings: Settings, asked: Settings
) -> Iterator[str]:
    skyline, near = _skyline(spectrum.data), _near_carrier(experiment, spectrum.axes[-1].ppm)
    if near.all() or (ratio := skyline.max() / (skyline[~near].max() + 1e-30)) <= 1:
        return
    found = f"The tallest signal lies at the carrier of {_name(experiment, 0)}"
    if not settings.dc_offset and has_offset(experiment):
        yield f"{found} and does not decay: it is the receiver's offset. Use `dc_offset=True`."
    elif (
        ratio > _DWARFS and asked.solvent is None and nucleus_of(experiment.direct.label) == PROTON
    ):
        wider = max(SOLVENT_PPM, 2 * (settings.solvent or 0))
        yield f"{found} and dwarfs the rest. If it is the solvent, use `solvent={wider:.2g}`."


def _unused(experiment: Experiment, settings: Settings) -> Iterator[str]:
    """Windows that blank most of the measured points, although these hold signal."""
    start = int(experiment.group_delay)
    along_direct = np.mean(np.abs(some_fids(experiment)[:, start:]) ** 2, axis=0)
    noise = min(part.mean() for part in np.array_split(along_direct, min(8, len(along_direct))))
    for j, axis in list(enumerate((experiment.direct, *experiment.indirect)))[
        experiment.transformed :
    ]:
        times = experiment.points[:, j - 1] if j else np.arange(len(along_direct))
        length = round(axis.size * (settings.predict[j - 1] if j and settings.predict else 1))
        window = np.abs(settings.window(j).values(np.arange(length), length, axis.width))
        unused = times > np.flatnonzero(window >= _UNUSED_WEIGHT * window.max()).max(initial=0)
        if unused.mean() < _UNUSED_POINTS:
            continue
        power = np.mean(np.abs(experiment.reads) ** 2, axis=(1, 2)) if j else along_direct
        signal = power - noise
        if signal[unused].sum() > _UNUSED_SIGNAL * signal.sum():
            yield (
                f"The stored window of {_name(experiment, j)} leaves {unused.mean():.0%} of the "
                "measured points unused, though they hold signal, so the lines are needlessly "
                "broad. It may be left from other data: use `windows='cos2'`."
            )


def _check_sign(peaks: _Peaks, phases: Phases, remarks: Remarks) -> None:
    negative, energies = peaks.heights < 0, peaks.heights.astype(float) ** 2
    cure = f"`phase={(round(phases.p0 % 360 - 180, 1), phases.p1)}` turns them over."
    if len(negative) >= 3 and negative.mean() >= _INVERTED_SHARE:
        remarks.concerns.append(f"The peaks are all upside down. {cure}")
    elif energies[negative].sum() > _INVERTED_SHARE * energies.sum():
        reason = f"The strong peaks are negative, as an edited spectrum's may be. {cure}"
        remarks.assumed("sign", "the strong peaks are negative", "phase", reason)


def audit(
    experiment: Experiment,
    spectrum: Spectrum,
    settings: Settings,
    phasing: Phasing,
    asked: Settings,
    phased_by_hand: bool,
) -> Findings:
    """Look a spectrum over. What the user `asked` for on purpose is not held against it."""
    peaks, phases = _clear_peaks(experiment, spectrum), phasing.phases
    blank = _is_blank(experiment, spectrum, settings, phases)
    if blank:
        peaks = replace(peaks, offsets=peaks.offsets[:0], heights=peaks.heights[:0])
    found = list(_impossible_axes(experiment, peaks))
    if blank:
        text = (
            "Nothing stands above the noise of the measured points, so any peaks in this spectrum "
            "are noise. The sample or the experiment gave no signal, or `region` misses it."
        )
        return Findings((text, *found), explained=(*_PHASES, *_JUDGED_BY_PEAKS))
    remarks = Remarks(concerns=found or list(_too_narrow(experiment, spectrum, peaks)))
    remarks.concerns += (swamped := list(_at_the_carrier(experiment, spectrum, settings, asked)))
    # The wings of a solvent would pass for peaks.
    axes = [j for j, a in enumerate(experiment.indirect, 1) if a.width >= NARROWEST_SHIFT_AXIS]
    faults = [
        ("" if swamped else _unmodulated(experiment, peaks, j))
        or _mirror_pairs(experiment, settings, peaks, j)
        for j in axes
    ]
    garbled, unphased = any(faults), bool(phasing.concerns)
    if not (garbled or len(remarks.concerns) > len(swamped)):
        shifted = [_check_placing(experiment, settings, peaks, j, unphased, remarks) for j in axes]
        garbled = any(shifted)
    remarks.concerns += filter(None, faults)
    if not any(asked.windows or ()):
        remarks.concerns += _unused(experiment, settings)
    if not (garbled or phased_by_hand):
        _check_sign(peaks, phases, remarks)
    return Findings(tuple(remarks.concerns), tuple(remarks.notes), _PHASES if garbled else ())
