"""Several measurements at once, of which some may fail."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from nmrlib._types import Progress
from nmrlib.relaxometry.analysis._analysis import analyse
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.analysis._summary import Summary, summarise
from nmrlib.relaxometry.analysis._uncertainty import resample


def analyse_all(
    measurements: Sequence[Measurement],
    *,
    cutoffs: Sequence[float] = (),
    draws: int | None = None,
    failed: Callable[[str, str], None] | None = None,
    progress: Progress | None = None,
    limits: Sequence[tuple[float, float] | None] = (),
    **options: Any,
) -> list[Summary]:
    """`analyse` each measurement with these options, `resample` it if asked, and `summarise` it.

    Nothing is given as a warning: each inversion's `concerns` hold its own. With `failed`, a
    measurement that cannot be analysed is passed to it as a name and a message, and left out.
    """
    summaries, steps = [], 1000
    for i, measurement in enumerate(measurements):

        def advance(done: int, total: int, start: int = i * steps) -> None:
            if progress:
                progress(start + steps * done // total, steps * len(measurements))

        ends = [*limits, *[None] * (len(measurement.axes) - len(limits))]
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                result = analyse(
                    measurement, limits=ends, progress=None if draws else advance, **options
                )
            told = dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning)
            more = [text for text in told if text not in result.concerns]
            result = replace(result, doubts=(*result.doubts, *more))
            spread = None if draws is None else resample(result, draws, rng=0, progress=advance)
            summaries.append(summarise(result, cutoffs, spread, measurement.name))
        except ValueError as error:
            if failed is None:
                raise
            failed(measurement.name, str(error))
        advance(1, 1)
    return summaries
