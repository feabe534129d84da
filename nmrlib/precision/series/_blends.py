"""Parting two peaks that were fitted as one.

One flexible line can cover both and leave little. But if they relax differently, their common
centre moves from plane to plane, and that gives them away.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from nmrlib._types import Array
from nmrlib.precision.series._model import Model
from nmrlib.precision.series._strips import Strip

_CHANCE, _LEAST_DRIFT = 1e-5, 0.02
"""A line is tried as two if noise would move it so much this seldom, and by so many widths."""
_APART = 0.35
"""The two start so many widths from it on either side, and must end as far from each other."""
_CURED = 0.3
"""They are kept if this share of the χ² of the movement is left, or less."""
_STEPS, _MOST_TRIED = 15, 60


def _drifts(model: Model, peaks: Array) -> tuple[Array, Array]:
    """Each peak's displacements (K, planes, 2) in widths, and their χ² about its mean place."""
    shapes, amplitudes = model.shapes[peaks], model.amplitudes[:, peaks]
    count, weights = len(peaks), model.noise.weights
    down = model.points.rows.lines(shapes[:, 0], True)[: 2 * count].reshape(2, count, -1)
    across = model.points.columns.lines(shapes[:, 1], True)[: 2 * count].reshape(2, count, -1)
    moves, scores = [], np.zeros(count)
    for rows, columns in (down[1], across[0]), (down[0], across[1]):
        pulls = np.einsum("prk,pr,kr->pk", model.residual @ columns.T, weights, rows) * amplitudes
        sizes = weights @ rows.T**2 * np.sum(columns**2, axis=1) * amplitudes**2 + 1e-300
        move = pulls / sizes - pulls.sum(axis=0) / sizes.sum(axis=0)
        scores += np.sum(move**2 * sizes, axis=0) / model.redundancy(columns)
        moves.append(move * np.sqrt(sizes / sizes.max(axis=0)))  # faint planes say little
    return np.transpose(moves) / model.widths, scores


def _parted(model: Model, k: int, moves: Array) -> Model:
    """A copy of the model, with peak k as two along the way that it moves."""
    arrays = {
        name: each.copy() for name, each in vars(model).items() if isinstance(each, np.ndarray)
    }
    trial = replace(model, **arrays)  # type: ignore[arg-type]
    step = _APART * np.linalg.svd(moves)[2][0] * model.widths
    places = model.frequencies[k] + np.array([step, -step])
    places = places[np.argsort(model.distances(places, model.anchors[[k]])[:, 0])]
    trial.remove(np.arange(len(model.listed)) == k)
    trial.add(places, np.array([model.listed[k], -1]))
    trial.anchors[-2] = model.anchors[k]
    Strip(trial, len(trial.listed) - np.array([2, 1])).refine(_STEPS)
    return trial


def part_blends(model: Model) -> Array:
    """Try each line that moves as two, and return the frequencies of those that were."""
    parted, (planes, count) = [], model.amplitudes.shape
    if planes < 2 or not count:
        return np.empty((0, 2))
    moves, scores = _drifts(model, np.arange(count))
    moving = np.linalg.norm(np.ptp(moves, axis=1), axis=1) > _LEAST_DRIFT
    suspects = np.flatnonzero(moving & (scores > special.chdtri(2 * planes - 2, _CHANCE)))
    for place in model.frequencies[suspects[np.argsort(-scores[suspects])][:_MOST_TRIED]]:
        k = int(model.distances(place[None], model.frequencies).argmin())
        (moves,), (score,) = _drifts(model, np.array([k]))
        if score < special.chdtri(2 * planes - 2, _CHANCE):  # a neighbour was the cause
            continue
        trial = _parted(model, k, moves)
        pair = len(trial.listed) - np.array([2, 1])
        first, second = trial.amplitudes[:, pair].T
        if (
            trial.misfit() < model.misfit()
            and _drifts(trial, pair)[1].sum()
            < max(_CURED * score, special.chdtri(4 * planes, 0.01))
            and trial.distances(*trial.frequencies[pair, None]) > _APART
            and first @ second > 0
        ):
            vars(model).update(vars(trial))
            parted.append(place)
    return np.reshape(parted, (-1, 2))
