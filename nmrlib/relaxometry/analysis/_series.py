"""Several measurements at once, of which some may fail."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from nmrlib._types import Progress
from nmrlib.decisions import Decided, Decision, gathered
from nmrlib.display import Rows
from nmrlib.relaxometry.analysis._analysis import analyse
from nmrlib.relaxometry.analysis._following import followed
from nmrlib.relaxometry.analysis._measurement import Measurement
from nmrlib.relaxometry.analysis._summary import Summary, ranges_of, summarise
from nmrlib.relaxometry.analysis._uncertainty import check_draws
from nmrlib.relaxometry.solvers._kernels import QUANTITIES, release
from nmrlib.relaxometry.solvers._result import Inversion, cells_of
from nmrlib.relaxometry.tables import series_rows

_STEPS = 1000
"""Of the progress bar, for each measurement."""
_Ranges = Sequence[tuple[float, float] | None]


class Series(Decided, list[Summary]):
    """A list of `Summary` that shows itself as one table, from `analyse_all`.

    Parameters
    ----------
    summaries : iterable of Summary
        One for each curve or map.
    failures : iterable of (str, str)
        The name of each that was left out, and why.
    """

    def __init__(
        self, summaries: Iterable[Summary] = (), failures: Iterable[tuple[str, str]] = ()
    ) -> None:
        super().__init__(summaries)
        self.failures = tuple(failures)

    def tables(self) -> list[Rows]:
        return [series_rows(self)] if self else []

    def _headline(self) -> str:
        return f"of {len(self)} curves or maps"

    def remarks(self) -> dict[str, list[str]]:
        each = [(summary.name, summary.remarks()) for summary in self]
        found = {
            heading: gathered([(name, own[heading]) for name, own in each])
            for heading in ("Warning", "Assumed", "Note")
        }
        found["Warning"][:0] = (f"{name} was left out. {why}" for name, why in self.failures)
        return found

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of all the curves. One that does not hold for every curve begins with names."""
        return tuple(self.remarks()["Warning"])

    @property
    def decisions(self) -> tuple[Decision, ...]:
        """Each different decision that was made about any of the curves."""
        found = {repr(each): each for summary in self for each in summary.decisions}
        return tuple(found.values())


def _wanted(measurements: Sequence[Measurement], within: _Ranges) -> list[tuple[str, Any]]:
    """Each axis's quantity and range, by the first measurement that has the axes for them."""
    ranges = ranges_of(within, max((len(each.kinds) for each in measurements), default=2))
    kinds = next((m.kinds for m in measurements if not any(ranges[len(m.kinds) :])), ())
    return [
        (QUANTITIES[kind], ends) for kind, ends in zip(kinds, (*ranges, None, None), strict=False)
    ]


def _own_region(result: Inversion, wanted: list[tuple[str, Any]]) -> tuple[Inversion, _Ranges]:
    """A series' region on one member's axes. A member that cannot have it gets a warning."""
    left, ranges = list(wanted), []
    for kernel in result.kernels:
        at = next((i for i, (quantity, _) in enumerate(left) if quantity == kernel.quantity), None)
        ranges.append(None if at is None else left.pop(at)[1])
    if lacking := [quantity for quantity, ends in left if ends]:
        why = f"it is a range of {lacking[0]}, which was not measured here"
    else:
        with suppress(ValueError):
            cells_of(result.kernels, ranges)
            return result, ranges if any(ranges) else ()
        why = "it holds no point of this grid. Its limits are in SI units"
    doubt = f"The region (`within[0]`, `within[1]`) is not reported: {why}."
    return replace(result, doubts=(*result.doubts, doubt)), ()


def analyse_all(
    measurements: Sequence[Measurement],
    *,
    cutoffs: Sequence[float] = (),
    draws: int | None = None,
    within: Sequence[tuple[float, float] | None] = (),
    failed: Callable[[str, str], None] | None = None,
    progress: Progress | None = None,
    limits: Sequence[tuple[float, float] | None] = (),
    **options: Any,
) -> Series:
    """`analyse` and `summarise` each of several measurements, as `nmrlib invert` does.

    Nothing is given as a Python warning: each summary's `warnings` hold its own. A peak keeps its
    name, such as "Peak 2", through the series, since it is followed by its position.

    Parameters
    ----------
    measurements : sequence of Measurement
        From `nmrlib.io.read_curves`.
    cutoffs, draws, within
        As for `summarise`. The ranges of `within` belong to the quantities of the first measurement
        that has those axes, and go to the same quantities in the others.
    failed : callable, optional
        Gets the name and the message of a measurement that cannot be analysed, which is then left
        out. Without it the error is raised.
    progress : callable, optional
        Called with the work done so far and the work there is in all.
    limits, **options
        As for `analyse`.

    Returns
    -------
    Series
        A list with a `Summary` for each.

    Examples
    --------
    >>> import numpy as np
    >>> times, rng = np.arange(1, 501) * 1e-3, np.random.default_rng(0)
    >>> decays = [np.exp(-times / t2) + rng.normal(0, 0.002, 500) for t2 in (0.02, 0.08)]
    >>> series = analyse_all([Measurement(decay, (times,), ("t2",)) for decay in decays])
    >>> [round(each.whole.log_mean[0].value, 2) for each in series]
    [0.02, 0.08]
    """
    measurements = [measurements] if isinstance(measurements, Measurement) else measurements
    summaries, failures, several = [], [], len(measurements) > 1
    wanted = _wanted(measurements, within) if several else []
    if draws is not None:
        check_draws(draws)

    def advance(before: int, done: int, total: int) -> None:
        if progress:
            progress(before * _STEPS + _STEPS * done // total, _STEPS * len(measurements))

    for i, measurement in enumerate(measurements):
        own = partial(advance, i)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                result = analyse(
                    measurement, limits=limits, progress=None if draws else own, **options
                )
                result, ranges = _own_region(result, wanted) if several else (result, within)
                summary = summarise(
                    result, cutoffs, name=measurement.name, draws=draws, within=ranges, progress=own
                )
        except ValueError as error:
            if failed is None:
                raise
            failures.append((measurement.name, str(error)))
            failed(*failures[-1])
        else:
            summaries.append(summary)
            if several:  # a kernel is a hundred times the size of its curve
                _ = summary.inversion.fitted
                for kernel in summary.inversion.kernels:
                    release(kernel)
        own(1, 1)
    return Series(followed(summaries), failures)
