"""The frame of every dashboard: its controls, its figure and its results, side by side."""

from collections.abc import Sequence
from html import escape
from typing import Any

import ipywidgets as w

from nmrlib.dashboards._shared import parts
from nmrlib.dashboards._shared.status import Status
from nmrlib.explorers.renderers.pointer import Plot
from nmrlib.explorers.renderers.sliders import SliderAid
from nmrlib.explorers.renderers.transfer import Download, Upload
from nmrlib.explorers.renderers.widgets import styled, stylesheet


class Fold(w.VBox):  # type: ignore[misc]
    """The expert controls. While they are hidden, it lists those that are set."""

    def __init__(self, *controls: Any) -> None:
        self._usual = {control: _held(control) for control in controls}
        self._open = False
        self._button = parts.button("", lambda: self._show(not self._open))
        self._set, self._panel = w.HTML(), parts.panel(*controls)
        super().__init__([self._button, self._set, self._panel])
        for control in controls:
            control.observe(lambda _: self._show(self._open), ["value", "names"])
            control.layout.observe(lambda _: self._show(self._open), "display")
        styled(self, "fold")._show(False)

    def open_for(self, message: str) -> None:
        """Open if the message names one of the controls."""
        labels = (getattr(each, "description", "") or each.label for each in self._usual)
        if any(f"“{label.partition(' (')[0]}" in message for label in labels):
            self._show(True)

    def _show(self, opened: bool) -> None:
        self._open = opened
        self._button.description = "Fewer options" if opened else "More options"
        parts.reveal(self._panel, opened)
        items = "".join(
            f"<li>{escape(parts.setting(control))}</li>"
            for control, usual in self._usual.items()
            if _held(control) != usual and control.layout.display != "none"
        )
        self._set.value = f'<ul class="nmr-set">{items}</ul>' if items and not opened else ""


def _held(control: Any) -> Any:
    return control.names if isinstance(control, Upload) else control.value


def _box(name: str, *children: Any) -> Any:
    return styled(w.Box(children), name)


class Application(w.VBox):  # type: ignore[misc]
    """Lays a dashboard out. While its figure is refused, no number is shown or can be saved.

    With an `invitation`, the `sources` stand in the figure's place until there is something to say.
    """

    def __init__(
        self,
        plot: Plot,
        status: Status,
        *,
        sources: Sequence[Any],
        controls: Sequence[Any],
        fold: Fold,
        below: Sequence[Any] = (),
        numbers: Sequence[Any] = (),
        details: Sequence[Any] = (),
        downloads: Sequence[Download],
        formats: Sequence[Any] = (),
        invitation: tuple[str, str] | None = None,
    ) -> None:
        plot.children = [c for c in plot.children if c not in (plot.problem, plot.caption)]
        plot.guard(*downloads)
        tables = _box("numbers", *numbers)
        findings = _box("findings", plot.caption, status.notes, *details)
        saving = _box("saving", *formats, _box("actions", *downloads))
        welcome = w.HTML("<h2>{}</h2><p>{}</p>".format(*map(escape, invitation or ("", ""))))
        way_in = _box("sources", styled(welcome, "welcome"), *sources)
        report = _box("report", styled(status.alerts, "alerts"), tables, findings)
        panes = _box(
            "panes",
            _box("side", way_in, _box("settings", *controls, fold)),
            _box("banner", plot.problem, status.bar),
            _box("view", plot, *below),
            _box("results", report, saving),
        )
        super().__init__([stylesheet("dashboard.css"), SliderAid(self), panes])
        styled(self, "explorer", "app", *["empty"] * bool(invitation))

        def follow(change: object) -> None:
            self.remove_class("nmr-empty")
            for box in (tables, findings):
                parts.reveal(box, not plot.stale)
            fold.open_for(plot.problem.value)

        for said in (plot.problem, plot.caption):
            said.observe(follow, "value")
        status.bar.layout.observe(follow, "display")
