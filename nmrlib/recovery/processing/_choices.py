"""Settling how to process: the user's word, then the operator's, then a look at the data."""

from dataclasses import replace

import numpy as np
from scipy import fft

from nmrlib.decisions import Remarks, decisions_in
from nmrlib.recovery.processing._cleaning import (
    SOLVENT_PPM,
    has_offset,
    has_solvent,
    without_offset,
)
from nmrlib.recovery.processing._experiment import Experiment
from nmrlib.recovery.processing._prediction import prediction_error
from nmrlib.recovery.processing._settings import DISPLAYS, Settings
from nmrlib.recovery.processing._transforms import direct_spectra, on_grid

_FEWEST_TO_PREDICT = 16


def _too_weak_to_predict(experiment: Experiment) -> bool:
    """Whether even the strongest columns' FIDs end in more noise than predictable signal."""
    axes = experiment.indirect
    if len(axes) > 1 or axes[0].size < _FEWEST_TO_PREDICT or experiment.schedule.coverage < 1:
        return False
    values = direct_spectra(experiment, Settings(zero_fill=1))
    if has_solvent(experiment):
        values = values[..., np.abs(experiment.direct.ppm - experiment.direct.centre) > 1]
    if not experiment.magnitude:  # each column's own phase, which needs no phasing
        values = (values * np.exp(-0.5j * np.angle(np.sum(values**2, axis=(0, 1))))).real
    fids = on_grid(values, experiment) @ (1, 1j)[: values.shape[1]]
    tallest = np.argsort(np.abs(fft.fft(fids)).max(axis=1))[-12:]
    return prediction_error(fids[tallest]) ** 2 > 0.5


def levelled(experiment: Experiment, settings: Settings) -> Experiment:
    """The experiment without its receiver's offset, if that is to be removed."""
    if experiment.transformed or not settings.dc_offset:
        return experiment
    return replace(experiment, reads=without_offset(experiment.reads))


def unanswered(remarks: tuple[str, ...], given: Settings) -> tuple[str, ...]:
    """These notes or warnings, less those on the direction of an axis that the user has turned."""
    answered = {f"direction of {axis}" for axis in given.mirror}
    return tuple(
        text
        for text in remarks
        if not any(d.what in answered and d.basis == "assumed" for d in decisions_in([text]))
    )


def choose_settings(experiment: Experiment, given: Settings) -> tuple[Settings, Remarks]:
    """Return the settings to use, with a record of each that was not given."""
    d, remarks = len(experiment.indirect), Remarks()
    given = given.for_dimensions(d)
    chosen = given.over(experiment.settings, d)

    def stored(what: str, value: str, option: str) -> None:
        remarks.stated(what, value, option, f"As stored, the {what} is {value} (`{option}`).")

    labels = ("the direct dimension", "t1", "t2")
    windows = zip(labels, chosen.windows or (), given.windows or (), strict=False)
    if taken := [f"{window} in {label}" for label, window, own in windows if window and not own]:
        stored("window", " and ".join(taken), "windows")
    if given.predict is None and max(chosen.predict or [1]) > 1:
        factors = " and ".join(f"{factor:.3g}" for factor in chosen.predict or ())
        if _too_weak_to_predict(experiment):
            chosen = replace(chosen, predict=None)
            remarks.assumed(
                "linear prediction",
                f"none, though a factor of {factors} is stored",
                "predict",
                "The stored linear prediction was left out, since the FIDs end in noise "
                f"(`predict={factors}` applies it).",
            )
        else:
            stored("linear prediction", f"to {factors} times the length", "predict")
    if given.solvent is None and chosen.solvent:
        stored("solvent", f"removed within {chosen.solvent:.2g} ppm", "solvent")
    if given.baseline is None and chosen.baseline:
        stored("baseline", "levelled", "baseline")
    if experiment.magnitude:
        if given.display not in (None, "magnitude"):
            raise ValueError("These data have one FID for each t1, so they cannot be phased.")
        chosen = replace(chosen, display="magnitude")
    elif given.display is None and chosen.display not in (None, "phased"):
        stored("display", DISPLAYS[chosen.display or ""].lower(), "display")
    if given.dc_offset is None and chosen.dc_offset:
        stored("receiver's offset", "removed", "dc_offset")
    elif chosen.dc_offset is None and has_offset(experiment):
        chosen = replace(chosen, dc_offset=True)
        remarks.tested(
            "receiver's offset",
            "removed",
            "dc_offset",
            "The FIDs end on a constant, which was removed as the receiver's offset "
            "(`dc_offset=False` keeps it).",
        )
    if chosen.solvent is None and has_solvent(levelled(experiment, chosen)):
        chosen = replace(chosen, solvent=SOLVENT_PPM)
        remarks.assumed(
            "solvent",
            f"the line at the carrier, removed within {SOLVENT_PPM} ppm",
            "solvent",
            f"A line at the carrier dwarfs all else, so signal within {SOLVENT_PPM} ppm of it was "
            "removed as solvent (`solvent=0` keeps it).",
        )
    if experiment.transformed:
        done = "The direct dimension is transformed already"
        if given.solvent:
            remarks.concerns.append(f"{done}, so the solvent stays.")
        if given.dc_offset:
            remarks.concerns.append(f"{done}, so the receiver's offset stays.")
        if any(given.windows or ()) or given.zero_fill:
            remarks.notes.append(f"{done}, and keeps its window and size.")
    return replace(chosen, display=chosen.display or "phased"), remarks
