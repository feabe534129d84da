"""A figure that answers the mouse and the keyboard.

    plot = Plot("Click a peak.", click=pick, tools=[Tool("Region", mark)])
    axes = Panel(Scale("T₁", "s"), Scale("T₂", "s"))
    plot.draw(figure, result, {"M": axes})

Matplotlib draws the picture in the kernel. The browser gets it with each panel's box and limits,
and reports gestures in the axes' units. It sends one at a time and merges those that wait, so quick
gestures queue no stale frames.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from anywidget import AnyWidget
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, MaxNLocator, ScalarFormatter
from traitlets import Dict

from nmrlib.explorers._canvas import Canvas, Frame
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.explorers.renderers.transfer import ASSETS
from nmrlib.explorers.renderers.widgets import Picture
from nmrlib.plots.drawing import Drawing

Pair = tuple[float, float]


@dataclass(frozen=True)
class Scale:
    """What one axis shows. Axes that run the same way and share a name zoom together."""

    name: str
    unit: str = ""
    step: float = 0
    """The spacing of cells centred on its multiples. The cursor and clicks keep to them."""
    fixed: bool = False
    """The axis never zooms."""


@dataclass(frozen=True)
class Panel:
    """A panel that answers the pointer. An axis without a scale is neither read nor zoomed."""

    x: Scale | None
    y: Scale | None = None
    value: Callable[[float, float], str] | None = None
    """Words for the data at a place, which the read-out adds."""
    active: bool = True
    """Whether clicks, the wheel and the tools apply here, or only zooming and reading."""


@dataclass(frozen=True)
class Tool:
    """A kind of drag. `action` gets the panel's letter and where the drag began and ended."""

    label: str
    action: Callable[[str, Pair, Pair], None]
    shape: Literal["box", "x", "y"] = "box"
    """What follows the pointer: a box, or a line of constant x or y."""


class _Surface(AnyWidget):
    _esm = (ASSETS / "pointer.js").read_text("utf-8")
    frame = Dict().tag(sync=True)
    setup = Dict().tag(sync=True)
    # A trait and not a message, so that it cannot overtake the frame that it follows.
    answer = Dict().tag(sync=True)


