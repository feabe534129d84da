"""One line of a finished spectrum, as it would look under other phases."""

import numpy as np

from nmrlib._types import Array
from nmrlib.recovery.processing._experiment import Experiment, Phases
from nmrlib.recovery.processing._process import Processed
from nmrlib.recovery.processing._settings import AXES
from nmrlib.recovery.processing._transforms import with_dispersion


def offsets(experiment: Experiment, result: Processed, axis: int) -> Array:
    """The f of `Phases` at each point along an axis of the spectrum, however cut or mirrored."""
    j = result.spectrum.data.ndim - 1 - axis
    whole = (experiment.direct, *experiment.indirect)[j]
    f = (result.spectrum.axes[axis].ppm - whole.centre) * whole.frequency / whole.width / 1e6
    return -f if AXES[j] in result.settings.mirror else f


def rephased(
    experiment: Experiment, result: Processed, phases: Phases, axis: int, trace: Array
) -> Array:
    """Turn a trace along `axis` from the result's phases to these, without processing again.

    Its imaginary part comes from a Hilbert transform, which is close but not exact: it errs near
    the ends of the direct axis and without zero-filling. Nor is a reconstruction linear.
    """
    j, f = result.spectrum.data.ndim - 1 - axis, offsets(experiment, result, axis)
    new, old = (
        each.indirect[j - 1] - 360 * each.delays[j - 1] * f if j else each.p0 + each.p1 * f
        for each in (phases, result.phases)
    )
    # An indirect axis is whole, so it repeats: upside down, if its FID began half a dwell late.
    beyond = (-1) ** round(2 * result.phases.delays[j - 1]) if j else 0
    values = with_dispersion(trace, beyond)
    if AXES[j] in result.settings.mirror:
        values = values.conj()
    return np.asarray((values * np.exp(1j * np.radians(new - old))).real)
