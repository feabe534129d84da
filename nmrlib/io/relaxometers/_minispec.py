"""The Bruker minispec's .dps exports."""

from pathlib import Path

from nmrlib.decisions import Remarks
from nmrlib.io._table import parse_table, without_empty_edges
from nmrlib.io.files import read_text
from nmrlib.io.relaxometers._options import Options, measurement
from nmrlib.io.relaxometers._shapes import curve_kind
from nmrlib.relaxometry import Measurement


def read(file: Path, name: str, options: Options) -> Measurement:
    """Read an index, the time in ms, and one or two signal columns. No experiment is named."""
    values = without_empty_edges(parse_table(read_text(file), name).values)
    if values.shape[1] not in (3, 4):
        raise ValueError(f"{name} has {values.shape[1]} columns; a minispec export has 3 or 4.")
    signal = values[:, 2] + 1j * values[:, 3] if values.shape[1] == 4 else values[:, 2]
    times, remarks = values[:, 1] / 1e3, Remarks()
    remarks.stated("unit of the axis", "ms", "", "The times of a minispec export are in ms.")
    kind = curve_kind(times, signal, None, name, options, remarks)
    return measurement(remarks, name, signal, [times], [kind])
