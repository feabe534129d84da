"""Finding peaks in what the model has left, and fitting until there are no more."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from nmrlib._types import MEDIAN_DEVIATE, Array, Progress
from nmrlib.precision.series._model import Model
from nmrlib.precision.series._points import Points
from nmrlib.precision.series._strips import Strip, cores

DETECTED = 5.5
"""The signal-to-noise ratio at which a peak that nobody listed is believed."""
_IN_COLUMN, _BESIDE = 0.015, 0.06
"""A new peak must be this share of any peak in its columns, and this of one that it touches.
Anything smaller may be that peak's misfit."""
_TOUCHING = 2.0
_RELEVANT = 8.0
"""A peak that is further than so many widths from every listed peak's column is left out."""
_ROWS_FOR_A_PEAK = 4
"""Overlapping peaks need so many measured rows each."""
_MOST_ROUNDS, _MOST_PEAKS = 14, 3000
_ROUGH, _FINE = 6, 25
"""Steps for each strip, while peaks are still being found and afterwards."""


def profile(model: Model) -> Array:
    """How a usual peak's amplitude goes from plane to plane."""
    if model.amplitudes.any():
        scaled = model.amplitudes / np.median(model.lone_errors(model.shapes), axis=0)
        return np.asarray(np.linalg.eigh(scaled @ scaled.T)[1][:, -1])
    power = np.einsum("pr,prc,prc->p", model.noise.weights, model.residual, model.residual)
    return np.asarray(np.eye(len(power))[power.argmax()])


