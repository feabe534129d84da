"""For each lab, a problem whose numbers differ from student to student.

Some numbers stand only in the questions' words, so that a classmate's code gives wrong answers.
"""

from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np
from numpy.linalg import norm

from nmrlib._types import Array
from nmrlib.labs._checking import find_step
from nmrlib.labs._step import Function, Random


@dataclass(frozen=True)
class Problem:
    """The setting in words, the code that defines its data, and the questions with answers."""

    text: str
    given: str
    answers: dict[str, SupportsFloat]


def _right(step: str) -> Function:
    return find_step(step).right


def _uniform(rng: Random, low: float, high: float) -> float:
    """Rounded, so that the text holds the exact value."""
    return float(f"{rng.uniform(low, high):.3g}")


def _some(rng: Random, count: int, size: int) -> Array:
    return np.sort(rng.choice(size, count, replace=False))


def _array(name: str, value: Array) -> str:
    start = f"{name} = np.array("
    text = np.array2string(value, 80, separator=", ", prefix=start).replace("nan", "np.nan")
    return f"{start}{text})"


def _point_spread(rng: Random) -> Problem:
    N, height = int(rng.integers(80, 128)), _uniform(rng, 0.1, 0.4)
    times, (strong, weak) = _some(rng, 24, N), rng.choice(N, 2, replace=False)
    mask, x = _right("1.1")(times, N), np.zeros(N)
    x[[strong, weak]] = 1, height
    return Problem(
        f"You measure at `my_times`, on a grid of {N} points. The true spectrum is 1 in bin "
        f"{strong}, {height} in bin {weak}, and zero elsewhere.",
        _array("my_times", times),
        {
            "What is your schedule's coherence?": _right("1.6")(mask),
            "What magnitude does zero-filling give the weaker peak?": abs(
                _right("1.3")(_right("1.2")(x), mask)[weak]
            ),
        },
    )


def _hypercomplex(rng: Random) -> Problem:
    z, rows = rng.uniform(-2, 2, 4).round(2), _some(rng, 5, 11)
    k1, k2, other = int(rng.integers(1, 5)), int(rng.integers(1, 8)), int(rng.integers(5, 11))
    fid = _right("2.4")(k1, k2, 11, 8) @ _right("2.3")(z).T
    fid[np.setdiff1d(range(11), rows)] = 0
    return Problem(
        f"An FID on a grid of 11 × 8 is `my_z` times the wave of bin ({k1}, {k2}). Only the values "
        "of $t_1$ in `my_rows` are measured. Set the rest to zero, and take the spectrum.",
        f"{_array('my_z', z)}\n{_array('my_rows', rows)}",
        {
            "What is the length of `my_z` times its conjugate, as a vector of four numbers?": norm(
                _right("2.1")(z, _right("2.2")(z))
            ),
            f"What is the length of the artefact in bin ({other}, {k2})?": norm(
                _right("2.6")(fid)[other, k2]
            ),
        },
    )


