"""Which way an indirect axis runs, where the files do not say for certain."""

from dataclasses import replace

import numpy as np

from nmrlib.decisions import Remarks, sentence
from nmrlib.io.spectrometers._evidence import diagonal_mirrored
from nmrlib.recovery import Experiment


def oriented(experiment: Experiment, doubts: dict[int, str]) -> Experiment:
    """Let the diagonal settle the direction of t1, and warn of the doubts that are left.

    `doubts` gives, for indirect dimensions counted from 0, why the direction is not known. Data in
    magnitude mode are always checked, since both directions are in use.
    """
    mirrored = diagonal_mirrored(experiment) if doubts or experiment.magnitude else None
    if mirrored is None:
        remarks = Remarks()
        for j, cause in doubts.items():
            remarks.doubted(
                f"direction of t{j + 1}",
                "not mirrored",
                "mirror",
                f"{cause}, so the {experiment.indirect[j].label} axis may be mirrored. Check a "
                f"known peak; `mirror='t{j + 1}'` turns the axis round.",
            )
        return replace(experiment, concerns=(*experiment.concerns, *remarks.concerns))
    if mirrored and experiment.magnitude:
        experiment = replace(experiment, antiecho=not experiment.antiecho)
    elif mirrored:
        experiment = replace(experiment, reads=experiment.reads * np.array([[1], [-1]], np.float32))
    elif not doubts:
        return experiment
    reason = "The direction of t1 was taken from the spectrum's diagonal."
    note = sentence("direction of t1", "that of the diagonal", "mirror", "tested", reason)
    return replace(experiment, notes=(*experiment.notes, note))
