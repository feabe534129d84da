"""The declaration of one step's check."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from nmrlib._types import Array

Function: TypeAlias = Callable[..., Any]
Random: TypeAlias = np.random.Generator


@dataclass(frozen=True)
class Step:
    """Inputs to try, the right answer, and the wrong answers that students are likely to give."""

    draw: Callable[[Random, int], tuple[Any, ...]]
    """Random arguments of about a given size, which is at least 5."""
    right: Function
    mistakes: Mapping[str, Function]
    """What to say to a student whose results are those of each function."""
    essence: Callable[[Array], Array] = np.asarray
    """The part of a result that matters, where more than one result is right."""
    borrowed: Mapping[str, str] = field(default_factory=dict)
    """What to say when a wrong function reads each of these variables of the notebook."""


def complex_normal(rng: Random, *shape: int) -> Array:
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def some_times(rng: Random, size: int) -> Array:
    """Fewer than half of a grid's times, in no order."""
    return rng.permutation(size)[: (size - 1) // 2]


def some_mask(rng: Random, size: int) -> Array:
    return np.isin(np.arange(size), some_times(rng, size)).astype(float)


def normal(rng: Random, *shapes: tuple[int, ...]) -> tuple[Array, ...]:
    return tuple(rng.standard_normal(shape) for shape in shapes)


def orthonormal(rng: Random, rows: int, columns: int) -> Array:
    return np.linalg.qr(rng.standard_normal((rows, columns)))[0]
