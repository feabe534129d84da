"""What an explorer is, with no reference to how it is shown."""

import importlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from nmrlib.explorers import catalog
from nmrlib.plots.drawing import Panels as Panels


@dataclass(frozen=True)
class Control:
    """One thing that the reader can set. Make it with `slider` or `menu`."""

    name: str
    """The keyword under which its value reaches the explorer's `compute`."""
    label: str
    kind: Literal["slider", "menu"]
    options: Mapping[Any, str]
    """Each value, with the text that shows it."""
    default: Any
    book: tuple[Any, ...]
    """The values that the static book has frames for."""

    def __post_init__(self) -> None:
        if self.default not in self.book or not set(self.book) <= set(self.options):
            raise ValueError(
                f"The control {self.name!r} needs its default among its book values, and those "
                "among its values."
            )

    @classmethod
    def slider(
        cls,
        name: str,
        label: str,
        values: Iterable[Any] | Mapping[Any, str],
        default: Any,
        *,
        book: Iterable[Any] | None = None,
        text: str = "{}",
    ) -> "Control":
        """Declare a slider over `values`, shown through the format `text` or a mapping's texts."""
        if not isinstance(values, Mapping):
            values = {value: text.format(value).replace("-", "−") for value in values}
        return cls(name, label, "slider", values, default, tuple(book or values))

    @classmethod
    def menu(
        cls,
        name: str,
        label: str,
        options: Mapping[Any, str],
        default: Any,
        *,
        book: Iterable[Any] | None = None,
    ) -> "Control":
        """Declare a drop-down menu, for options that have no order."""
        return cls(name, label, "menu", options, default, tuple(book or options))


@dataclass(frozen=True)
class Explorer:
    """Controls, a function from their values to a result, and a drawing of that result.

    With no controls it is a plain figure.
    """

    controls: tuple[Control, ...]
    compute: Callable[..., Any]
    """Takes one keyword a control. A ValueError's message is shown in place of the result."""
    draw: Callable[[Panels, Any], None]
    """Draws on empty panels. Redrawing is fastest when limits, labels and titles stay the same."""
    describe: Callable[[Any], str]
    """The plain-text caption, which is where changing numbers belong."""
    alt: str
    """What the figure shows, for readers who cannot see it."""
    layout: str = "A"
    """A Matplotlib mosaic such as "AB;CC"."""
    height: float = 3.4
    """In inches; every figure is 8 wide."""
    widths: tuple[float, ...] | None = None
    heights: tuple[float, ...] | None = None

    @property
    def defaults(self) -> dict[str, Any]:
        """The value that each control starts at."""
        return {control.name: control.default for control in self.controls}


def steps(first: float, last: float, step: float) -> list[float]:
    """Evenly spaced slider values, both ends included, free of rounding dust."""
    return [round(first + step * i, 10) for i in range(round((last - first) / step) + 1)]


def _modules() -> dict[str, str]:
    files = Path(catalog.__file__).parent.glob("chapter_*/[a-z]*.py")
    return {f.stem.replace("_", "-"): f"{catalog.__name__}.{f.parent.name}.{f.stem}" for f in files}


def names() -> list[str]:
    """Return the names of the book's explorers and figures."""
    return sorted(_modules())


def load(name: str) -> Explorer:
    """Return one of the book's explorers. Only its own module is imported."""
    if name not in names():
        raise ValueError(f"There is no explorer {name!r}; choose from {', '.join(names())}.")
    return importlib.import_module(_modules()[name]).EXPLORER
