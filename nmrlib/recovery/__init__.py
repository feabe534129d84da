"""Recovering a spectrum from the part of its FID that a schedule measures.

`process` takes an `Experiment` from a file to a spectrum, and `list_peaks` finds its peaks.
`reconstruct` and `basis_pursuit` work on arrays. `rehearse` finds how few points would have done.
"""

from nmrlib.recovery.processing._experiment import (
    Apodisation,
    Dimension,
    Experiment,
    Phases,
    Spectrum,
)
from nmrlib.recovery.processing._peaks import PeakList, list_peaks
from nmrlib.recovery.processing._phasing import Phasing, choose_phases, find_phases
from nmrlib.recovery.processing._pipeline import interferogram, to_spectrum
from nmrlib.recovery.processing._process import Processed, process
from nmrlib.recovery.processing._series import PlaneSeries, process_series
from nmrlib.recovery.processing._settings import DISPLAYS, Settings
from nmrlib.recovery.processing._signal import complex_signal
from nmrlib.recovery.processing._validation import Validation
from nmrlib.recovery.processing._windows import Window
from nmrlib.recovery.rehearsal._job import rehearse
from nmrlib.recovery.rehearsal._result import Rehearsal, Trial
from nmrlib.recovery.rehearsal._samplings import SAMPLINGS
from nmrlib.recovery.solvers._picking import pick_peaks
from nmrlib.recovery.solvers._pursuit import Pursuit, basis_pursuit, matched_filter
from nmrlib.recovery.solvers._quality import Comparison, compare, held_out_error
from nmrlib.recovery.solvers._reconstruction import METHODS, Reconstruction, reconstruct

__all__ = [
    "DISPLAYS",
    "METHODS",
    "SAMPLINGS",
    "Apodisation",
    "Comparison",
    "Dimension",
    "Experiment",
    "PeakList",
    "Phases",
    "Phasing",
    "PlaneSeries",
    "Processed",
    "Pursuit",
    "Reconstruction",
    "Rehearsal",
    "Settings",
    "Spectrum",
    "Trial",
    "Validation",
    "Window",
    "basis_pursuit",
    "choose_phases",
    "compare",
    "complex_signal",
    "find_phases",
    "held_out_error",
    "interferogram",
    "list_peaks",
    "matched_filter",
    "pick_peaks",
    "process",
    "process_series",
    "reconstruct",
    "rehearse",
    "to_spectrum",
]
