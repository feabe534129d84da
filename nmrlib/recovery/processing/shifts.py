"""Where the peaks of each nucleus usually lie, and which reading of an axis puts them there.

A file can leave an indirect axis mirrored, or half its width off. Each such reading is scored by
how likely it makes the peaks' shifts, under the one pattern that suits the two nuclei.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from nmrlib._types import Array
from nmrlib.recovery.processing._experiment import Dimension


class Nucleus(NamedTuple):
    """What is known of a nucleus before any measurement."""

    name: str
    labels: str
    """A pattern for the names that files give its axes."""
    ratio: float
    """The frequency of its 0 ppm over that of ¹H. For ¹⁵N the reference is liquid ammonia."""
    lowest: float
    highest: float
    """The shifts, in ppm, of all but paramagnetic and other rare samples."""
    widest: float
    """A spectral width, in ppm, beyond that of solids too."""


PROTON = Nucleus("1H", r"1H\w?|H1|H[NACBXYZ]?|NH", 1.0, -15, 20, 600)
CARBON = Nucleus("13C", r"13C\w?|C13|C[OABXYZ]?|CACB", 0.25145020, -40, 260, 1500)
NITROGEN = Nucleus("15N", r"15N\w?|N15|N", 0.10132912, -420, 950, 4000)
NUCLEI = (
    PROTON,
    CARBON,
    NITROGEN,
    Nucleus("19F", "19F|F19", 0.94094011, -450, 450, 2500),
    Nucleus("31P", "31P|P31", 0.40480742, -500, 600, 3000),
)
DIAGONAL = "the diagonal"
NARROWEST_SHIFT_AXIS = 200.0
"""In Hz. A narrower indirect axis holds couplings, as in a J-resolved spectrum."""


def nucleus_of(label: str) -> Nucleus | None:
    """The nucleus that an axis's label names, if it is a common one."""
    return next((each for each in NUCLEI if re.fullmatch(each.labels, label.strip(), re.I)), None)


def ppm_wide(axis: Dimension) -> float:
    """An axis's width in ppm."""
    return axis.width / axis.frequency * 1e6


# Each row is a cluster of bonded pairs: its share of the peaks, the mean and the standard deviation
# of the ¹H shift, the same for the other nucleus, and their correlation. The figures are round
# ones of the kind that shift tables give, and are not fitted to any spectrum.
_AMIDES = (
    (0.64, 8.3, 0.65, 121.3, 3.9, 0.35),  # most residues
    (0.13, 8.25, 0.6, 115.8, 4.2, 0.3),  # serine and threonine
    (0.08, 8.35, 0.65, 109.5, 3.5, 0.2),  # glycine
    (0.13, 7.2, 0.45, 112.3, 1.8, 0.0),  # the side chains of asparagine and glutamine
    (0.02, 10.1, 0.5, 129.4, 2.0, 0.0),  # tryptophan's indole
)
_METHYLS = (
    (0.34, 0.75, 0.3, 24.4, 1.7, 0.0),  # leucine
    (0.26, 0.83, 0.3, 21.4, 1.5, 0.0),  # valine
    (0.15, 0.7, 0.3, 13.4, 1.7, 0.0),  # isoleucine, δ1
    (0.07, 0.8, 0.3, 17.5, 1.4, 0.0),  # isoleucine, γ2
    (0.09, 1.35, 0.28, 19.0, 1.8, 0.0),  # alanine
    (0.05, 1.15, 0.25, 21.5, 1.2, 0.0),  # threonine
    (0.04, 1.9, 0.35, 17.0, 1.3, 0.0),  # methionine
)
_CARBONS = (
    (0.18, 1.0, 0.4, 19.0, 7.0, 0.2),  # methyl
    (0.22, 1.7, 0.5, 31.0, 10.0, 0.2),  # other alkyl
    (0.12, 2.7, 0.5, 39.0, 11.0, 0.3),  # next to a carbonyl, a ring or nitrogen
    (0.22, 4.0, 0.7, 62.0, 13.0, 0.3),  # next to oxygen, and amino acids' Cα
    (0.03, 5.0, 0.5, 100.0, 8.0, 0.0),  # anomeric
    (0.06, 5.7, 0.6, 123.0, 12.0, 0.0),  # alkene
    (0.16, 7.4, 0.65, 127.0, 10.0, 0.4),  # aromatic
    (0.01, 9.8, 0.4, 195.0, 8.0, 0.0),  # aldehyde
)
_ALIASED = 0.2
"""How much less likely a peak is to be folded in than to lie within the width."""
_REFERENCING_ERRORS = (-1.5, 0.0, 1.5)
"""In ppm, of a heteronucleus. Each reading is given the one that suits it."""
_DECISIVE_LOG_ODDS, _LOG_ODDS_A_CHANGE = 6.0, 1.5
_LEANING = 0.6
"""The fraction of each threshold at which peaks lean one way, without settling anything."""


@dataclass(frozen=True)
class _Pattern:
    name: str
    odds: Callable[[Array, Array], Array]
    """From direct and indirect shifts, the odds that a peak there is the pattern's and no stray."""
    share: float
    """The least share of the peaks that it must explain, to be trusted."""
    fewest: int
    """And the least number."""
    consistency: float
    """The standard errors by which the peaks must prefer one reading to another."""
    errors: tuple[float, ...] = (0.0,)


