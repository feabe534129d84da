"""Dividing a distribution or map among its peaks."""

import numpy as np

from nmrlib._types import Array

_DIP = 0.8
"""Two summits are one peak unless the pass between them is below this much of the lower."""


def peak_regions(density: Array, least: float = 0.02) -> list[Array]:
    """A mask of grid cells for each peak that holds at least this share, in order of position.

    The density is flooded from the top. An empty cell goes to the nearest peak, so that a region
    still holds its peak when noise moves that a little.
    """
    from scipy import ndimage

    if not density.any():
        return []
    padded = np.pad(density, 1)
    heights, labels = padded.ravel(), np.zeros(padded.size, dtype=int)
    strides = np.array(padded.strides) // padded.itemsize
    around = (np.argwhere(np.ones((3,) * density.ndim)) - 1) @ strides
    summits = [0.0]
    for cell in np.argsort(-heights, kind="stable")[: np.count_nonzero(heights)]:
        near = (cell + around)[labels[cell + around] > 0]
        if not near.size:
            labels[cell] = len(summits)
            summits.append(heights[cell])
            continue
        labels[cell] = labels[near[heights[near].argmax()]]
        tallest, *others = sorted(set(labels[near].tolist()))
        for other in others:
            if heights[cell] > _DIP * summits[other]:
                labels[labels == other] = tallest
    labels = labels.reshape(padded.shape)[(slice(1, -1),) * density.ndim]
    labels = labels[tuple(ndimage.distance_transform_edt(labels == 0, None, False, True))]
    masks = [labels == label for label in np.unique(labels)]
    masks = [mask for mask in masks if density[mask].sum() >= least * density.sum()]
    return sorted(masks, key=lambda mask: ndimage.center_of_mass(density * mask)[::-1])
