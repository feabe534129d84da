"""What is expected of a spectrum before it is measured, as sets of modes to average over."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrlib._types import Array, Seed
from nmrlib.decisions import Decided
from nmrlib.precision._modes import Modes

_SCENARIOS = 16


@dataclass(frozen=True, eq=False)
class Peaks(Decided):
    """A list of F peaks in R indirect dimensions, to design a schedule for.

    Attributes
    ----------
    positions : ndarray
        Shape (F, R), in Hz from any origin, since only their differences matter.
    widths : ndarray
        Shape (F, R): full widths at half height, in Hz.
    amplitudes : ndarray
        Shape (F,), in any unit.
    groups : ndarray
        Peaks with the same number overlap in the direct dimension, and must be told apart here.
    notes : tuple of str
        What was assumed while reading; see `decisions`.
    concerns : tuple of str
        The same as `warnings`.
    names : tuple of str
        Each peak's assignment, or "" where the list has none.
    """

    positions: Array
    widths: Array
    amplitudes: Array
    groups: Array
    notes: tuple[str, ...] = ()
    concerns: tuple[str, ...] = ()
    names: tuple[str, ...] = ()


def draw_prior(
    modes: Modes, draws: int = 16, *, frequency: float = 0.0, damping: float = 1.0, rng: Seed = None
) -> list[Modes]:
    """Return plausible versions of uncertain modes, for `design_schedule` to average over.

    Parameters
    ----------
    modes : Modes
        The best guess.
    draws : int, default 16
        How many versions.
    frequency : float, default 0
        Each frequency moves by up to so many cycles a dwell either way, so 0.5 means unknown.
    damping : float, default 1
        Each damping is scaled by up to this factor either way, evenly in the logarithm.
    rng : int or Generator, optional
        A seed.

    Returns
    -------
    list of Modes
    """
    if not (draws >= 1 and frequency >= 0 and damping >= 1):
        raise ValueError(
            "A prior needs a draw or more, a frequency spread of 0 or more and a damping factor of "
            "1 or more."
        )
    rng, shape = np.random.default_rng(rng), modes.damping.shape
    # One draw from each equal slice of a range covers it with far fewer draws.
    slices = np.broadcast_to(np.arange(draws)[:, None, None], (2, draws, *shape))
    spread = 2 * (rng.permuted(slices, axis=1) + rng.random(slices.shape)) / draws - 1
    return [
        Modes(
            modes.amplitude,
            modes.phase,
            modes.damping * damping**a,
            modes.frequency + frequency * b,
        )
        for a, b in zip(*spread, strict=True)
    ]


def _hertz(values: ArrayLike, what: str, dimensions: int) -> Array:
    values = np.array(values, dtype=np.float64, ndmin=1)
    if values.shape[-1] != dimensions or not (np.isfinite(values) & (values > 0)).all():
        raise ValueError(
            f"Give {what} above 0 Hz for each of the {dimensions} indirect dimensions."
            if dimensions > 1
            else f"Give one {what[2:]}, above 0 Hz."
        )
    return values


def expected_modes(
    lines: Peaks | ArrayLike,
    spectral_widths: ArrayLike,
    *,
    uncertainty: float = 1.5,
    rng: Seed = None,
) -> list[Modes]:
    """Return sets of modes, per dwell, from a peak list or from a line width in each dimension.

    Parameters
    ----------
    lines : Peaks or array_like
        Line widths alone, in Hz, stand for three peaks that may lie anywhere. Of more than 16
        groups of peaks, a random 16 are taken.
    spectral_widths : array_like
        Of each indirect dimension, in Hz.
    uncertainty : float, default 1.5
        Line widths are uncertain by this factor, and listed positions by one line width fewer.
    rng : int or Generator, optional
        A seed.

    Returns
    -------
    list of Modes
    """
    rng, dimensions = np.random.default_rng(rng), np.size(spectral_widths)
    spans = _hertz(spectral_widths, "a spectral width", dimensions)
    if not 1 <= uncertainty <= 100:
        raise ValueError(f"The uncertainty is a factor from 1 to 100, not {uncertainty:g}.")
    widths = (
        _hertz(lines.widths if isinstance(lines, Peaks) else lines, "a line width", dimensions)
        / spans
    )
    if widths.max() >= 0.5:
        raise ValueError("A line is half as wide as the spectrum or more. Are both widths in Hz?")
    if not isinstance(lines, Peaks):
        three = Modes(
            np.ones(3), np.zeros(3), np.tile(-np.pi * widths, (3, 1)), np.zeros((3, dimensions))
        )
        return draw_prior(three, _SCENARIOS, frequency=0.5, damping=uncertainty, rng=rng)
    modes = Modes(lines.amplitudes, np.zeros(len(widths)), -np.pi * widths, lines.positions / spans)
    groups = [
        lines.groups == each for each in rng.permutation(np.unique(lines.groups))[:_SCENARIOS]
    ]
    return [
        drawn
        for group in groups
        for drawn in draw_prior(
            modes[group],
            _SCENARIOS // len(groups),
            frequency=(uncertainty - 1) * widths[group].mean(),
            damping=uncertainty,
            rng=rng,
        )
    ]
