"""An indirect axis's quadrature, signs and direction, where the files leave them open."""

from dataclasses import dataclass, replace

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io.spectrometers import _evidence, _rows
from nmrlib.recovery import Experiment
from nmrlib.recovery.processing.shifts import DIAGONAL, Reading, likely_readings

_LEANING, _CLEAR = 0.1, 0.4
"""Of the peaks' centrality, which runs from 1 in the middle of an axis to -1 at its edges."""


@dataclass(frozen=True)
class Open:
    """What the files do not settle about one indirect dimension."""

    signs: bool = False
    """Whether the States-TPPI signs could as well be the other way."""
    rare_signs: bool = False
    """Whether they are the other way now and then, so that only clear evidence counts."""
    direction: str = ""
    """Why the axis may be mirrored."""
    risky: bool = False
    """Whether it is mirrored as often as not, so that a diagonal may turn it round."""
    warns: bool = True
    """Whether such a risk is a warning, if the peaks leave it open."""


@dataclass(frozen=True, eq=False)
class Raw:
    """An experiment as its files describe it."""

    experiment: Experiment
    questions: list[Open]
    layout: _rows.Layout


def found_quadrature(
    reads: Array,
    transformed: bool,
    silent: dict[int, str],
    options: _rows.Options,
    remarks: Remarks,
) -> dict[int, str]:
    """The quadrature of each dimension of which the files are `silent`, for the reason given."""
    if options.found:
        return {j: options.found[j] for j in silent}
    found = _evidence.quadratures(reads, transformed) if silent else None
    for j, cause in silent.items():
        what = f"quadrature of t{j + 1}"
        if found:
            remarks.tested(what, found[j], "quadrature", f"{cause}; the FIDs are {found[j]} pairs.")
        elif reads.imag.any():
            reason = f"{cause}, so States pairs were assumed; `quadrature` says otherwise."
            remarks.assumed(what, "states", "quadrature", reason)
    return {j: found[j] if found else "states" for j in silent}


def reread(experiment: Experiment, j: int, reading: Reading) -> Experiment:
    """The experiment with indirect dimension j mirrored, or shifted by half its width."""
    if not any(reading):
        return experiment
    if experiment.magnitude:
        return replace(experiment, antiecho=experiment.antiecho != reading.mirrored)
    signs = list(experiment.alternated)
    signs[j] ^= reading.shifted
    reads = _rows.combine(
        experiment.reads, experiment.points, j, _rows.STATES, reading.shifted, reading.mirrored
    )
    return replace(experiment, reads=reads, alternated=tuple(signs))


def _shifted(
    experiment: Experiment,
    j: int,
    left: Open,
    centrality: float,
    readings: list[Reading],
    remarks: Remarks,
) -> bool:
    """Whether the States-TPPI signs must be the other way. The usual shifts outrank the edges."""
    if known := len({each.shifted for each in readings}) == 1:
        shifted, evidence = readings[0].shifted, "the peaks have likely shifts only so"
    else:
        shifted = centrality < -_LEANING and left.signs
        evidence = "the peaks would otherwise lie nearer to the edges"
    if not (left.signs or shifted):
        return False
    applied = experiment.alternated[j] != shifted
    what, value = f"States-TPPI signs in t{j + 1}", "applied" if applied else "left out"
    other = f"`alternate={not applied}` {'leaves them out' if applied else 'applies them'}"
    if len(experiment.indirect) > 1:
        other += ", and `alternate_in` sets each dimension's"
    done = f"The States-TPPI signs of {experiment.indirect[j].label} (t{j + 1}) were {value}"
    if known or abs(centrality) > _LEANING:
        sure = known or abs(centrality) > _CLEAR
        reason = f"{done}, since {evidence}; {other}."
        remarks.decide("tested" if sure else "assumed", what, value, "alternate", reason)
    else:
        reason = f"{done}, on no evidence. If the peaks are half the width off, {other}."
        remarks.doubted(what, value, "alternate", reason)
    return shifted


def _mirrored(
    experiment: Experiment,
    j: int,
    left: Open,
    readings: list[Reading],
    pattern: str,
    remarks: Remarks,
) -> bool:
    """Whether to turn the axis round. Where that is not safe, the audit tells the user to."""
    what, verdicts = f"direction of t{j + 1}", {each.mirrored for each in readings}
    mirrored = verdicts == {True} and left.risky and pattern == DIAGONAL
    if mirrored or (verdicts == {False} and left.direction):
        reason = (
            f"The direction of t{j + 1} agrees with {pattern}" + " once turned round" * mirrored
        )
        remarks.tested(what, f"that of {pattern}", "mirror", reason + ".")
    elif left.direction:
        record = remarks.doubted if left.risky and left.warns else remarks.assumed
        record(
            what,
            "not mirrored",
            "mirror",
            f"{left.direction}, so the {experiment.indirect[j].label} axis may be mirrored. Check "
            f"a known peak; `mirror='t{j + 1}'` turns the axis round.",
        )
    return mirrored


def oriented(experiment: Experiment, questions: list[Open]) -> tuple[Experiment, list[Reading]]:
    """Let the peaks answer what is open about each indirect dimension, and record the outcome."""
    remarks = Remarks(list(experiment.notes), list(experiment.concerns))
    answers = [Reading(False, False)] * len(questions)
    for j, left in enumerate(questions):
        if left == Open():
            continue
        peaks, centrality = _evidence.peak_offsets(experiment, j)
        readings, pattern = likely_readings(
            experiment.direct, experiment.indirect[j], peaks, alone=len(questions) == 1
        )
        ask = (left.signs or left.rare_signs) and not experiment.magnitude
        shifted = ask and _shifted(experiment, j, left, centrality, readings, remarks)
        readings = [each for each in readings if each.shifted == shifted]
        mirrored = _mirrored(experiment, j, left, readings, pattern, remarks)
        answers[j] = Reading(mirrored, shifted)
        experiment = reread(experiment, j, answers[j])
    notes, concerns = tuple(remarks.notes), tuple(remarks.concerns)
    return replace(experiment, notes=notes, concerns=concerns), answers