class Plot(Picture):
    """A `Picture` with zoom, pan, reset and a read-out.

    `click` gets a panel's letter and a place. `wheel` gets notches, positive away from the reader.
    `zoomed`, if given, is called in place of redrawing the last result, and should call `draw`.
    A `ValueError` from any of them is shown in the read-out.
    """

    def __init__(
        self,
        hint: str = "",
        *,
        click: Callable[[str, float, float], None] | None = None,
        wheel: Callable[[int], None] | None = None,
        zoomed: Callable[[], None] | None = None,
        tools: Sequence[Tool] = (),
    ) -> None:
        self._surface = _Surface()
        super().__init__("", self._surface)
        self._click, self._wheel, self._zoomed = click, wheel, zoomed or self.redraw
        self.zoom: dict[tuple[str, str], Pair] = {}
        """The low and high limits of the zoomed axes, by "x" or "y" and the scale's name."""
        self.canvas: Canvas | None = None
        """Draws the figure as it is zoomed."""
        self._figure: Drawing | None = None
        self._panels: Mapping[str, Panel] = {}
        self._axes: Panels = {}
        self._whole: dict[tuple[str, str], Pair] = {}
        self.offer(hint, tools)
        self._surface.on_msg(self._receive)

    def offer(self, hint: str, tools: Sequence[Tool] = ()) -> None:
        """Replace the hint, and the tools that stand beside Zoom and Pan."""
        self._tools = {tool.label: tool for tool in tools}
        self._surface.setup = {
            "hint": hint,
            "tools": {tool.label: tool.shape for tool in tools},
            "click": self._click is not None,
            "wheel": self._wheel is not None,
        }

    def draw(self, figure: Drawing, result: Any, panels: Mapping[str, Panel]) -> None:
        """Show a result, keeping the zoom. Pass the same `figure` again to reuse its canvas."""
        if figure is not self._figure:
            self._figure = figure
            zoomed: dict[str, Any] = vars(figure) | {"draw": partial(self._draw_zoomed, figure)}
            self.canvas = Canvas(Explorer(controls=(), compute=lambda: result, **zoomed))
        self._result, self._panels = result, panels
        self.redraw()

    def redraw(self) -> None:
        """Show the last result again, as after a change to `zoom`."""
        if self.canvas and self._figure:
            image = self.canvas.paint(self._result, "jpeg")
            self.show(Frame(image, self._figure.describe(self._result)))

    def show(self, frame: Frame) -> None:
        """After an error the last result is forgotten, so that no key or download revives it."""
        if frame.image is None:
            self.canvas, self._figure, self._panels = None, None, {}
        super().show(frame)

    def limits(self, letter: str, way: str) -> Pair:
        """The ends of a panel's "x" or "y" axis as it is zoomed, in its scale's units."""
        return next(_limits(axis) for each, axis, _ in self._scales(letter) if each == way)

    def _put(self, image: bytes) -> None:
        self._surface.frame = {
            "image": image,
            "alt": self._figure.alt if self._figure else "",
            "panels": {letter: self._geometry(letter) for letter in self._panels},
        }

    def _scales(self, letter: str) -> Iterator[tuple[str, Axis, Scale]]:
        ax, panel = self._axes[letter], self._panels[letter]
        for way, axis, scale in (("x", ax.xaxis, panel.x), ("y", ax.yaxis, panel.y)):
            if scale:
                yield way, axis, scale

    def _draw_zoomed(self, figure: Drawing, axes: Panels, result: Any) -> None:
        figure.draw(axes, result)
        self._axes = axes
        for letter in self._panels:
            for way, axis, scale in self._scales(letter):
                whole = self._whole[letter, way] = _limits(axis)
                if scale.fixed or not (wanted := self.zoom.get((way, scale.name))):
                    continue
                low, high = max(wanted[0], min(whole)), min(wanted[1], max(whole))
                if low < high:
                    _narrow(axes[letter], axis, scale, low, high)

    def _geometry(self, letter: str) -> dict[str, Any]:
        ax, panel = self._axes[letter], self._panels[letter]
        left, bottom, width, height = map(float, ax.get_position().bounds)
        return {
            "box": [left, 1 - bottom - height, width, height],
            "active": panel.active,
            "valued": panel.value is not None,
        } | {
            way: asdict(scale)
            | {
                "limits": _limits(axis),
                "whole": self._whole[letter, way],
                "log": axis.get_scale() == "log",
            }
            for way, axis, scale in self._scales(letter)
        }

    def _receive(self, widget: Any, message: dict[str, Any], buffers: Any) -> None:
        text = ""
        try:
            text = self._act(message) or ""
        except ValueError as error:
            text = str(error)
        finally:
            self._surface.answer = {"id": message["id"], "text": text}

    def _act(self, message: dict[str, Any]) -> str | None:
        kind, letter = message["kind"], message.get("panel", "")
        if kind == "reset":
            self.zoom.clear()
            self._zoomed()
        elif kind == "wheel" and self._wheel:
            self._wheel(message["notches"])
        elif letter not in self._panels:  # the figure changed while the gesture was on its way
            pass
        elif kind == "zoom":
            for way, _, scale in self._scales(letter):
                if ends := message["limits"].get(way):
                    self.zoom[way, scale.name] = (min(ends), max(ends))
                    if np.allclose(ends, self._whole[letter, way], rtol=1e-9, atol=0):
                        del self.zoom[way, scale.name]
            self._zoomed()
        elif kind == "click" and self._click:
            self._click(letter, *message["at"])
        elif kind == "drag" and (tool := self._tools.get(message["tool"])):
            tool.action(letter, tuple(message["from"]), tuple(message["to"]))
        elif kind == "read" and (value := self._panels[letter].value):
            return value(*message["at"])
        return None


def _limits(axis: Axis) -> Pair:
    """An axis's ends in its quantity's units, from the left or the bottom."""
    first, last = map(float, axis.get_view_interval())
    return first, last


def _narrow(ax: Axes, axis: Axis, scale: Scale, low: float, high: float) -> None:
    """Zoom an axis, keeping its direction, with ticks that suit the new range."""
    inverted = axis.get_inverted()
    if isinstance(axis.get_major_locator(), FixedLocator) and len(axis.get_majorticklocs()):
        axis.set_major_locator(MaxNLocator("auto", integer=scale.step >= 1))
        axis.set_major_formatter(ScalarFormatter(useOffset=False))
    (ax.set_xlim if axis is ax.xaxis else ax.set_ylim)((high, low) if inverted else (low, high))
    for text in ax.texts:
        text.set_clip_on(True)