def _coherence(rng: Random) -> Problem:
    # On a prime grid no peak is invisible, and the hPSF that is asked for cannot be zero.
    N = int(rng.choice([23, 29, 31]))
    cosines, (k, l) = _some(rng, N // 2, N), 1 + _some(rng, 2, N // 2)
    first = np.isin(np.arange(N), cosines)
    A = _right("3.2")(np.column_stack([first, ~first]))
    return Problem(
        f"An RPD schedule has {N} times. It measures the cosine at `my_times`, and the sine at "
        "all the others.",
        _array("my_times", cosines),
        {
            f"What is hPSF({k}, {l})?": _right("3.4")(A, k, l),
            "What is the coherence?": _right("3.5")(A),
        },
    )


def _soft_thresholding(rng: Random) -> Problem:
    times, bins = _some(rng, 24, 64), rng.choice(64, 3, replace=False)
    height, last = _uniform(rng, 0.2, 0.5), _uniform(rng, 0.01, 0.03)
    x = np.zeros((1, 64))
    x[0, bins] = 1, 0.7, height
    y = _right("4.1")(x, times)
    found = _right("4.5")(y, times, 64, np.geomspace(0.3, last, 30))
    return Problem(
        f"A spectrum has one row of 64 bins. It is 1 in bin {bins[0]}, 0.7 in bin {bins[1]}, "
        f"{height} in bin {bins[2]}, and zero elsewhere. You measure at `my_times`, with no noise.",
        _array("my_times", times),
        {
            "What magnitude does `adjoint` give the weakest peak?": abs(
                _right("4.2")(y, times, 64)[0, bins[2]]
            ),
            f"What magnitude does `ist` give it, with `np.geomspace(0.3, {last}, 30)` as the "
            "thresholds?": abs(found[0, bins[2]]),
        },
    )


def _inversion(rng: Random) -> Problem:
    cells, height = rng.choice(8, (2, 2), replace=False), _uniform(rng, 0.3, 0.9)
    alpha = _uniform(rng, 0.05, 0.5)
    K = _right("5.1")(np.geomspace(0.01, 1, 12), np.geomspace(0.02, 0.5, 8))
    F = np.zeros((8, 8))
    F[tuple(cells.T)] = 1, height
    M, U = _right("5.2")(K, F, K), _right("5.3")(K, 3)
    X = _right("5.4")(M, U, U)
    found = _right("5.7")(_right("5.5")(K, K, U, U), X.ravel(), alpha, 50)
    (a, b), (c, d) = cells
    return Problem(
        "Both kernels of a T₂–T₂ experiment are `decay_kernel(my_tau, my_T)`. The map is 1 at "
        f"`[{a}, {b}]`, {height} at `[{c}, {d}]`, and zero elsewhere. There is no noise. Compress "
        "the data $M$ to $X$, with the rank 3 on both sides.",
        "my_tau, my_T = np.geomspace(0.01, 1, 12), np.geomspace(0.02, 0.5, 8)",
        {
            "How much is lost? Give the root of the sum of squares of $M - U_1 X U_2^\\top$.": norm(
                M - U @ X @ U.T
            ),
            f"What is the map's largest entry after 50 steps, at α = {alpha}?": found.max(),
        },
    )


def _completion(rng: Random) -> Problem:
    data = (rng.uniform(0.5, 2, (6, 2)) @ rng.uniform(0.5, 2, (2, 6))).round(2)
    # Two gaps in each row and column, so that none is lost altogether.
    rows, columns = np.arange(6), rng.permutation(6)
    data[rows, columns] = data[rows, np.roll(columns, 1)] = np.nan
    row, threshold = int(rng.integers(6)), _uniform(rng, 0.2, 1)
    X = _right("6.6")(np.eye(6), np.eye(6), data, threshold, 300)
    return Problem(
        "Complete `my_data`, with `np.eye(6)` as both bases, 300 passes and the threshold "
        f"{threshold}.",
        _array("my_data", data),
        {
            "What is the result's nuclear norm?": _right("6.1")(X),
            f"What does it put in the gap at `[{row}, {columns[row]}]`?": X[row, columns[row]],
        },
    )


def _fisher(rng: Random) -> Problem:
    times, damping = _some(rng, 20, 64), _uniform(rng, -0.06, -0.02)
    noise, neighbour = _uniform(rng, 0.005, 0.02), _uniform(rng, 0.11, 0.13)
    thetas = np.array([[1, 0, damping, 0.1], [1, 0, damping, neighbour]])
    variance = np.full(20, noise)
    alone, together = (_right("7.6")(thetas[:count], times, variance)[0, 3] for count in (1, 2))
    return Problem(
        f"You measure at `my_times`, where the complex noise has the variance {noise}. A mode has "
        f"the amplitude 1, the phase 0, the damping {damping} and the frequency 0.1.",
        _array("my_times", times),
        {
            "What is the error bar of its frequency?": alone,
            f"What is it beside a second unknown mode, the same but for its frequency of "
            f"{neighbour}?": together,
        },
    )


def _point_exchange(rng: Random) -> Problem:
    start, damping = _some(rng, 8, 96), _uniform(rng, -0.05, -0.02)
    J, target = _right("7.2")(np.array([1, 0, damping, 0.1]), np.arange(96)), np.array([2])
    return Problem(
        f"One mode has the amplitude 1, the phase 0, the damping {damping} and the frequency 0.1. "
        "The grid has 96 points, and the only target is the damping.",
        _array("my_start", start),
        {
            "What is the cost of `my_start`?": _right("8.2")(J, start, target),
            "What is the cost of the schedule that `design` reaches from it?": _right("8.2")(
                J, _right("8.6")(J, start, target), target
            ),
        },
    )


def _rates(rng: Random) -> Problem:
    times, neighbour = _some(rng, 12, 64), _uniform(rng, 0.105, 0.13)
    noise, rate = _uniform(rng, 0.02, 0.1), _uniform(rng, 5, 15)
    B = _right("9.1")(np.array([0.1, neighbour]), np.full(2, -0.02), times)
    error = _right("9.3")(B, noise)[0]
    return Problem(
        f"You measure the increments `my_times` at each delay in `my_tau`, with σ = {noise}. Two "
        f"peaks have the damping -0.02, and the frequencies 0.1 and {neighbour}. The first starts "
        f"at the amplitude 2, and relaxes at {rate} s⁻¹.",
        f"{_array('my_times', times)}\nmy_tau = np.array([0, 0.04, 0.08, 0.16])",
        {
            "What is the error bar of the first peak's amplitude?": error,
            "What is the error bar of its rate, in s⁻¹?": _right("9.5")(
                np.array([0, 0.04, 0.08, 0.16]), 2, rate, error
            ),
        },
    )


PROBLEMS = (
    *(_point_spread, _hypercomplex, _coherence, _soft_thresholding),
    *(_inversion, _completion, _fisher, _point_exchange, _rates),
)
