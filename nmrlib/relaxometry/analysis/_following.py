"""Giving a peak the same number in every curve or map of a series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from nmrlib._types import Array

if TYPE_CHECKING:
    from nmrlib.relaxometry.analysis._summary import Summary

_REACH = 0.5
"""Decades. A peak that is further than this from where any was last seen is a new one."""
_SHARE_WEIGHT = 0.3
"""The decades that a change in share from 0 to 1 counts for, so that a speck displaces no peak."""


def _places(summary: Summary) -> Array:
    """A row for each peak: its share, and its position in decades."""
    rows = [
        [_SHARE_WEIGHT * peak.share.value, *np.log10([mean.value for mean in peak.log_mean])]
        for peak in summary.peaks
    ]
    return np.reshape(rows, (-1, 1 + len(summary.inversion.kernels)))


def _tracks(members: Sequence[Summary]) -> list[list[int]]:
    """For each member, the track of each of its peaks. Tracks count from 0 in order of position."""
    from scipy.optimize import linear_sum_assignment

    if all(len(member.peaks) < 2 for member in members):  # nothing to mistake it for
        return [[0] * len(member.peaks) for member in members]
    tracks: list[list[Array]] = []
    found = []
    for places in map(_places, members):
        last = np.reshape([track[-1] for track in tracks], (-1, places.shape[1]))
        steps = (places[:, None] - last) ** 2
        near = steps[..., 1:].sum(axis=2) <= _REACH**2
        cost = np.where(near, steps.sum(axis=2), _REACH**2 + _SHARE_WEIGHT**2)
        matched = {i: j for i, j in zip(*linear_sum_assignment(cost), strict=True) if near[i, j]}
        for i, place in enumerate(places):
            if i not in matched:
                matched[i] = len(tracks)
                tracks.append([])
            tracks[matched[i]].append(place)
        found.append([matched[i] for i in range(len(places))])
    order = sorted(range(len(tracks)), key=lambda j: np.mean(tracks[j], axis=0)[::-1].tolist())
    return [[order.index(track) for track in own] for own in found]


def followed(summaries: Sequence[Summary]) -> list[Summary]:
    """The same, with peaks named by their tracks. Other quantities take other numbers."""
    alike: dict[tuple[str, ...], list[int]] = {}
    for i, summary in enumerate(summaries):
        alike.setdefault(tuple(k.quantity for k in summary.inversion.kernels), []).append(i)
    renamed, first = list(summaries), 1
    for members in alike.values():
        tracks = _tracks([summaries[i] for i in members])
        for i, own in zip(members, tracks, strict=True):
            pairs = sorted(zip(own, summaries[i].peaks, strict=True), key=lambda pair: pair[0])
            peaks = tuple(replace(peak, name=f"Peak {first + track}") for track, peak in pairs)
            renamed[i] = replace(summaries[i], peaks=peaks)
        first += len({track for own in tracks for track in own})
    return renamed
