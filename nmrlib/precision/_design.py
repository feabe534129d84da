"""Choosing the grid points that minimise a Cramér-Rao bound, by exchanging points."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from nmrlib._types import Array, Progress, Seed, Shape
from nmrlib.precision._bounds import schedule_crlb
from nmrlib.precision._modes import Modes, components, flatten, selected
from nmrlib.sampling import Schedule, as_grid, grid_text, nus

MAX_DERIVATIVES = 6 * 10**7
_PATIENCE = 25
"""Rounds in a row with no gain after which a search ends."""
_STARTS = 3
"""Schedules of each method from which the best is taken as the start."""
_MOST_OUT, _MOST_IN, _MOST_TRIALS = 24, 48, 8
"""In each round: points that may leave, points that may come in, and exchanges worked out."""
_LEAST_GAIN = 1e-6
_RIDGE = 1e-13
"""Keeps a scaled Fisher matrix invertible."""
_WATCHED_SIDELOBES = 48
_CAP_CANDIDATES = 40
"""Points on each side of an exchange, in a round that flattens the sidelobes."""
_SIDELOBE_POWER = 8
"""The sum of this power of the sidelobes is a smooth stand-in for the tallest."""
_REFERENCES = 31
"""Poisson-gap schedules that a design is compared with."""


class _Criterion:
    """The mean, over scenarios and targets, of the logarithm of the summed variances."""

    def __init__(self, scenarios: Sequence[Modes], grid: Shape, targets: Sequence[str]) -> None:
        times = np.indices(grid).reshape(len(grid), -1).T
        self._groups = []
        for size in sorted({len(modes) for modes in scenarios}):
            alike = [modes for modes in scenarios if len(modes) == size]
            jacobians = np.array([components(modes, times) for modes in alike])
            # Parameters differ in scale by many decades, so they are evened out for the inverse.
            scale = np.sqrt(np.einsum("sncp,sncp->sp", jacobians, jacobians)) + 1e-150
            picks = np.array([selected(alike[0], target) for target in targets])
            jacobians /= scale[:, None, None]
            self._groups.append((jacobians, picks / scale[:, None] ** 2))
        self._terms = len(scenarios) * len(targets)

    def information(self, points: Array) -> list[Array]:
        """The Fisher matrices for each row of points: (scenarios, rows, parameters, parameters)."""
        picked = (
            j[:, points].reshape(len(j), len(points), -1, j.shape[-1]) for j, _ in self._groups
        )
        return [rows.swapaxes(-1, -2) @ rows for rows in picked]

    @staticmethod
    def _inverse(information: Array) -> Array:
        return np.linalg.inv(information + _RIDGE * np.eye(information.shape[-1]))

    def value(self, information: list[Array]) -> Array:
        """The criterion for each row."""
        total = 0.0
        for each, (_, weights) in zip(information, self._groups, strict=True):
            variances = np.abs(self._inverse(each).diagonal(0, -1, -2))
            total += np.log(variances @ weights.swapaxes(1, 2)).sum(axis=(0, 2))
        return np.asarray(total) / self._terms

    def sensitivity(self, information: list[Array]) -> Array:
        """How fast the criterion falls as weight is added at each grid point."""
        total = 0.0
        for each, (jacobians, weights) in zip(information, self._groups, strict=True):
            inverse = self._inverse(each[:, 0])
            variances = weights @ np.abs(inverse.diagonal(0, 1, 2))[..., None]
            shares, used = (weights / variances).sum(axis=1), weights.any(axis=(0, 1))
            reach = (
                jacobians.reshape(len(inverse), -1, len(used))
                @ (inverse * np.sqrt(shares)[:, None])[..., used]
            )
            total += (
                np.einsum("snp,snp->n", reach, reach).reshape(jacobians.shape[1], -1).sum(axis=1)
            )
        return np.asarray(total) / self._terms


def _sidelobes(chosen: Array, grid: Shape) -> Array:
    lobes = fft.fftn(chosen.reshape(grid) / chosen.sum()).ravel()
    lobes[0] = 0
    return np.asarray(lobes)


def _after_swaps(chosen: Array, grid: Shape, outs: Array, ins: Array) -> Array:
    """The tallest sidelobes' sizes after each exchange: (outs, ins, sidelobes)."""
    lobes = _sidelobes(chosen, grid)
    tallest = np.argsort(-np.abs(lobes))[:_WATCHED_SIDELOBES]
    ks = np.transpose(np.unravel_index(tallest, grid)) / grid
    leaving, coming = (
        np.exp(-2j * np.pi * np.transpose(np.unravel_index(p, grid)) @ ks.T) / chosen.sum()
        for p in (outs, ins)
    )
    return np.abs(lobes[tallest] - leaving[:, None] + coming)


