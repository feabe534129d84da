"""Choosing α: the S-curve, the Butler-Reeds-Dawson rule and generalised cross-validation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nmrlib._types import Array, Progress
from nmrlib.decisions import warn
from nmrlib.display import Shown, number
from nmrlib.relaxometry.solvers._newton import Solution, solve, solve_shifted
from nmrlib.relaxometry.solvers._problem import Operator, Target

HEEL = 0.1
_STEPS = 29
"""Half-decades of α to try, down from the largest eigenvalue."""
_HOPELESS = 30
"""A least misfit this many times the noise's is a wrong model, which BRD must not call noise."""


@dataclass(frozen=True, eq=False)
class Curve(Shown):
    """What the rules for α look at.

    Attributes
    ----------
    alpha : ndarray
        The values tried, rising.
    misfit : ndarray
        χ, the residual's norm in the compressed space, in the data's units.
    slope : ndarray
        d log χ / d log α. The S-curve's heel is where it falls to 0.1.
    gcv : ndarray
        The score of generalised cross-validation.
    target : float
        The χ that noise alone would give, at which the BRD rule aims.
    """

    alpha: Array
    misfit: Array
    slope: Array
    gcv: Array
    target: float


@dataclass(frozen=True)
class _Point:
    solution: Solution
    misfit: float
    slope: float
    gcv: float
    freedom: float
    """How many of the values the fit has used up."""


class Path:
    """The solutions for falling α, followed until the fit stops improving."""

    def __init__(self, operator: Operator, target: Target, progress: Progress | None) -> None:
        self._operator, self._target = operator, target
        aim = target.noise * np.sqrt(operator.size + operator.idle)
        self._points: list[_Point] = []
        for step in range(_STEPS):
            near = self._points[-1].solution if step else None
            self._points.append(point := self._at(operator.largest / 10 ** (step / 2), near))
            if progress:
                progress(step + 1, _STEPS)
            # A plateau far above the noise may only be a pause between two falls.
            if step >= 4 and point.slope < (3e-3 if point.misfit < 2 * aim else 3e-4):
                break
        self._points.reverse()
        columns = np.transpose([(p.solution.alpha, p.misfit, p.slope, p.gcv) for p in self._points])
        self.curve = Curve(columns[0], columns[1], columns[2], columns[3], float(aim))
        self.notes: list[str] = []
        """Where `choose` had to depart from the rule as published."""

    def _at(self, alpha: float, near: Solution | None) -> _Point:
        operator, target = self._operator, self._target
        solution = solve(operator, target.values, alpha, near)
        residual, gram = alpha * solution.dual, operator.gram(solution.density > 0)
        unfitted = alpha * solve_shifted(gram, alpha, np.eye(operator.size))
        square = residual @ residual + operator.idle * target.noise**2
        spare = max(operator.count - operator.size + unfitted.trace(), 1e-9)
        return _Point(
            solution,
            misfit=float(np.sqrt(square)),
            slope=float((residual @ residual - residual @ unfitted @ residual) / square),
            gcv=float(operator.count * (residual @ residual + target.outside) / spare**2),
            freedom=float(operator.size - unfitted.trace()),
        )

    def _crossing(self, above: Callable[[_Point], bool]) -> Solution | None:
        """The least α at which a condition holds, if that lies within the path."""
        first = next((i for i, point in enumerate(self._points) if above(point)), 0)
        if first == 0:
            return None
        low, high = self._points[first - 1].solution, self._points[first].solution
        for _ in range(6):
            middle = self._at(float(np.sqrt(low.alpha * high.alpha)), high)
            low, high = (low, middle.solution) if above(middle) else (middle.solution, high)
        return high

    def _brd(self) -> Solution | None:
        """Fit as closely as the noise, judging that from the closest fit if it is out of reach."""
        closest, aim = self._points[0], self.curve.target
        if closest.misfit < aim:
            found = self._crossing(lambda point: point.misfit >= aim)
            if found and np.interp(found.alpha, self.curve.alpha, self.curve.slope) < HEEL / 10:
                warn(
                    f"The BRD rule only just reaches the noise, at α = {number(found.alpha)}, "
                    "where the fit hardly depends on α. Peaks may be split; try the S-curve "
                    "(`alpha`)."
                )
            return found
        entries = self._operator.size + self._operator.idle
        spare = entries - closest.freedom
        if closest.slope >= HEEL or spare < 1 or closest.misfit > _HOPELESS * aim > 0:
            return None
        # χ²/spare is the usual estimate of a variance from a fit, and takes the place of σ².
        raised = closest.misfit * np.sqrt(entries / spare)
        if found := self._crossing(lambda point: point.misfit >= raised):
            cause = (
                f"The closest fit leaves {closest.misfit / aim:.2f} times the misfit of noise alone"
                if aim
                else "There are too few points to measure the noise apart from the fit"
            )
            self.notes.append(
                f"{cause}, so the BRD rule took all that no fit removes as noise, and aimed "
                f"{raised / closest.misfit - 1:.1%} above the least misfit."
            )
        return found

    def choose(self, rule: str) -> tuple[Solution, str]:
        """Return the solution and the rule that found it, warning if it is not this one."""
        curve, found = self.curve, None
        if rule == "brd":
            found = self._brd()
            cause = "no α brings the residual to the level that the noise predicts"
        elif rule == "gcv":
            best = int(curve.gcv.argmin())
            if 0 < best < len(curve.gcv) - 1:
                near = self._points[best].solution
                tried = (self._at(near.alpha * 10 ** (i / 8), near) for i in range(-3, 4))
                found = min(tried, key=lambda point: point.gcv).solution
            cause = "its score is least where the search for α ends, so a minimum may lie beyond"
        if found:
            return found, rule
        if rule != "s-curve":
            warn(f"The {rule.upper()} rule failed: {cause}. The S-curve was used instead.")
        if found := self._crossing(lambda point: point.slope >= HEEL):
            return found, "s-curve"
        exact = curve.slope[0] >= HEEL
        cause = (
            "the fit improves down to the least α tried, as it does with no noise or very few "
            "points"
            if exact
            else "no α fits much better than an empty map. The data may not suit the kernels"
        )
        warn(f"The S-curve has no heel: {cause}.")
        return self._points[0 if exact else -1].solution, "none"
