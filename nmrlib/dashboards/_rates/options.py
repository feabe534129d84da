"""The rates dashboard's controls for how a series is read and fitted."""

from nmrlib.dashboards._shared.form import Control, Form, box, menu
from nmrlib.io import read_series
from nmrlib.options import Option, options_of
from nmrlib.precision import fit_peaks

OPTIONS = options_of(read_series, fit_peaks)
_UPLOADED = ("times", "schedule")
_HINTS = {
    "unit": "such as ms, or 16.96ms",
    "region": "such as 6 10.5",
    "reference": "the stronger",
    "alternate_in": "such as t1",
    "quadrature": "such as echo-antiecho",
    "mirror": "t1, direct, or both",
    **dict.fromkeys(
        ("carrier", "spectral_width", "frequency", "nuclei"), "each axis, direct first"
    ),
}


def _control(option: Option) -> Control:
    if option.count or not option.choices:
        return box(option, _HINTS.get(option.keyword, "from the data"))
    return menu(option, "" if option.default in option.choices else "From the data")


def reading() -> Form:
    """What `read_series` can be told, apart from its files."""
    return Form(
        *(_control(o) for key, o in options_of(read_series).items() if key not in _UPLOADED)
    )


def fitting() -> Form:
    """What `fit_peaks` can be told."""
    return Form(*map(_control, options_of(fit_peaks).values()))