def _swapped(chosen: Array, out: int, into: int) -> Array:
    chosen = chosen.copy()
    chosen[[out, into]] = False, True
    return chosen


def _movable(chosen: Array) -> tuple[Array, Array]:
    """The points that may leave, which the origin never does, and those that may come in."""
    return np.flatnonzero(chosen)[1:], np.flatnonzero(~chosen)


def _under_cap(chosen: Array, grid: Shape, cap: float, rng: np.random.Generator) -> Array:
    """Flatten the sidelobes until they are all within the cap."""
    idle, lobes = 0, np.abs(_sidelobes(chosen, grid))
    while lobes.max() > cap:
        outs, ins = (rng.permutation(side)[:_CAP_CANDIDATES] for side in _movable(chosen))
        if idle == 4 * _PATIENCE or not outs.size:
            welch = np.sqrt((1 / chosen.mean() - 1) / (chosen.size - 1))
            raise ValueError(
                f"No schedule of {chosen.sum()} points from {grid_text(grid)} was found with a "
                "coherence under "
                f"{cap:g}. The search reached {lobes.max():.3f}, and none can be under {welch:.3f}."
            )
        best = np.unravel_index(
            (_after_swaps(chosen, grid, outs, ins) ** _SIDELOBE_POWER).sum(axis=-1).argmin(),
            (outs.size, ins.size),
        )
        trial = _swapped(chosen, outs[best[0]], ins[best[1]])
        trial_lobes, idle = np.abs(_sidelobes(trial, grid)), idle + 1
        if np.sum(trial_lobes**_SIDELOBE_POWER) < np.sum(lobes**_SIDELOBE_POWER):
            chosen, lobes, idle = trial, trial_lobes, 0
    return chosen


def _exchange(
    criterion: _Criterion,
    chosen: Array,
    grid: Shape,
    cap: float | None,
    rng: np.random.Generator,
    progress: Progress | None,
) -> Array:
    information = criterion.information(np.flatnonzero(chosen)[None])
    value, sensitivity, idle, limit = (
        criterion.value(information)[0],
        criterion.sensitivity(information),
        0,
        12 * int(chosen.sum()) + 200,
    )
    for done in range(1, limit + 1):
        # The least useful points are offered for the most useful; after a failure, others are.
        outs, ins = _movable(chosen)
        outs, ins = (
            (rng.permutation(outs), rng.permutation(ins))
            if idle
            else (outs[np.argsort(sensitivity[outs])], ins[np.argsort(-sensitivity[ins])])
        )
        outs, ins = outs[:_MOST_OUT], ins[:_MOST_IN]
        gains = sensitivity[ins] - sensitivity[outs, None]
        if cap is not None:
            gains[_after_swaps(chosen, grid, outs, ins).max(axis=-1, initial=0) > cap] = -np.inf
        ranked = np.argsort(-gains, axis=None)[:_MOST_TRIALS]
        i, j = np.unravel_index(ranked[np.isfinite(gains.flat[ranked])], gains.shape)
        idle += 1
        if i.size:
            leaving, coming = (
                criterion.information(outs[i, None]),
                criterion.information(ins[j, None]),
            )
            trials = [now - a + b for now, a, b in zip(information, leaving, coming, strict=True)]
            values = criterion.value(trials)
            for best in np.argsort(values)[: np.sum(values < value - _LEAST_GAIN)]:
                trial = _swapped(chosen, outs[i[best]], ins[j[best]])
                if cap is None or np.abs(_sidelobes(trial, grid)).max() <= cap:
                    chosen, value, information = (
                        trial,
                        values[best],
                        [each[:, [best]] for each in trials],
                    )
                    sensitivity, idle = criterion.sensitivity(information), 0
                    break
        if progress:
            progress(limit if idle >= _PATIENCE else done, limit)
        if idle >= _PATIENCE:
            break
    return chosen


