"""The precision that is wanted of a series, and the time that it takes."""

import numpy as np

from nmrlib._types import Array
from nmrlib.display import number
from nmrlib.options import Option

PRECISION, SHARE = 0.02, 0.9
"""Unless the user says otherwise: errors of 2%, for nine peaks in ten."""
WANTED = (
    Option("precision", "--precision", "Wanted precision",
           "The error that is wanted, as a fraction of each rate.", float, metavar="FRACTION"),
    Option("share", "--share", "Share of the peaks",
           "The fraction of the peaks that are to be so precise.", float, metavar="FRACTION"),
)  # fmt: skip


def check_precision(precision: float | None, share: float) -> None:
    """Refuse what is likely to be a percentage."""
    if precision is not None and not 0 < precision < 1:
        raise ValueError(
            f"The `precision` is a fraction under 1, such as 0.02 for 2%, not {precision:g}."
        )
    if not 0 < share <= 1:
        raise ValueError(f"The `share` is a fraction above 0 and up to 1, not {share:g}.")


def for_share(values: Array, share: float) -> float:
    """The least value that this share of the peaks do not exceed."""
    return float(np.sort(values)[int(np.ceil(share * len(values) - 1e-9)) - 1])


def percent(fraction: float) -> str:
    """Write a fraction as a percentage with two figures."""
    return f"{number(100 * fraction, 2)}%"


def stretches(wanted: Array, noise: Array, floors: Array) -> Array:
    """The factor in time that brings each error to the wanted one; infinite if misfit forbids."""
    room = wanted**2 - floors**2
    return np.divide(noise**2, room, out=np.full(len(room), np.inf), where=room > 0)
