"""GeoSpec's text exports."""

import re

import numpy as np

from nmrlib.decisions import Remarks
from nmrlib.io import _units
from nmrlib.io._table import parse_table, without_empty_edges
from nmrlib.io.files import assignments
from nmrlib.io.relaxometers._options import Options, measurement
from nmrlib.relaxometry import Measurement

_TESTS = {3: ("t2",), 7: ("ir",), 106: ("ir", "t2"), 108: ("d", "t2"), 110: ("t2", "t2")}
DATA_SECTION = re.compile(r'^[ \t"]*\[Data\].*$', re.M | re.I)


def read(text: str, name: str, options: Options) -> Measurement:
    """Read an export whose section [Data] has the columns X (ms), Y, real and imaginary."""
    head, body = DATA_SECTION.split(text, maxsplit=1)
    settings = assignments(name, head)
    if (test := int(settings.number("TestType"))) not in _TESTS:
        raise ValueError(
            f"{name}: TestType = {test} is not supported; {', '.join(map(str, _TESTS))} are."
        )
    values = without_empty_edges(parse_table(body, name, first_line=head.count("\n") + 1).values)
    sizes = [int(size) for size in re.findall(r"\d+", settings.text("Dimensions"))]
    if values.shape[1] != 4 or not sizes or len(values) != np.prod(sizes):
        raise ValueError(
            f"{name} has {len(values)} rows of {values.shape[1]} numbers, but its Dimensions call "
            f"for {np.prod(sizes):.0f} rows of 4. It may be cut short."
        )
    kinds, signal = options.kinds(_TESTS[test], name), values[:, 2] + 1j * values[:, 3]
    remarks = Remarks()
    if not options.kernels:
        reason = f"The experiment is {','.join(kinds)} by its TestType, with X in ms (`kernels`)."
        remarks.stated("kernel", ",".join(kinds), "kernels", reason)
    if len(kinds) == 1:
        return measurement(remarks, name, signal, [values[:, 0] / 1e3], kinds)
    # The format's other diffusion quantities are in cm and ms.
    diffusion = _TESTS[test][0] == "d"
    factor, unit = (10.0, "ms/cm²") if diffusion else (1e-3, "ms")
    if given := options.b_unit if diffusion else options.unit:
        factor = _units.factor(given, _units.B_UNITS if diffusion else _units.UNITS)
    else:
        reason = f"The Y column was taken to be in {unit}."
        option = "b_unit" if diffusion else "unit"
        remarks.decide("assumed" if diffusion else "stated", "unit of Y", unit, option, reason)
    axes = values[:: sizes[0], 1] * factor, values[: sizes[0], 0] / 1e3
    return measurement(remarks, name, signal.reshape(-1, sizes[0]), axes, kinds)
