"""How precisely damped modes can be measured, and schedules that measure them best.

The model is that of Månsson, Jakobsson and Akke: at the time t, a vector of R values,
x(t) = Σ_f c_f exp(i φ_f) Π_r exp((γ_fr + 2π i ν_fr) t_r), plus circular complex Gaussian noise.
Times may be in any unit, usually dwells, with γ and ν per that unit.
"""

from nmrlib.precision._assignments import Assignments
from nmrlib.precision._bounds import Bounds, crlb, fisher, schedule_crlb
from nmrlib.precision._design import design_schedule, relative_variance
from nmrlib.precision._estimation import estimate_modes
from nmrlib.precision._fitting import Fit, fit_modes, fit_schedule
from nmrlib.precision._modes import PARAMETERS, Modes, flatten, noise_variance_for, unflatten
from nmrlib.precision._planning import Plan, plan_schedule
from nmrlib.precision._priors import Peaks, draw_prior, expected_modes
from nmrlib.precision._times import Grid, exponential_times, poisson_gap_times
from nmrlib.precision.series._curves import MODELS
from nmrlib.precision.series._forecast import Forecast, forecast_run
from nmrlib.precision.series._job import fit_peaks
from nmrlib.precision.series._plan import plan_series
from nmrlib.precision.series._plan_result import SeriesPlan
from nmrlib.precision.series._results import FLAGS, FittedPeak, PeakFit

__all__ = [
    "FLAGS",
    "MODELS",
    "PARAMETERS",
    "Assignments",
    "Bounds",
    "Fit",
    "FittedPeak",
    "Forecast",
    "Grid",
    "Modes",
    "PeakFit",
    "Peaks",
    "Plan",
    "SeriesPlan",
    "crlb",
    "design_schedule",
    "draw_prior",
    "estimate_modes",
    "expected_modes",
    "exponential_times",
    "fisher",
    "fit_modes",
    "fit_peaks",
    "fit_schedule",
    "flatten",
    "forecast_run",
    "noise_variance_for",
    "plan_schedule",
    "plan_series",
    "poisson_gap_times",
    "relative_variance",
    "schedule_crlb",
    "unflatten",
]
