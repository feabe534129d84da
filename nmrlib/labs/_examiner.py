"""The tests that earn marks. They run in the student's kernel, but share no names with them."""

import builtins
import sys
from typing import Any

import numpy as np

from nmrlib.labs._checking import check

_TOLERANCE = 1e-3  # an answer that is rounded to four figures is off by half of this at most
# This module is imported before the student's first cell, and so before any `np.pi = 3.14`.
_ORIGINALS = [
    (vars(module), dict(vars(module))) for module in (builtins, np, np.fft, np.linalg, np.random)
]


def _defined(name: str) -> Any:
    """What the notebook calls by this name, with Python's and NumPy's own names put back."""
    for names, originals in _ORIGINALS:
        names.update(originals)
    notebook = vars(sys.modules["__main__"])
    if name not in notebook:
        raise AssertionError(f"`{name}` is not defined.")
    return notebook[name]


def step(number: str, function: str, seed: int) -> None:
    """Raise unless the function of this name passes the step's check."""
    defined = _defined(function)
    if not (verdict := check(number, defined, seed=seed)):
        raise AssertionError(verdict.message)


def answer(number: int, right: float) -> None:
    """Raise unless this answer is close to the right one."""
    if (value := _defined(f"answer_{number}")) is None:
        raise AssertionError("It is not answered.")
    given = complex(np.asarray(value).item())
    if not abs(given - right) <= _TOLERANCE * abs(right):
        raise AssertionError(f"{given.real:.5g} should be {right:.5g}.")
