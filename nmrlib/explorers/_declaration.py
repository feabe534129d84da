"""What an explorer is, with no reference to how it is shown."""

import importlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

from nmrlib.display import Rows, Shown
from nmrlib.explorers import catalog
from nmrlib.plots import drawing

Panels: TypeAlias = drawing.Panels
"""An explorer's axes, by their letters in its layout."""


@dataclass(frozen=True)
class Control(Shown):
    """One thing that the reader can set. Make it with `slider` or `menu`.

    Attributes
    ----------
    name : str
        The keyword under which its value reaches the explorer's `compute`.
    label : str
        The text beside it.
    kind : {"slider", "menu"}
        How it is shown.
    options : mapping
        Each value, with the text that shows it.
    default : object
        The value that it starts at.
    book : tuple
        The values that the static book has frames for.
    """

    name: str
    label: str
    kind: Literal["slider", "menu"]
    options: Mapping[Any, str]
    default: Any
    book: tuple[Any, ...]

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
        """Declare a slider.

        Parameters
        ----------
        name : str
            The keyword under which its value reaches the explorer's `compute`.
        label : str
            The text beside it.
        values : iterable or mapping
            Its values in order, or a mapping from each to the text that shows it.
        default : object
            The value that it starts at.
        book : iterable, optional
            The values that the static book has frames for, the default among them. By default, all.
        text : str, default "{}"
            The format that shows a value, unless `values` is a mapping.

        Returns
        -------
        Control
            The slider.
        """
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
        """Declare a drop-down menu, for options that have no order.

        Parameters
        ----------
        name : str
            The keyword under which its value reaches the explorer's `compute`.
        label : str
            The text beside it.
        options : mapping
            Each value, with the text that shows it.
        default : object
            The value that it starts at.
        book : iterable, optional
            The values that the static book has frames for, the default among them. By default, all.

        Returns
        -------
        Control
            The menu.
        """
        return cls(name, label, "menu", options, default, tuple(book or options))


@dataclass(frozen=True)
class Explorer(Shown):
    """Controls, a function from their values to a result, and a drawing of that result.

    With no controls it is a plain figure.

    Attributes
    ----------
    controls : tuple of Control
        What the reader can set.
    compute : callable
        Takes one keyword a control. A ValueError's message is shown in place of the result.
    draw : callable
        Takes empty `Panels` and the result, and draws. Redrawing is fastest when limits, labels and
        titles stay the same.
    describe : callable
        Turns the result into the plain-text caption, which is where changing numbers belong.
    alt : str
        What the figure shows, for readers who cannot see it.
    layout : str
        A Matplotlib mosaic such as "AB;CC".
    height : float
        In inches; every figure is 8 wide.
    widths, heights : tuple of float or None
        The relative sizes of the mosaic's columns and rows. None makes them equal.
    type_size : float
        The least size of its lettering, in points. Raise it for a figure that a slide must shrink.
    """

    controls: tuple[Control, ...]
    compute: Callable[..., Any]
    draw: Callable[[Panels, Any], None]
    describe: Callable[[Any], str]
    alt: str
    layout: str = "A"
    height: float = 3.4
    widths: tuple[float, ...] | None = None
    heights: tuple[float, ...] | None = None
    type_size: float = 9

    @property
    def defaults(self) -> dict[str, Any]:
        """The value that each control starts at."""
        return {control.name: control.default for control in self.controls}

    def tables(self) -> list[Rows]:
        """Return the controls with their defaults, and what the figure shows."""
        controls = ", ".join(f"{name}={value!r}" for name, value in self.defaults.items())
        return [[["Controls", controls or "none"], ["Shows", self.alt]]]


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
    """Return one of the book's explorers. Only its own module is imported.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    Explorer
        Its declaration.
    """
    if name not in names():
        raise ValueError(f"There is no explorer {name!r}; choose from {', '.join(names())}.")
    return importlib.import_module(_modules()[name]).EXPLORER
