"""Relaxation and diffusion data: a file for each format, and the guesses that they share."""

from nmrlib.io.relaxometers._options import ROLES, Options
from nmrlib.io.relaxometers._sources import parts, sources

__all__ = ["ROLES", "Options", "parts", "sources"]