class Reading(NamedTuple):
    """What is to be changed: the indirect axis's direction or its middle, or the direct one's."""

    mirrored: bool = False
    shifted: bool = False
    direct_mirrored: bool = False


def _bonded(
    clusters: tuple[tuple[float, ...], ...], strays: float, proton_first: bool, width: float
) -> Callable[[Array, Array], Array]:
    """`strays` is the density, per ppm², of the peaks that belong to no cluster."""
    share, mean_h, sd_h, mean_x, sd_x, r = np.transpose(clusters)

    def density(direct: Array, indirect: Array) -> Array:
        h, x = (direct, indirect) if proton_first else (indirect, direct)
        u, v = (h[:, None] - mean_h) / sd_h, (x[:, None] - mean_x) / sd_x
        bells = np.exp(-(u**2 - 2 * r * u * v + v**2) / (2 * (1 - r**2)))
        return np.asarray(bells @ (share / (2 * np.pi * sd_h * sd_x * np.sqrt(1 - r**2))))

    folds = ((0, 1), (-width, _ALIASED), (width, _ALIASED))
    return lambda a, b: np.sum([w * density(a, b + fold) for fold, w in folds], axis=0) / strays


def _pattern(direct: Dimension, axis: Dimension, alone: bool) -> _Pattern | None:
    pair, width = (nucleus_of(direct.label), nucleus_of(axis.label)), ppm_wide(axis)
    if axis.width < NARROWEST_SHIFT_AXIS:
        return None
    if abs(axis.frequency / direct.frequency - 1) < 1e-3:
        slack = width / axis.size + 0.005 * width + 0.02

        def diagonal(a: Array, b: Array) -> Array:
            apart = (b - a + width / 2) % width - width / 2
            return np.asarray(width / slack * np.exp(-0.5 * (apart / slack) ** 2))

        return _Pattern(DIAGONAL, diagonal, 0.4, 3, 1.5) if slack < 0.06 * width else None
    if pair == (PROTON, NITROGEN) and 105 < axis.centre < 130:
        odds = _bonded(_AMIDES, 5e-4, True, width)
        return _Pattern("the usual shifts of amides", odds, 0.5, 12, 1.7, _REFERENCING_ERRORS)
    if set(pair) != {PROTON, CARBON}:
        return None
    carbon = axis if pair[0] == PROTON else direct
    if carbon is axis and width < 35 and 12 < axis.centre < 26:
        odds = _bonded(_METHYLS, 2e-3, True, width)
        return _Pattern("the usual shifts of methyls", odds, 0.7, 12, 2.0, _REFERENCING_ERRORS)
    if alone and ppm_wide(carbon) > 50:  # in 3D, this carbon need not be the proton's own
        odds = _bonded(_CARBONS, 1e-4, carbon is axis, width)
        return _Pattern("the usual shifts of CH groups", odds, 0.8, 5, 2.0)
    return None


def likely_readings(
    direct: Dimension,
    axis: Dimension,
    peaks: Array,
    *,
    alone: bool,
    turn_direct: bool = False,
    leaning: bool = False,
) -> tuple[list[Reading], str]:
    """The readings that the peaks do not rule out, best first, and what they were held against.

    Each row of `peaks` is an offset along `direct` and one along `axis`, as fractions of the
    widths. `alone` is whether `axis` is the only indirect one. The list is empty if no pattern
    suits the nuclei or explains the peaks. With `leaning`, weaker evidence rules a reading out.
    """
    if (pattern := _pattern(direct, axis, alone)) is None or len(peaks) < pattern.fewest:
        return [], ""
    scores = {}
    for turned, shifted, mirrored in product(
        (False, True)[: 1 + turn_direct], *[(False, True)] * 2
    ):
        across = direct.centre + (-1) ** turned * peaks[:, 0] * ppm_wide(direct)
        down = ((-1) ** mirrored * peaks[:, 1] + shifted / 2 + 0.5) % 1 - 0.5
        shifts = axis.centre + down * ppm_wide(axis)
        tried = (np.log1p(pattern.odds(across, shifts + error)) for error in pattern.errors)
        scores[Reading(mirrored, shifted, turned)] = max(tried, key=np.sum)
    # Of readings that fit alike, the simplest comes first. The direct axis is seldom mirrored.
    costs = {
        r: _LOG_ODDS_A_CHANGE * sum(r) + _DECISIVE_LOG_ODDS * r.direct_mirrored for r in scores
    }
    order = sorted(scores, key=lambda r: costs[r] - scores[r].sum())
    best, bar = scores[order[0]], _LEANING if leaning else 1
    if np.sum(best > np.log(2)) < max(pattern.fewest, bar * pattern.share * len(best)):
        return [], ""

    def ruled_out(reading: Reading) -> bool:
        lead = best - scores[reading]
        scatter = pattern.consistency * np.linalg.norm(lead)
        return bool(lead.sum() > bar * max(_DECISIVE_LOG_ODDS, scatter))

    return [reading for reading in order if not ruled_out(reading)], pattern.name
