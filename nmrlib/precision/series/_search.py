"""Finding peaks in what the model has left, and fitting until there are no more."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from nmrlib._types import MEDIAN_DEVIATE, Array, Progress
from nmrlib.precision.series._blends import part_blends
from nmrlib.precision.series._model import LEASH, Model
from nmrlib.precision.series._points import Points
from nmrlib.precision.series._strips import Strip, cores

DETECTED = 5.5
"""The signal-to-noise ratio at which a peak that nobody listed is believed."""
_MISFIT, _BESIDE = 0.25, 0.06
"""A new peak must be the first, over the root of the rows' number, of any peak in its columns, and
the second of one that it touches. Anything smaller may be that peak's misfit."""
_ARTEFACTS = 0.5
"""What is under this share of the tallest residual in its column waits until that is fitted."""
_SAME, _SHORT_LEASH = 0.35, 0.4
_TOUCHING, _ALIKE = 2.0, 1.5
_RELEVANT = 8.0
"""A peak that is further than so many widths from every listed peak's column is left out."""
_ROWS_FOR_A_PEAK = 4
"""Overlapping peaks need so many measured rows each."""
_MOST_ROUNDS, _MOST_PEAKS = 14, 3000
_TRIAL_ROUNDS, _WORSE = 3, 1.05
"""After so many rounds, a residual that grows by this factor ends the search."""
_ROUGH, _FINE = 6, 25
"""Steps for each strip, while peaks are still being found and afterwards."""


def profile(model: Model) -> tuple[Array, float]:
    """How the median peak's amplitude goes from plane to plane, and roughly that curve's error."""
    strengths = model.strengths()
    if not (strong := strengths >= max(model.present, 0.2 * np.median(np.r_[strengths, 0]))).any():
        power = np.einsum("pr,prc,prc->p", model.noise.weights, model.residual, model.residual)
        return np.eye(len(power))[power.argmax()], 1.0
    amplitudes = model.amplitudes[:, strong]
    tallest = np.median(np.abs(amplitudes) / np.linalg.norm(amplitudes, axis=0), axis=1).argmax()
    usual = np.quantile(amplitudes / amplitudes[tallest], 0.5, axis=1, method="lower")
    return usual, float(2 / np.median(strengths[strong]) / strong.sum() ** 0.25)


