"""Drawing schedules, and the search for the fewest increments that will do."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from math import ceil, log, prod

import numpy as np

from nmrlib._types import Array, Shape
from nmrlib.recovery.rehearsal._result import Trial, generator
from nmrlib.recovery.rehearsal._samplings import EARLY, SAMPLINGS, draw, most_points, shortened
from nmrlib.recovery.rehearsal._scoring import SHARE, Score, Targets
from nmrlib.recovery.rehearsal._strips import Strips
from nmrlib.sampling import Schedule

RUN = ceil(log(0.05) / log(SHARE))
"""The schedules that must pass in a row: 29. Where under nine in ten pass, that happens less than
one time in twenty. Many settings are tried, so nine of ten would recommend a lucky one."""
_COMPARED = {1: (1 / 8, 1 / 4, 1 / 2, 3 / 4), 2: (1 / 32, 1 / 16, 1 / 8, 1 / 4)}
"""The coverages at which all the samplings are tried, by the number of indirect dimensions."""
FEWEST = 4
"""No shorter experiment is tried."""


def compared_counts(grid: Shape) -> list[int]:
    """The counts at which all the samplings are tried."""
    return sorted({max(FEWEST, round(share * prod(grid))) for share in _COMPARED[len(grid)]})


def _ladder(grid: Shape) -> list[int]:
    """The counts that may be recommended. They double in eight steps, up to 15/16 of the grid."""
    size = prod(grid)
    halvings = range(size.bit_length())
    counts = {round(size * step / 16 / 2**k) for step in range(8, 16) for k in halvings}
    return sorted(count for count in counts if FEWEST <= count < size)


class Search:
    """The scores of every schedule drawn so far, by sampling and count."""

    def __init__(
        self,
        grid: Shape,
        strips: Strips,
        targets: Targets,
        seed: int,
        tick: Callable[[], None],
    ) -> None:
        self._grid, self._strips, self._targets = grid, strips, targets
        self._seed, self._tick = seed, tick
        self._scores: dict[tuple[str, int], list[Score]] = {}
        self._stopped: dict[int, Array] = {}

    def _spectrum(self, sampling: str, count: int, rng: np.random.Generator) -> Array:
        if sampling != EARLY:
            self._tick()
            return self._strips.spectrum(draw(sampling, self._grid, count, rng))
        if count not in self._stopped:  # its draws differ only in the reference's noise
            self._stopped = {count: self._strips.stopped(shortened(self._grid, count))}
        return self._stopped[count]

    def _score(self, sampling: str, count: int, number: int) -> Score:
        scores = self._scores.setdefault((sampling, count), [])
        while len(scores) <= number:
            rng = generator(self._seed, sampling, count, len(scores))
            scores.append(self._targets.score(self._spectrum(sampling, count, rng), rng))
        return scores[number]

    def _passes(self, score: Score) -> bool:
        return score.height_error <= self._targets.tolerance

    def compare(self, samplings: Sequence[str], count: int, draws: int) -> None:
        """Draw so many schedules of each sampling that can use this much time."""
        for sampling in samplings:
            if count <= most_points(sampling, self._grid):
                self._score(sampling, count, draws - 1)

    def holds(self, sampling: str, count: int) -> bool:
        """Whether a whole run of schedules passes. It ends at the first that fails."""
        return count <= most_points(sampling, self._grid) and all(
            self._passes(self._score(sampling, count, number)) for number in range(RUN)
        )

    def fewest(self, samplings: Sequence[str]) -> Trial | None:
        """Climb until a sampling holds: failing takes a draw or two, but passing a whole run."""
        hopeless = dict.fromkeys(samplings, 0)
        for (sampling, count), scores in self._scores.items():
            if sampling in hopeless and np.mean([*map(self._passes, scores)]) < 0.5:
                hopeless[sampling] = max(hopeless[sampling], count)
        for count in _ladder(self._grid):
            for sampling in samplings:
                if count > hopeless[sampling] and self.holds(sampling, count):
                    return self._trial(sampling, count)
        return None

    def best_schedule(self, trial: Trial) -> Schedule:
        """The draw with the least error."""
        rng = generator(self._seed, trial.sampling, trial.count, int(trial.height_error.argmin()))
        return draw(trial.sampling, self._grid, trial.count, rng)

    def _trial(self, sampling: str, count: int) -> Trial:
        scores = self._scores[sampling, count]
        figures = {f.name: np.array([getattr(s, f.name) for s in scores]) for f in fields(Score)}
        passed = np.array([*map(self._passes, scores)])
        return Trial(sampling, count, count / prod(self._grid), passed, **figures)

    def trials(self) -> tuple[Trial, ...]:
        """Every setting that was tried, by count."""
        order = sorted(self._scores, key=lambda key: (key[1], list(SAMPLINGS).index(key[0])))
        return tuple(self._trial(*key) for key in order)
