"""Pieces that the dashboards share."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets as w

from nmrlib.display import html_table
from nmrlib.explorers.renderers.sliders import refuse_ambiguous
from nmrlib.explorers.renderers.transfer import Upload
from nmrlib.explorers.renderers.widgets import styled


def menu(label: str, options: Mapping[Any, str], value: Any) -> Any:
    """A drop-down menu from values and their texts."""
    return w.Dropdown(options=[(t, v) for v, t in options.items()], value=value, description=label)


def field(label: str, value: str = "", hint: str = "") -> Any:
    """A text box that reports once the reader has finished typing."""
    return w.Text(value, description=label, placeholder=hint, continuous_update=False)


def panel(*widgets: Any) -> Any:
    """A band of controls."""
    return styled(w.Box(widgets), "controls")


def button(label: str, action: Callable[[], None]) -> Any:
    """A button in the dashboards' style."""
    widget = styled(w.Button(description=label, layout={"width": "auto"}), "button")
    widget.on_click(lambda _: action())
    return widget


def setting(control: Any) -> str:
    """A control's label and what it holds, as the page shows them."""
    if isinstance(control, Upload):
        return f"{control.label}: {control.names}"
    return f"{control.description}: {getattr(control, 'label', control.value)}"


def show_unit(box: Any, label: str, units: Iterable[str]) -> None:
    """Label a box with the unit, or the units, of the data that it applies to."""
    box.description = f"{label} ({' or '.join(dict.fromkeys(units))})"


class Quiet:
    """Observes controls, except within `with quiet:`, where the dashboard sets them itself."""

    def __init__(self) -> None:
        self._depth = 0

    def __enter__(self) -> None:
        self._depth += 1

    def __exit__(self, *error: object) -> None:
        self._depth -= 1

    def observe(self, controls: Iterable[Any], action: Callable[[], None]) -> None:
        """Call `action` when the reader changes any of these controls."""
        for control in controls:
            control.observe(lambda _: None if self._depth else action(), "value")


def numbers(text: str, what: str, count: int | None = None) -> list[float] | None:
    """Read what was typed as numbers, `count` of them if that is given, or None if nothing was."""
    words = [word for word in re.split(r"[\s;]+|,\s|\bto\b", text.replace("−", "-")) if word]
    for word in words:
        refuse_ambiguous(word, what)
    with suppress(ValueError):
        values = [float(word.replace(",", ".")) for word in words]
        if len(values) in (0, count or len(values)) and all(map(isfinite, values)):
            return values or None
    wanted = "a number" if count == 1 else f"{count or 'some'} numbers with a space between"
    raise ValueError(f"{what} takes {wanted}, not {text[:40]!r}.")


def interval(box: Any, positive: bool = False) -> tuple[float, float] | None:
    """Read a text box as two ends of a range, or None if it is empty."""
    ends = numbers(box.value, box.description, 2)
    if ends and positive and min(ends) <= 0:
        raise ValueError(f"{box.description} takes numbers above 0.")
    return (ends[0], ends[1]) if ends else None


def file_bytes(name: str, write: Callable[[Path], None]) -> tuple[str, bytes]:
    """What a function that writes a file would write, for a download."""
    with TemporaryDirectory(prefix="nmrlib-") as folder:
        write(Path(folder, name))
        return name, Path(folder, name).read_bytes()


def chosen_path(folder: Path) -> Path:
    """An upload's one file, or the folder if it has several."""
    files = list(folder.iterdir())
    return files[0] if len(files) == 1 else folder


def reveal(widget: Any, shown: bool) -> None:
    """Show or hide a widget."""
    # Not None, which does not reach the page under JupyterLite.
    widget.layout.display = "" if shown else "none"


def whole_numbers(text: str, what: str, example: str, one: bool = False) -> list[int]:
    """Read what was typed as whole numbers, however they are separated, or as just `one`."""
    words = [word for word in re.split(r"[\s,;x×*]+", text.lower()) if word]
    if re.search(r"\b\d,\d{3}\b|\d[, ]0\d\d\b", text):  # 1,024, where 48,128 is two numbers
        raise ValueError(f"{what}: type thousands without a comma or a gap, not {text[:40]!r}.")
    if not words or (one and words[1:]) or not all(x.isdecimal() and len(x) < 19 for x in words):
        wanted = "a whole number" if one else "whole numbers"
        raise ValueError(f"{what} takes {wanted}, such as {example}, not {text[:40]!r}.")
    return [int(word) for word in words]


def table(rows: Sequence[Sequence[str]]) -> str:
    """An HTML table whose cells are all plain text, or nothing if it has only its headings."""
    html = re.sub(r"± [^\s<]+", r'<span class="nmr-error">\g<0></span>', html_table(rows))
    return f'<div class="nmr-scroll">{html}</div>' if rows[1:] else ""