def survey(model: Model) -> tuple[Array, Array, float]:
    """The signal-to-noise ratio of a typical peak at each place in the residual.

    Also the t1 frequencies of its rows, and how many measured rows stand behind it in effect.
    """
    points, noise, axis = model.points, model.noise, model.points.columns
    count = int(np.ceil(4 * points.period / model.widths[0]))
    tried = (np.arange(count) / count - 0.5) * points.period
    down = points.rows.lines(model.typical.at(np.c_[tried, 0 * tried])[:, 0])
    middle = model.typical.at(np.array([[0, axis.frequencies[axis.size // 2]]]))[:, 1]
    across, weights = axis.lines(middle), noise.weights * profile(model)[0][:, None]
    summed = np.einsum("pr,prc->rc", weights, model.residual)
    length = fft.next_fast_len(2 * axis.size)
    matched = fft.irfft(fft.rfft(summed, length) * fft.rfft(across, length).conj(), length)
    matched = np.roll(matched, axis.size // 2, axis=1)[:, : axis.size]
    shares = down**2 * np.sum(weights**2 * noise.variances, axis=0)
    errors = np.sqrt(shares.sum(axis=1) * np.sum(across**2) * model.redundancy(across))
    mean = shares.mean(axis=0)
    return down @ matched / (errors[:, None] + 1e-300), tried, mean.sum() ** 2 / np.sum(mean**2)


def _candidates(model: Model, listed: Array, dropped: Array) -> Array:
    """The frequencies of peaks to add, other than those that were tried and `dropped`.

    Only the tallest in each run of columns is taken, since the rest may be its artefacts.
    """
    ratios, tried, rows = survey(model)
    sizes, columns = np.abs(ratios), model.points.columns.frequencies
    # Peaks that are not yet modelled raise a column's scatter as t1 noise does, and the more so
    # the fewer the rows.
    scatter = np.median(sizes, axis=0) / MEDIAN_DEVIATE
    needed = np.maximum(min(DETECTED, 0.45 * np.sqrt(rows)) * scatter, DETECTED)
    padded = np.pad(sizes, [(0, 0), (1, 1)], constant_values=np.inf)
    tops = (sizes > needed) & (sizes >= padded[:, :-2]) & (sizes > padded[:, 2:])
    tops &= (sizes >= np.roll(sizes, 1, axis=0)) & (sizes > np.roll(sizes, -1, axis=0))
    tops &= sizes > _ARTEFACTS * sizes.max(axis=0)
    down, across = np.nonzero(tops)
    order = np.argsort(-sizes[tops])
    places, heights = np.c_[tried[down], columns[across]][order], sizes[tops][order]

    offsets = np.abs(model.offsets(places, model.frequencies))
    misfit = np.maximum(
        _in_column(rows) / np.maximum(offsets[..., 1] / _TOUCHING, 1) ** 2,
        _BESIDE / np.maximum(np.linalg.norm(offsets, axis=-1) / _TOUCHING, 1) ** 2,
    )
    good = heights > np.max(misfit * model.strengths(), axis=1, initial=0)
    good &= np.sum(offsets[..., 1] < 0.5, axis=1) < model.points.counts.shape[1] / _ROWS_FOR_A_PEAK
    good &= (model.distances(places, dropped) > 0.5).all(axis=1)
    if len(listed):
        good &= (np.abs(model.offsets(places, listed)[..., 1]) < _RELEVANT).any(axis=1)
    found: list[int] = []
    for i in np.flatnonzero(good).tolist():
        apart = np.abs(places[found, 1] - places[i, 1]) / model.widths[1]
        if (heights[i] > heights[found] / np.maximum(apart, 1) ** 2).all():
            found.append(i)
    return np.asarray(places[found])


def _in_column(rows: float) -> float:
    """The share of a peak that its misfit may put anywhere in its columns, through the schedule."""
    return _MISFIT / float(np.sqrt(rows))


def _needless(model: Model) -> Array:
    """Mark the unlisted peaks that are too faint, or that only mend a stronger one's shape."""
    strengths = model.strengths()
    distances = model.distances(model.frequencies, model.frequencies)
    outranks = (strengths > strengths[:, None]) | (model.listed >= 0)
    mending = (distances < _SAME) | (
        (distances < 1) & (strengths[:, None] < _BESIDE / 2 * strengths)
    )
    gone = (strengths < model.present) | (outranks & mending).any(axis=1)
    # Of two that cancel, neither means anything alone.
    opposed = (model.amplitudes.T @ model.amplitudes < 0) & (distances < 1)
    alike = np.abs(np.log((strengths[:, None] + 1e-9) / (strengths + 1e-9))) < np.log(_ALIKE)
    return np.asarray((model.listed < 0) & (gone | (opposed & alike).any(axis=1)))


def _release(model: Model) -> Array:
    """Free the peaks that have run to the end of their leashes, and return where they were.

    A listed one has found some other peak, so its own place gets a new line that cannot follow.
    """
    moved = np.abs(model.frequencies - model.anchors) / model.widths
    strayed = (moved.max(axis=1) > 0.9 * LEASH) & (model.leashes == LEASH)
    lost = strayed & (model.listed >= 0)
    places, entries = model.anchors[lost], model.listed[lost]
    model.anchors[strayed], model.listed[strayed] = model.frequencies[strayed], -1
    changed = model.frequencies[strayed]
    model.add(places, entries, _SHORT_LEASH)
    return np.asarray(changed)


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
        model.add(_candidates(model, listed, listed))
    model.start()
    return model


def typical_lines(points: Points, listed: Array) -> Model:
    """A model with no peaks, which knows from a rough fit what a typical line looks like."""
    rough = _seeded(Model.empty(points), listed)
    sweep(rough, _ROUGH)
    rough.learn()
    return Model.empty(points, rough.typical)


def fit_all(model: Model, listed: Array, progress: Progress | None) -> bool:
    """Fit the listed peaks, and every other that shows itself beside them.

    Return False if more lines made the fit worse, as when the peaks are nothing like one line.
    """
    _seeded(model, listed)
    spent, around, dropped = 0.0, None, np.empty((0, 2))

    blends_tried, least, steady = False, np.inf, True

    def report(share: float) -> None:
        if progress:  # the rounds are not known beforehand, so each takes a part of what is left
            progress(round(1000 * (1 - 0.75 ** (spent + share))), 1000)

    for round_ in range(_MOST_ROUNDS):
        unsettled = sweep(model, _ROUGH, around, report)
        spent += 1 if around is None else 0.5
        model.learn()
        model.level()
        least = min(least, left := float(np.linalg.norm(model.residual)))
        if not (steady := round_ < _TRIAL_ROUNDS or left < _WORSE * least):
            break
        gone = _needless(model)
        changed = model.frequencies[gone | unsettled]
        dropped = np.r_[dropped, model.anchors[gone]]
        model.remove(gone)
        # A listed peak that has only just begun to move would look like a new one.
        new = _candidates(model, listed, dropped) if round_ or not len(listed) else dropped[:0]
        released = _release(model)
        model.add(new[: max(0, _MOST_PEAKS - len(model.listed))])
        around = np.r_[changed, new, released][:, 1] if round_ else None
        if round_ and not (len(new) or len(released) or gone.any()):
            if blends_tried or not len(parted := part_blends(model)):
                break
            around, blends_tried = parted[:, 1], True
    sweep(model, _FINE if steady else _ROUGH, None, report)
    model.level()
    if progress:
        progress(1000, 1000)
    return steady