def design_schedule(
    modes: Modes | Sequence[Modes],
    grid: int | Sequence[int],
    count: int,
    target: str | Sequence[str] = "damping",
    rng: Seed = None,
    *,
    max_coherence: float | None = None,
    progress: Progress | None = None,
) -> Schedule:
    """Choose the grid points that minimise a Cramér-Rao bound.

    The search exchanges points, and finds a local minimum. The origin is always measured.

    Parameters
    ----------
    modes : Modes or sequence of Modes
        With rates per dwell. Given several sets, as from `draw_prior`, the geometric mean over them
        is minimised, so that one unlucky set does not decide everything.
    grid : int or sequence of int
        The grid's size in each of the modes' dimensions.
    count : int
        The number of points to measure.
    target : str or sequence of str, default "damping"
        One of `PARAMETERS` or several. Each one's variances are summed over the modes.
    rng : int or numpy.random.Generator, optional
        The seed, or the source, of the random numbers.
    max_coherence : float, optional
        A cap on the coherence. With none, the result may suit fitting well and reconstruction
        badly.
    progress : callable, optional
        Called with the work done so far and the work there is in all.

    Returns
    -------
    Schedule
        A NUS schedule of `count` points.

    Raises
    ------
    ValueError
        If the points cannot identify the modes, no schedule is found under the cap, or the problem
        is too large.

    Examples
    --------
    >>> from nmrlib.precision import Modes
    >>> modes = Modes(amplitude=1, phase=0, damping=-0.05, frequency=0.2)
    >>> schedule = design_schedule(modes, 64, 12, "damping", rng=1)
    >>> relative_variance(modes, schedule) < 1  # it beats Poisson-gap sampling
    True
    """
    scenarios, shape = [modes] if isinstance(modes, Modes) else list(modes), as_grid(grid)
    targets, rng = [target] if isinstance(target, str) else list(target), np.random.default_rng(rng)
    if not scenarios or not targets or any(each.dimensions != len(shape) for each in scenarios):
        raise ValueError(
            f"A design needs a target, and modes with the grid's {len(shape)} dimensions."
        )
    if max_coherence is not None and not max_coherence > 0:
        raise ValueError(f"The cap on coherence must be above 0, not {max_coherence}.")
    size = int(np.prod(shape)) * 2 ** len(shape) * sum(flatten(each).size for each in scenarios)
    if size > MAX_DERIVATIVES:
        raise ValueError(
            f"This design would hold {size:,} derivatives; the limit is {MAX_DERIVATIVES:,}. Use "
            "fewer modes or a smaller grid."
        )
    starts = [
        nus(shape, count=count, method=m, origin=True, rng=rng)
        for m in ("poisson-gap", "random")
        for _ in range(_STARTS)
    ]
    for each in scenarios:
        if lost := schedule_crlb(each, starts[0], 1).unidentified:
            raise ValueError(
                f"{count} points cannot identify the "
                f"{lost[0]}{f' or {len(lost) - 1} other parameters' * (len(lost) > 1)}. "
                "Modes may coincide or be too many, or the points be too few."
            )
    masks = np.array([start.mask[..., 0].ravel() for start in starts])
    if masks.all():
        return starts[0]
    criterion = _Criterion(scenarios, shape, targets)
    chosen = masks[
        criterion.value(
            criterion.information(np.nonzero(masks)[1].reshape(len(masks), -1))
        ).argmin()
    ]
    if max_coherence is not None:
        chosen = _under_cap(chosen, shape, max_coherence, rng)
    chosen = _exchange(criterion, chosen, shape, max_coherence, rng, progress)
    return Schedule.from_points(np.argwhere(chosen.reshape(shape)), shape)


def relative_variance(
    modes: Modes | Sequence[Modes], schedule: Schedule, target: str = "damping"
) -> float:
    """Compare a schedule's bound with that of Poisson-gap schedules that take as long.

    Modes are summed and sets of them averaged as in `design_schedule`. Judge a design on other
    draws of its prior than those that it was made for.

    Parameters
    ----------
    modes : Modes or sequence of Modes
        With rates per dwell.
    schedule : Schedule
        The one to judge.
    target : str, default "damping"
        One of `PARAMETERS`.

    Returns
    -------
    float
        Its bound on the variance over the median of 31 Poisson-gap schedules. Below 1 is better.
    """
    scenarios = [modes] if isinstance(modes, Modes) else modes
    selected(scenarios[0], target)  # refuses an unknown name
    count = max(1, round(schedule.count / schedule.mask.shape[-1]))
    references = [
        nus(schedule.shape, count=count, method="poisson-gap", rng=seed)
        for seed in range(_REFERENCES)
    ]
    ours, *theirs = (
        np.mean([np.log(getattr(schedule_crlb(each, s, 1), target).sum()) for each in scenarios])
        for s in (schedule, *references)
    )
    if np.isinf(typical := np.median(theirs)):
        raise ValueError(f"A Poisson-gap schedule of {count} points cannot identify these modes.")
    return float(np.exp(ours - typical))
