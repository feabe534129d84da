"""Whether planes belong together, and the factors that put them on one scale."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Basis, Remarks
from nmrlib.io.series._plane import Plane
from nmrlib.recovery import Dimension, Experiment, Spectrum

_SAME_PLACE = 0.1
"""Axes agree if no point of one lies further than this many points from the other's."""


def scales_of(planes: list[Plane], remarks: Remarks) -> Array:
    """The factors that bring every plane to the first one's scans and gain."""
    scales = np.ones(len(planes))
    stored = [2.0**-plane.setup.exponent for plane in planes]
    factors: dict[str, Sequence[float | None]] = {
        "numbers of scans": [plane.setup.scans for plane in planes],
        "receiver gains": [plane.setup.gain for plane in planes],
        "factors of storage (NC)": stored,
    }
    for what, values in factors.items():
        known = [value for value in values if value and value > 0]
        if known and len(known) < len(planes):
            reason = f"Only some planes have their {what} stored, so none was scaled for them."
            remarks.doubted(f"scaling for {what}", "none", "", reason)
        elif len(set(known)) > 1:
            scales *= known[0] / np.array(known)
            listed = ", ".join(f"{value:g}" for value in known)
            reason = f"The planes have different {what} ({listed}), and were scaled to the first."
            # A receiver is only roughly linear, and a conversion may have scaled the data itself.
            sure = "gain" not in what and planes[0].file.name.lower() in ("ser", "fid", "2rr")
            basis: Basis = "stated" if sure else "assumed"
            remarks.decide(basis, f"scaling for {what}", "in proportion", "", reason)
    return scales


def _difference(one: Dimension, other: Dimension, same_size: bool) -> str:
    """How two axes differ, if they do."""
    slack = _SAME_PLACE * one.width / one.size
    if same_size and one.size != other.size:
        return f"{other.size} points, not {one.size}"
    if abs(one.frequency / other.frequency - 1) > 1e-3:
        return f"a frequency of {other.frequency / 1e6:.2f} MHz, not {one.frequency / 1e6:.2f}"
    if abs(one.width - other.width) > 2 * slack:
        return f"a width of {other.width:.6g} Hz, not {one.width:.6g}"
    # Planes may be referenced differently, and still have been measured at one frequency.
    carriers = [axis.frequency * (1 + axis.centre / 1e6) for axis in (one, other)]
    if min(abs(one.centre - other.centre) * one.frequency / 1e6, np.ptp(carriers)) > slack:
        return f"its middle at {other.centre:.4f} ppm, not {one.centre:.4f}"
    return ""


def check_alike(names: list[str], planes: Sequence[Experiment | Spectrum]) -> None:
    """Refuse planes whose axes or processing differ from the first one's."""

    def axes(plane: Experiment | Spectrum) -> tuple[Dimension, ...]:
        return plane.axes if isinstance(plane, Spectrum) else (*plane.indirect, plane.direct)

    def form(plane: Experiment | Spectrum) -> dict[str, Any]:
        if isinstance(plane, Spectrum):
            return {"windows": plane.apodisations}
        return {
            "stages of processing": (plane.transformed, plane.reads.dtype.kind),
            "quadrature": plane.quadrature,
            "digital filters": plane.group_delay,
            "windows": plane.apodisation,
        }

    for name, plane in zip(names, planes, strict=True):
        refusal = f"{names[0]} and {name} are not planes of one series"
        if differing := [
            key for key, value in form(plane).items() if value != form(planes[0])[key]
        ]:
            raise ValueError(f"{refusal}: they have different {differing[0]}.")
        for j, (one, other) in enumerate(zip(axes(planes[0]), axes(plane), strict=True)):
            if text := _difference(one, other, j == 1 or isinstance(plane, Spectrum)):
                raise ValueError(f"{refusal}: in the second, the axis {other.label} has {text}.")
