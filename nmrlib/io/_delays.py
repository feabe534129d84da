"""Lists of delays and gradients, as instruments read them."""

import numpy as np
from numpy.typing import ArrayLike

from nmrlib.io.files import PathLike, atomic
from nmrlib.io.guards import LIST
from nmrlib.relaxometry import DelayPlan
from nmrlib.relaxometry.steps import LIST_FORMATS

DELAY_FORMATS = LIST_FORMATS
"""The kinds of list that `format_delays` makes."""
_GAUSS_PER_CM = 100
"""In one T/m."""

# A pulse program reads its gradient list from a shape file, of fractions of the full gradient.
_SHAPE = {
    "TITLE": "Difframp",
    "JCAMP-DX": "5.00 Bruker JCAMP library",
    "DATA TYPE": "Shape Data",
    "ORIGIN": "nmrlib",
    "OWNER": "<nmrlib>",
    "DATE": "",
    "TIME": "",
    "MINX": 0,
    "MAXX": 1,
    "MINY": 0,
    "MAXY": 1,
    "$SHAPE_EXMODE": "Gradient",
    "$SHAPE_TOTROT": 0,
    "$SHAPE_BWFAC": 0,
    "$SHAPE_INTEGFAC": 0,
    "$SHAPE_MODE": 0,
}


def _decimal(value: float) -> str:
    """Six figures and no exponent, whose letter an instrument might take for a unit."""
    return np.format_float_positional(value, 6, fractional=False, trim="-")


def format_delays(values: ArrayLike | DelayPlan, format: str = "plain") -> str:
    """Return the text of a list of delays or gradients, with a value on each line.

    Parameters
    ----------
    values : array_like or DelayPlan
        Finite numbers, each 0 or more, in the format's unit. A plan brings its own format.
    format : {"plain", "vdlist", "difflist", "difframp"}, default "plain"
        "plain" writes the values as they are. The rest are Bruker's: "vdlist" takes seconds,
        "difflist" takes gradients in T/m and writes G/cm, and "difframp" takes fractions of the
        full gradient.

    Returns
    -------
    str
        The file's text.

    Examples
    --------
    >>> format_delays([0.01, 0.25, 4], "vdlist").split()
    ['0.01s', '0.25s', '4s']
    """
    if isinstance(plan := values, DelayPlan):
        if format not in ("plain", plan.format, "vdlist" * (plan.unit == "s")):
            raise ValueError(
                f"The plan was made for another list. Make it with `format={format!r}`."
            )
        values, format = plan.values, plan.format if format == "plain" else format
    if format not in DELAY_FORMATS:
        raise ValueError(f"The format is one of {', '.join(DELAY_FORMATS)}, not {format!r}.")
    values = np.asarray(values, dtype=float)
    if values.ndim != 1 or not values.size or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("A list needs one or more numbers, each finite and 0 or more.")
    if format == "difframp":
        if values.max() > 1:
            raise ValueError(f"A ramp holds fractions of the full gradient, not {values.max():g}.")
        head = _SHAPE | {"NPOINTS": len(values), "XYDATA": "(X++(Y..Y))"}
        lines = [f"##{key}= {value}" for key, value in head.items()]
        lines += [*(f"{value:.6e}" for value in values), "##END="]
    else:
        factor = _GAUSS_PER_CM if format == "difflist" else 1
        unit = "s" if format == "vdlist" else ""
        lines = [_decimal(factor * value) + unit for value in values]
    return "\n".join(lines) + "\n"


def write_delays(
    path: PathLike, values: ArrayLike | DelayPlan, format: str = "plain", *, overwrite: bool = False
) -> None:
    """Write a list of delays or gradients for an instrument.

    Parameters
    ----------
    path : str or Path
        The file to write.
    values, format
        As in `format_delays`.
    overwrite : bool, default False
        Replace a file that exists.
    """
    text = format_delays(values, format)
    with atomic(path, overwrite, LIST) as scratch:
        scratch.write_text(text, newline="\n")
