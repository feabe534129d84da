"""Choosing phases: the stored ones if the peaks bear them out, and otherwise the peaks' own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nmrlib.decisions import Decided, Remarks, warn
from nmrlib.display import Rows, brief
from nmrlib.hypercomplex import factorizable, matrix
from nmrlib.recovery.processing._experiment import Experiment, Phases
from nmrlib.recovery.processing._peak_areas import PhasingPeaks, measure_peaks
from nmrlib.recovery.processing._phase_fit import LinearPhase, PhaseFit, fit_phase
from nmrlib.recovery.processing._settings import AXES, several
from nmrlib.recovery.solvers._reconstruction import delays_of

_ALIKE, _ALIKE_IF_EXACT = 0.985, 0.994
"""A stored phase whose spectrum correlates so well with the best is kept: 10 or 6 degrees off."""
_MUCH_WORSE = 0.15
"""The excess of misfit that it takes for unsure peaks to overrule the operator."""
_ONE_SIGN = 0.9
"""The balance of signs beyond which the peaks are as good as all one way up."""

_KEPT, _UNCHECKED = "as stored", "as stored, though the peaks cannot confirm that"
_FOUND, _STALE = "found from the peaks", "found from the peaks, which were out of phase as stored"


@dataclass(frozen=True)
class Phasing(Decided):
    """The outcome of `choose_phases`.

    Attributes
    ----------
    phases : Phases
        Those to use.
    notes : tuple of str
        Where they came from; see `decisions`.
    concerns : tuple of str
        The `warnings`: why they may be wrong.
    doubtful : tuple of str
        Those of "direct", "t1" and "t2" whose phase a reconstruction should not lean on.
    """

    phases: Phases
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    doubtful: tuple[str, ...] = ()

    def tables(self) -> list[Rows]:
        return [[[name, brief(value)] for name, value in vars(self.phases).items()]]


def _lines(phases: Phases) -> list[LinearPhase]:
    slopes = (-360 * delay for delay in phases.delays)
    return [*zip(phases.indirect, slopes, strict=True), (phases.p0, phases.p1)]


def _phases(lines: list[LinearPhase]) -> Phases:
    constants = [round((constant + 180) % 360 - 180, 1) + 0.0 for constant, _ in lines]
    delays = tuple(round(-slope / 360, 4) + 0.0 for _, slope in lines[:-1])
    return Phases(constants[-1], round(lines[-1][1], 1) + 0.0, tuple(constants[:-1]), delays)


def _blank(phases: Phases | None) -> bool:
    """Whether these are what the files hold when nobody has phased the spectrum."""
    return bool(phases and not any([phases.p0 % 90, phases.p1, *phases.indirect]))


def _stored_or_fitted(
    found: PhaseFit | None, stored: LinearPhase | None
) -> tuple[LinearPhase, str]:
    """One dimension's line, and where it came from."""
    if found is None:
        return (stored, _UNCHECKED) if stored else ((0.0, 0.0), "left at zero")
    if stored is None:
        return found.line, _FOUND
    correlation = found.correlation(stored)
    worse = found.misfit(stored) > found.misfit(found.line) + _MUCH_WORSE
    decisive = found.sure or (worse and not found.erratic)
    if (
        abs(correlation) < (_ALIKE_IF_EXACT if found.exact else _ALIKE)
        and decisive
        and found.beats(stored)
    ):
        return (found.line[0] + 180 * (correlation < 0), found.line[1]), _STALE
    return stored, _KEPT if found.sure else _UNCHECKED


def _sign_balance(peaks: PhasingPeaks, lines: list[LinearPhase]) -> float:
    """The peaks' balance of signs under these lines, from -1 to 1."""
    turns = [
        np.exp(1j * np.radians(a + b * f)) for (a, b), f in zip(lines, peaks.places.T, strict=True)
    ]
    values = (peaks.tops * turns[-1][:, None]).real
    heights = np.sum(matrix(factorizable(*turns[:-1]))[:, 0] * values, axis=1)
    return float(heights @ np.abs(heights) / (heights @ heights + 1e-30))


def _upside_down(experiment: Experiment, balance: float) -> bool:
    """A NOESY or ROESY is often phased with its diagonal, which outweighs the rest, negative."""
    direct = experiment.direct.frequency
    diagonal = any(abs(axis.frequency / direct - 1) < 1e-3 for axis in experiment.indirect)
    return balance < -0.99 and not diagonal


def _doubt(name: str, label: str, found: PhaseFit | None) -> str:
    option = "`phase`" if name == "direct" else "`indirect_phase` and `delay`"
    if found is None:
        cause = "no peaks stand out of the noise"
    elif found.agreed:
        cause = "there are too few clear peaks to settle it"
    else:
        cause = "the peaks do not agree on one"
        option += ", or use `display='magnitude'` if this experiment cannot be phased"
    return f"The phase of {label} ({name}) may be wrong: {cause}. Check it, and give {option}."


def check_phase(phase: Sequence[float] | None) -> None:
    """Refuse a `phase` keyword that is not a pair."""
    if phase is not None and len(several(phase)) != 2:
        raise ValueError(f"`phase` takes two angles in degrees, p0 and p1, not {phase}.")


