"""The types and constants that every layer shares."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]
Seed: TypeAlias = int | np.random.Generator | None
Progress: TypeAlias = Callable[[int, int], None]
"""Called with the work done so far and the work there is in all."""

MEDIAN_DEVIATE = 0.6745
"""The median size of a normal deviate, over its standard deviation."""
