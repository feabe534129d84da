"""The ipywidgets renderer, for JupyterLab and Voilà."""

from html import escape
from typing import Any

import ipywidgets as w
from traitlets import Bool, dlink

from nmrlib.explorers._canvas import Canvas, Frame
from nmrlib.explorers._declaration import Control, Explorer
from nmrlib.explorers.renderers.sliders import SliderAid
from nmrlib.explorers.renderers.transfer import ASSETS, Download


def styled(widget: Any, *classes: str) -> Any:
    """Give a widget CSS classes, and return it."""
    for name in classes:
        widget.add_class(f"nmr-{name}")
    return widget


def stylesheet(*more: str) -> Any:
    """A hidden widget that brings the CSS to whichever host shows it."""
    names = ("explorer.css", "widgets.css", *more)
    css = "".join((ASSETS / name).read_text("utf-8") for name in names)
    return w.HTML(f"<style>{css}</style>", layout={"display": "none"})


def control_widget(control: Control) -> Any:
    """Make the slider or menu that a control declares."""
    kind = w.SelectionSlider if control.kind == "slider" else w.Dropdown
    options = [(text, value) for value, text in control.options.items()]
    return kind(options=options, value=control.default, description=control.label)


class Picture(w.VBox):  # type: ignore[misc]
    """A figure and its caption. After an error the last figure stays, dimmed, under the reason."""

    stale = Bool(False)
    """Whether the last frame was an error."""

    def __init__(self, alt: str, surface: Any = None) -> None:
        self._image = surface or styled(
            w.Image(format="jpeg", layout={"display": "none"}), "figure"
        )
        self._frame, self._drawn = styled(w.Box([self._image]), "scroll"), False
        self.problem, self.caption = w.HTML(), w.HTML()
        # ipywidgets gives an image no alt text, so it stands beside it for screen readers.
        self._alt = w.HTML(f'<span class="nmr-unseen">{escape(alt)}</span>')
        super().__init__([self._frame, self.problem, self.caption, self._alt])
        styled(self, "picture")

    def guard(self, *downloads: Download) -> None:
        """Withhold these downloads whenever the figure is stale."""
        for download in downloads:
            dlink((self, "stale"), (download, "stale"))

    def show(self, frame: Frame) -> None:
        """Put a frame on the page. One with no image is an error."""
        self.stale, text = frame.image is None, escape(frame.caption)
        if frame.image is None:
            # On the box, since a class that is added to an anywidget does not reach the page.
            self._frame.add_class("nmr-stale")
            old = "<small>The faint figure is an earlier result.</small>" if self._drawn else ""
            self.caption.value = ""
            self.problem.value = (
                '<div class="nmr-refusal" role="alert">'
                f'<p class="nmr-caption nmr-problem">{text}</p>{old}</div>'
            )
        else:
            self.problem.value = ""
            self.caption.value = f'<p class="nmr-caption" role="status">{text}</p>'
            self._put(frame.image)
            self._frame.remove_class("nmr-stale")
            self._drawn = True

    def _put(self, image: bytes) -> None:
        self._image.value = image
        self._image.layout.display = ""  # None does not reach the page under JupyterLite


class ExplorerWidget(w.VBox):  # type: ignore[misc]
    """An explorer with live controls.

    Drawing happens inside the message handler on purpose. The browser holds back a control's next
    value until the kernel is idle and then sends only the newest, so a drag queues no stale frames.
    """

    def __init__(self, explorer: Explorer) -> None:
        self._canvas = Canvas(explorer)
        self._picture = Picture(explorer.alt)
        self.controls = {control.name: control_widget(control) for control in explorer.controls}
        for widget in self.controls.values():
            widget.observe(self._update, "value")
        save = Download("Save figure", lambda: ("figure.png", self._canvas.encode("png")))
        panel = styled(w.Box(list(self.controls.values())), "controls")
        self._picture.guard(save)
        actions, aids = styled(w.Box([save]), "actions"), [SliderAid(self)] if self.controls else []
        super().__init__([stylesheet(), panel, self._picture, actions, *aids])
        styled(self, "explorer")
        self._update()

    def _update(self, change: object = None) -> None:
        values = {name: widget.value for name, widget in self.controls.items()}
        self._picture.show(self._canvas.render("jpeg", **values))
