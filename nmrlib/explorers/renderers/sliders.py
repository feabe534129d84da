"""What ipywidgets' sliders lack: a number that can be typed, and words for a screen reader."""

import re
from collections.abc import Iterator
from math import isfinite
from typing import Any

import ipywidgets as w
from anywidget import AnyWidget

from nmrlib.explorers.renderers.transfer import ASSETS

_KINDS = w.SelectionSlider, w.IntSlider, w.FloatSlider
_FIGURES = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"


def refuse_ambiguous(word: str, what: str) -> None:
    """Refuse a number such as 2,000, whose comma marks thousands in some countries only."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", word):
        raise ValueError(
            f"{what}: {word} can be read in two ways. Type {word.replace(',', '')} or "
            f"{float(word.replace(',', '.')):g}."
        )


def _size(text: str) -> float | None:
    """The one number in a text such as "× 1.41", "25%", "1/4" or "−5 dB"."""
    found = re.fullmatch(rf"\W*?({_FIGURES})(?:/([1-9]\d*))?[^\d]*", text.replace("−", "-"))
    value = float(found[1].replace(",", ".")) / float(found[2] or 1) if found else None
    return value if value is not None and isfinite(value) else None


def move(slider: Any, text: str) -> None:
    """Set a slider to the step that is nearest to what was typed."""
    text, listed = text.strip(), isinstance(slider, w.SelectionSlider)
    labels = [label for label, _ in slider.options] if listed else []
    if text in labels:
        slider.index = labels.index(text)
        return
    refuse_ambiguous(text, slider.description)
    sizes = {i: _size(re.sub(r",(?=\d{3})", "", label)) for i, label in enumerate(labels)}
    steps = {i: size for i, size in sizes.items() if size is not None}
    if (wanted := _size(text)) is None or (listed and not steps):
        example = slider.label if listed else f"{slider.value:g}"
        raise ValueError(f"Type a value such as {example}, not {text[:20]!r}.")
    if listed:
        slider.index = min(steps, key=lambda i: abs(steps[i] - wanted))
    else:
        slider.value = round(min(max(wanted, slider.min), slider.max) / slider.step) * slider.step


def descendants(widget: Any) -> Iterator[Any]:
    """A widget and all those within it."""
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


class SliderAid(AnyWidget):
    """An unseen child of an explorer or a dashboard, which serves all the sliders in it."""

    _esm = (ASSETS / "sliders.js").read_text("utf-8")

    def __init__(self, explorer: Any) -> None:
        super().__init__()
        self._explorer = explorer
        self.on_msg(self._typed)

    def _typed(self, widget: Any, message: dict[str, str], buffers: Any) -> None:
        name, problem = message["name"], ""
        sliders = (each for each in descendants(self._explorer) if isinstance(each, _KINDS))
        for slider in [each for each in sliders if each.description == name]:
            try:
                move(slider, message["text"])
            except ValueError as error:
                problem = str(error)
        self.send({"name": name, "problem": problem})
