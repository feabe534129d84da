"""What the user said about the data, and the `Measurement` that a reader returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._units import B_UNITS, UNITS, factor
from nmrlib.relaxometry import Measurement

ROLES = ("index", "time", "signal", "imag", "abs", "sigma", "skip")


@dataclass(frozen=True)
class Options:
    """The keywords of `read_curves`."""

    axes: tuple[Path, ...] = ()
    kernels: tuple[str | None, ...] = ()
    unit: str | None = None
    b_unit: str | None = None
    columns: tuple[str, ...] = ()
    sheet: str | None = None
    region: tuple[float, float] | None = None
    gradients: str | None = None

    def __post_init__(self) -> None:
        for name, units in ((self.unit, UNITS), (self.b_unit, B_UNITS)):
            if name is not None:
                factor(name, units)
        if unknown := [role for role in self.columns if role not in ROLES]:
            raise ValueError(
                f"A column cannot be {unknown[0]!r}; choose from {', '.join(ROLES)} (`columns`)."
            )
        if self.gradients not in (None, "linear", "squared"):
            raise ValueError(f"`gradients` is linear or squared, not {self.gradients!r}.")
        if self.region is not None and not (len(self.region) == 2 == len(set(self.region))):
            raise ValueError("`region` takes two different shifts, in ppm.")

    def kinds(self, implied: Sequence[str | None], name: str) -> tuple[str, ...]:
        """The kernels named, with those that the file implies wherever none is."""
        given = self.kernels if any(self.kernels) else ()
        if any(given[len(implied) :]) or 0 < len(given) < len(implied):
            raise ValueError(f"{name} has {len(implied)} axes, and needs as many kernels.")
        kinds = [a or b for a, b in zip(given or implied, implied, strict=False)]
        if not all(kinds):
            raise ValueError(f"Name the kernel of each axis of {name}, such as ir,t2 (`kernels`).")
        return tuple(map(str, kinds))


def measurement(
    remarks: Remarks,
    name: str,
    data: Array,
    axes: Sequence[Array],
    kinds: Sequence[str],
    sigma: Array | None = None,
) -> Measurement:
    """Data that carry these remarks."""
    notes, concerns = tuple(remarks.notes), tuple(remarks.concerns)
    try:
        return Measurement(data, tuple(axes), tuple(kinds), notes, concerns, name, sigma)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