def choose_phases(
    experiment: Experiment,
    *,
    stored: Literal["check", "force", "ignore"] = "check",
    direct: Sequence[float] | None = None,
    indirect: Sequence[float] | None = None,
    delays: Sequence[float] | None = None,
    display: str | None = None,
) -> Phasing:
    """Settle the phases, dimension by dimension, and say how far they can be trusted.

    `process` calls this itself. Whichever phases are given replace the outcome.

    Parameters
    ----------
    experiment : Experiment
        The raw data.
    stored : {"check", "force", "ignore"}, default "check"
        Stored phases are kept unless the peaks contradict them, or kept unchecked, or ignored.
    direct : pair of float, optional
        p0 and p1 of the direct dimension, in degrees.
    indirect : sequence of float, optional
        The zero-order phase of each indirect dimension, in degrees.
    delays : sequence of float, optional
        Each one's first evolution time, in dwells.
    display : str, optional
        One of `DISPLAYS`, by default the stored one. It says which dimensions need a phase at all.

    Returns
    -------
    Phasing
    """
    d, axes = len(experiment.indirect), (*experiment.indirect, experiment.direct)
    if stored not in ("check", "force", "ignore"):
        raise ValueError(f"Stored phases are to check, force or ignore, not {stored!r}.")
    if indirect is not None and len(indirect) != d:
        raise ValueError(
            f"Give one for each of the {d} indirect dimensions, not {len(indirect)} phases."
        )
    if delays is not None:
        delays = [each or 0.0 for each in delays_of(delays[0] if len(delays) == 1 else delays, d)]
    display = "magnitude" if experiment.magnitude else display or experiment.settings.display
    if display == "magnitude":
        return Phasing(_phases([(0.0, 0.0)] * (d + 1)), ("A magnitude spectrum needs no phases.",))
    saved: list[LinearPhase | None] = [None] * (d + 1)
    if experiment.phases and stored != "ignore":
        saved[:] = _lines(experiment.phases)
    if stored == "force" and saved[0] is None:
        raise ValueError("No phases are stored with these data, so none can be forced.")
    real = not experiment.reads.imag.any()
    if stored == "check" and saved[d] is None and real:
        saved[d] = (0.0, 0.0)  # whoever dropped the imaginary part had usually phased it first
    names = [*AXES[1 : d + 1], AXES[0]]
    given = [indirect is not None and delays is not None] * d + [direct is not None]
    needed = [j for j in range(d + (display != "direct-magnitude")) if not given[j]]
    peaks = measure_peaks(experiment) if needed and stored != "force" else None
    fits = [fit_phase(peaks.dimensions[j], j == d) if peaks else None for j in range(d + 1)]
    verdicts = [_stored_or_fitted(*pair) for pair in zip(fits, saved, strict=True)]
    lines, sources = [line for line, _ in verdicts], [source for _, source in verdicts]
    remarks, doubtful = Remarks(), []
    # A half turn is free, unless a stored phase was near enough to say which way up is meant.
    free = [
        j
        for j, (found, line) in enumerate(zip(fits, saved, strict=True))
        if found and (line is None or (sources[j] == _STALE and abs(found.correlation(line)) < 0.8))
    ]
    if peaks and free:
        balance, (constant, slope) = _sign_balance(peaks, lines), lines[free[-1]]
        lines[free[-1]] = constant + 180 * (balance < 0), slope
        if abs(balance) < _ONE_SIGN and display != "direct-magnitude":
            remarks.assumed(
                "sign",
                "the stronger peaks are positive; adding 180° to p0 turns them over",
                "phase",
                "There are peaks of both signs, and the stronger were made positive. Adding 180 to "
                "the first number of `phase` turns the spectrum over.",
            )
    elif peaks and len(needed) > d and _upside_down(experiment, _sign_balance(peaks, lines)):
        lines[d] = lines[d][0] + 180, lines[d][1]
        remarks.tested(
            "sign",
            "turned over",
            "phase",
            "The peaks were all upside down as stored, so 180° was added to the direct `phase`.",
        )
    origins = Remarks()
    for j in (d, *range(d)):
        found, axis = fits[j], f"{axes[j].label} ({names[j]})"
        what, option = f"phase of {axis}", "phase" if j == d else "indirect_phase"
        if given[j]:
            origins.notes.append(f"The {what} is as you gave.")
        if j not in needed:
            continue
        source, sure = _KEPT if stored == "force" else sources[j], bool(found and found.sure)
        if not sure and stored != "force":
            doubtful.append(names[j])
        if j < d and (indirect is not None or delays is not None):
            source = "partly as you gave"
        reason = f"The {what} is {source}."
        if names[j] in doubtful and (sources[j] != _UNCHECKED or _blank(experiment.phases)):
            origins.notes.append(reason)
            remarks.doubted(what, source, option, _doubt(names[j], axes[j].label, found))
        elif (
            experiment.phases
            and sources[j] in (_KEPT, _UNCHECKED)
            and not (found and found.erratic)
        ):
            origins.stated(what, source, option, reason)
        else:
            origins.decide("tested" if sure else "assumed", what, source, option, reason)
    auto = _phases(lines)
    phases = Phases(
        *((auto.p0, auto.p1) if direct is None else (direct[0], direct[1])),
        auto.indirect if indirect is None else tuple(indirect),
        auto.delays if delays is None else tuple(delays),
    )
    if real and (phases.p1 or phases.p0 % 180):
        remarks.notes.append(
            "The direct dimension's imaginary part was rebuilt by a Hilbert transform."
        )
    notes = (*origins.notes, *remarks.notes)
    return Phasing(phases, notes, tuple(remarks.concerns), tuple(doubtful))


def find_phases(experiment: Experiment, *, use_stored: bool = True) -> tuple[Phases, str]:
    """Return the phases of `choose_phases`, with a Python warning for each doubt.

    Parameters
    ----------
    experiment : Experiment
        The raw data.
    use_stored : bool, default True
        Whether to keep stored phases that the peaks bear out.

    Returns
    -------
    Phases
    str
        Where they came from.
    """
    chosen = choose_phases(experiment, stored="check" if use_stored else "ignore", display="phased")
    warn(*chosen.concerns)
    return chosen.phases, " ".join(chosen.notes)
