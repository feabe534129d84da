"""Spectrometers' raw data. nmrglue, which is slow to import, is loaded only when it is needed."""

from nmrlib.io.spectrometers._bruker import read_fids
from nmrlib.io.spectrometers._series import SeriesOfPlanes, kind_named
from nmrlib.io.spectrometers._topspin import parameters, required

__all__ = ["SeriesOfPlanes", "kind_named", "parameters", "read_fids", "required"]
