"""The one look of every figure, and the legend and colour bars that complete it."""

from contextlib import AbstractContextManager
from math import floor, isfinite, log10
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from nmrlib._types import Array

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
"""Okabe and Ito's colours, which stay apart under colour blindness."""
BLUE, RED, GREEN, PINK, ORANGE, SKY = PALETTE
INK, GREY, PALE = "#1F2933", "#8A949E", "#E9EDF1"
HEAT = LinearSegmentedColormap.from_list(
    "heat", ["#FFFFFF", "#C9E2F2", "#56A5D9", "#1B5FA0", "#14204A"]
).with_extremes(over=RED, bad=RED)
SIGNED = LinearSegmentedColormap.from_list("signed", [RED, "#FFFFFF", BLUE])

_MOST_RECTANGLES = 5000
# For laying out a legend: the letters in an inch times their size in points, those that a handle is
# as wide as, and the most entries in two rows.
_LETTER_POINTS, _HANDLE_LETTERS, _TWO_ROWS = 133, 7, 8
_BAR = "colour bar: "
_SETTINGS: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.edgecolor": GREY,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"], INK),
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "legend.columnspacing": 1.3,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "image.origin": "lower",
    "image.interpolation": "nearest",
    "image.interpolation_stage": "data",
    "image.aspect": "auto",
    "figure.facecolor": "white",
    "axes.facecolor": "white",
}


def style() -> AbstractContextManager[None]:
    """Return a context in which figures take nmrlib's look."""
    return mpl.rc_context(_SETTINGS)


def round_up(value: float) -> float:
    """The next round number, for axis limits that hold still while a slider moves."""
    if not (isfinite(value) and value > 0):
        return 1.0
    decade = 10.0 ** floor(log10(value))
    return next(step * decade for step in (1, 1.5, 2, 3, 5, 7.5, 10) if step * decade >= value)


def draw_cells(
    ax: Axes,
    values: Array,
    limits: tuple[float, float],
    first: tuple[int, int] = (0, 0),
    colours: Colormap = HEAT,
) -> Artist:
    """Colour a grid whose first axis runs across and whose first cell is centred on `first`."""
    x, y = (start - 0.5 + np.arange(n + 1) for start, n in zip(first, values.shape, strict=True))
    ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    norm = Normalize(*limits)
    if (
        values.size < _MOST_RECTANGLES
    ):  # a few rectangles are quicker to paint than an image is to resample
        return ax.pcolormesh(x, y, values.T, cmap=colours, norm=norm)
    extent = (x[0], x[-1], y[0], y[-1])
    return ax.imshow(values.T, cmap=colours, norm=norm, extent=extent, interpolation="antialiased")


def label_colours(artist: Artist, label: str) -> None:
    """Ask `finish` for a colour bar beside this image or scatter."""
    artist.set_gid(_BAR + label)


def colour_scale(ax: Axes) -> tuple[ScalarMappable, str] | None:
    """The artist that asked for a colour bar, and the bar's label."""
    for artist in (*ax.images, *ax.collections):
        if (gid := artist.get_gid() or "").startswith(_BAR):
            return artist, gid.removeprefix(_BAR)
    return None


def legend_entries(figure: Figure) -> dict[str, Artist]:
    """Every labelled artist in the figure, each label once."""
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    return entries


def finish(figure: Figure) -> None:
    """Add one legend below the figure and the colour bars, replacing any added before.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        A figure with `layout="constrained"`. Each labelled artist gets an entry in the legend.
    """
    figure.legends.clear()
    if entries := legend_entries(figure):
        size = FontProperties(size=mpl.rcParams["legend.fontsize"]).get_size_in_points()
        room = _LETTER_POINTS / size * figure.get_figwidth()
        fits = sum(len(label) + _HANDLE_LETTERS for label in entries) < room
        columns = len(entries) if fits else (len(entries) + 1) // 2
        if len(entries) > _TWO_ROWS:  # the names of a series, which two rows cannot hold
            columns = max(1, int(room / (max(map(len, entries)) + _HANDLE_LETTERS)))
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
    for ax in figure.axes:
        for old in list(ax.child_axes):
            old.remove()
        if scale := colour_scale(ax):
            artist, label = scale
            bar = figure.colorbar(
                ScalarMappable(artist.norm, artist.cmap), cax=ax.inset_axes((1.03, 0, 0.045, 1))
            )
            bar.set_label(label)
            bar.outline.set_edgecolor(GREY)
