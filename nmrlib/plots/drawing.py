"""A whole figure, described apart from where it is shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from matplotlib.axes import Axes

Panels: TypeAlias = Mapping[str, Axes]
"""A figure's axes, by their letters in its layout."""

WIDTH = 8
"""Of every figure, in inches."""
DPI = 180
"""Twice the 720 pixels that a figure takes on the page, for dense screens."""


@dataclass(frozen=True)
class Drawing:
    """Panels and what fills them. The fields are those of an `Explorer` that has no controls."""

    draw: Callable[[Panels, Any], None]
    describe: Callable[[Any], str] = lambda _: ""
    alt: str = ""
    layout: str = "A"
    height: float = 3.4
    widths: tuple[float, ...] | None = None
    heights: tuple[float, ...] | None = None