def survey(model: Model) -> tuple[Array, Array, float]:
    """The signal-to-noise ratio of a typical peak at each place in the residual.

    Also the t1 frequencies of its rows, and how many measured rows stand behind it in effect.
    """
    points, noise, axis = model.points, model.noise, model.points.columns
    count = int(np.ceil(4 * points.period / model.widths[0]))
    tried = (np.arange(count) / count - 0.5) * points.period
    down = points.rows.lines(model.typical.at(np.c_[tried, 0 * tried])[:, 0])
    middle = model.typical.at(np.array([[0, axis.frequencies[axis.size // 2]]]))[:, 1]
    across, weights = axis.lines(middle), noise.weights * profile(model)[:, None]
    summed = np.einsum("pr,prc->rc", weights, model.residual)
    length = fft.next_fast_len(2 * axis.size)
    matched = fft.irfft(fft.rfft(summed, length) * fft.rfft(across, length).conj(), length)
    matched = np.roll(matched, axis.size // 2, axis=1)[:, : axis.size]
    shares = down**2 * np.sum(weights**2 * noise.variances, axis=0)
    errors = np.sqrt(shares.sum(axis=1) * np.sum(across**2) * model.redundancy(across))
    mean = shares.mean(axis=0)
    return down @ matched / (errors[:, None] + 1e-300), tried, mean.sum() ** 2 / np.sum(mean**2)


def _candidates(model: Model, listed: Array) -> Array:
    """The frequencies of peaks to add: the tallest in each run of columns, as the rest may be its
    artefacts."""
    ratios, tried, rows = survey(model)
    sizes, columns = np.abs(ratios), model.points.columns.frequencies
    places = np.c_[tried[sizes.argmax(axis=0)], columns]
    # Unmodelled peaks raise a column's scatter as t1 noise does, and the more so the fewer the rows.
    scatter = np.median(sizes, axis=0) / MEDIAN_DEVIATE
    needed = np.maximum(min(DETECTED, 0.45 * np.sqrt(rows)) * scatter, DETECTED)
    tops = sizes.max(axis=0)
    padded = np.pad(tops, 1, constant_values=np.inf)
    tall = np.flatnonzero((tops > needed) & (tops >= padded[:-2]) & (tops > padded[2:]))
    strengths, measured = model.strengths(), model.points.counts.any(axis=0).sum()
    found: list[int] = []
    for column in tall[np.argsort(-tops[tall])]:
        if (
            len(listed)
            and np.abs(listed[:, 1] - columns[column]).min() > _RELEVANT * model.widths[1]
        ):
            continue
        offsets = np.abs(model.offsets(places[[column]], model.frequencies)[0])
        misfit = np.maximum(
            _IN_COLUMN / np.maximum(offsets[:, 1] / _TOUCHING, 1) ** 2,
            _BESIDE / np.maximum(np.hypot(*offsets.T) / _TOUCHING, 1) ** 2,
        )
        apart = np.abs(columns[found] - columns[column]) / model.widths[1]
        if (
            tops[column] > np.max(misfit * strengths, initial=0)
            and (tops[column] > tops[found] / np.maximum(apart, 1) ** 2).all()
            and np.sum(offsets[:, 1] < 0.5) < measured / _ROWS_FOR_A_PEAK
        ):
            found.append(column)
    return np.asarray(places[found])


def _needless(model: Model) -> Array:
    """Mark the unlisted peaks that are too faint, or that only mend a stronger one's shape."""
    strengths = model.strengths()
    distances = model.distances(model.frequencies, model.frequencies)
    stronger = (strengths > strengths[:, None]) | ((model.listed >= 0) & (distances > 0))
    mending = (distances < 0.35) | (strengths[:, None] < _BESIDE / 2 * strengths) & (distances < 1)
    return np.asarray(
        (model.listed < 0) & ((strengths < DETECTED - 1) | (stronger & mending).any(1))
    )


def sweep(
    model: Model,
    steps: int,
    around: Array | None = None,
    report: Callable[[float], None] | None = None,
) -> Array:
    """Fit each strip once, or those `around` some direct frequencies. Mark what has not settled."""
    unsettled, strips = np.zeros(len(model.listed), dtype=bool), cores(model)
    for done, core in enumerate(strips, 1):
        apart = np.abs(model.frequencies[core, 1, None] - (0 if around is None else around))
        if around is None or (apart < _TOUCHING * model.widths[1]).any():
            unsettled[core] = not Strip(model, core).refine(steps)
        if report:
            report(done / len(strips))
    return unsettled


def _seeded(model: Model, listed: Array) -> Model:
    if len(listed):
        model.add(listed, np.arange(len(listed)))
    else:
        model.add(_candidates(model, listed))
    return model


def typical_lines(points: Points, listed: Array) -> Model:
    """A model with no peaks, which knows from a rough fit what a typical line looks like."""
    rough = _seeded(Model.empty(points), listed)
    sweep(rough, _ROUGH)
    rough.learn()
    return Model.empty(points, rough.typical)


def fit_all(model: Model, listed: Array, progress: Progress | None) -> None:
    """Fit the listed peaks, and every other that shows itself beside them."""
    _seeded(model, listed)
    spent, around, dropped = 0.0, None, np.empty((0, 2))

    def report(share: float) -> None:
        if progress:  # the rounds are not known beforehand, so each takes a part of what is left
            progress(round(1000 * (1 - 0.75 ** (spent + share))), 1000)

    for round_ in range(_MOST_ROUNDS):
        unsettled = sweep(model, _ROUGH, around, report)
        spent += 1 if around is None else 0.5
        model.learn()
        model.level()
        gone = _needless(model)
        changed = model.frequencies[gone | unsettled, 1]
        dropped = np.r_[dropped, model.anchors[gone]]
        model.remove(gone)
        # A listed peak that has only just begun to move would look like a new one.
        new = _candidates(model, listed) if round_ or not len(listed) else np.empty((0, 2))
        new = new[(model.distances(new, dropped) > 0.5).all(axis=1)]
        model.add(new[: max(0, _MOST_PEAKS - len(model.listed))])
        around = np.r_[changed, new[:, 1]] if round_ else None
        if round_ and not len(new) and not gone.any():
            break
    sweep(model, _FINE, None, report)
    model.level()
