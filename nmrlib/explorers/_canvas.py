"""Turns an explorer and its controls' values into a picture, quickly.

Axes, ticks and labels take most of Matplotlib's time and seldom change, so they are drawn once and
kept as a background onto which only the data are painted.
"""

import io
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from matplotlib import rc_context, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from PIL import Image

from nmrlib.display import Rows, Shown
from nmrlib.explorers._declaration import Explorer
from nmrlib.plots.drawing import DPI, WIDTH
from nmrlib.plots.look import colour_scale, finish, legend_entries, style

_BACKGROUNDS = 4
_LETTERING = (
    "font.size",
    "axes.titlesize",
    "xtick.labelsize",
    "ytick.labelsize",
    "legend.fontsize",
)
_ENCODINGS: dict[str, dict[str, Any]] = {
    # Several times quicker than PNG, and at double resolution it looks the same.
    "jpeg": {"quality": 90, "subsampling": 0},
    "webp": {"quality": 62, "method": 3},
    "png": {},
}


@dataclass(frozen=True)
class Frame(Shown):
    """An encoded picture and its caption; or no picture, and the reason why.

    Attributes
    ----------
    image : bytes or None
        The contents of a picture file, or None if the computation refused its values.
    caption : str
        Plain text.
    """

    image: bytes | None
    caption: str

    def tables(self) -> list[Rows]:
        """Return the picture's size and its caption."""
        size = "none" if self.image is None else f"{len(self.image):,} bytes"
        return [[["Picture", size], ["Caption", self.caption]]]


def _data(ax: Axes) -> list[Artist]:
    return [*ax.images, *ax.collections, *ax.patches, *ax.lines, *ax.texts, *ax.artists]


def _background_key(ax: Axes) -> Hashable:
    """All that the background shows of one panel."""
    scale = colour_scale(ax)
    return (
        ax.axison,
        ax.get_aspect(),
        *(ax.get_title(side) for side in ("left", "center", "right")),
        scale and (scale[0].get_clim(), scale[0].cmap.name, scale[1]),
        *(
            (
                tuple(axis.get_view_interval()),
                axis.get_scale(),
                axis.get_label_text(),
                tuple(ticks := axis.get_majorticklocs()),
                tuple(axis.get_major_formatter().format_ticks(list(ticks))),
            )
            for axis in (ax.xaxis, ax.yaxis)
        ),
    )


class Canvas:
    """One reader's figure for one explorer. Canvases share nothing.

    Parameters
    ----------
    explorer : Explorer
        What to draw. It is kept as the attribute `explorer`.

    Examples
    --------
    >>> from nmrlib.explorers import load
    >>> Canvas(load("aliasing")).render("png").image[1:4]
    b'PNG'
    """

    def __init__(self, explorer: Explorer) -> None:
        self.explorer = explorer
        with self._style():
            layout = ConstrainedLayoutEngine(
                w_pad=0.07, h_pad=0.07, rect=(0.005, 0.005, 0.98, 0.98)
            )
            self._figure = Figure((WIDTH, explorer.height), DPI, layout=layout)
            self._agg = FigureCanvasAgg(self._figure)
            self._panels = self._figure.subplot_mosaic(
                explorer.layout, width_ratios=explorer.widths, height_ratios=explorer.heights
            )
        self._backgrounds: dict[Hashable, Any] = {}

    @contextmanager
    def _style(self) -> Iterator[None]:
        with style():
            sizes: dict[Any, Any] = dict.fromkeys(_LETTERING, self.explorer.type_size)
            with rc_context({key: max(rcParams[key], size) for key, size in sizes.items()}):
                yield

    def _smallest_type(self) -> float:
        """The size in points of the smallest label in the picture last painted."""
        with self._style():
            texts = [t for t in self._figure.findobj(Text) if t.get_visible() and t.get_text()]
        return min((float(text.get_fontsize()) for text in texts), default=self.explorer.type_size)

    def render(self, format: str = "png", /, **values: Any) -> Frame:
        """Compute and draw.

        Parameters
        ----------
        format : {"png", "jpeg", "webp"}, default "png"
            The picture's encoding.
        **values
            The controls' values, by name. Controls not named take their defaults.

        Returns
        -------
        Frame
            If the computation raises ValueError, it has no picture and the message as its caption.
        """
        try:
            result = self.explorer.compute(**(self.explorer.defaults | values))
        except ValueError as error:
            return Frame(None, str(error))
        return Frame(self.paint(result, format), self.explorer.describe(result))

    def paint(self, result: Any, format: str) -> bytes:
        """Draw a result that has already been computed.

        Parameters
        ----------
        result : object
            What the explorer's `compute` returned.
        format : {"png", "jpeg", "webp"}
            The picture's encoding.

        Returns
        -------
        bytes
            The contents of a picture file.
        """
        with self._style():
            for ax in self._panels.values():
                for artist in _data(ax):
                    artist.remove()
                ax.containers.clear()
                ax.set_prop_cycle(None)
                ax.relim()
                ax.set_autoscale_on(True)
            self.explorer.draw(self._panels, result)
            data = [(ax, _data(ax)) for ax in self._panels.values()]
            key = (*map(_background_key, self._panels.values()), *legend_entries(self._figure))
            background = self._backgrounds.pop(key, None) or self._draw_background(data)
            self._backgrounds = dict(list(self._backgrounds.items())[1 - _BACKGROUNDS :])
            self._backgrounds[key] = background
            self._agg.restore_region(background)
            for ax, artists in data:
                ax.apply_aspect()
                for artist in sorted(artists, key=lambda artist: artist.get_zorder()):
                    ax.draw_artist(artist)
        return self.encode(format)

    def _draw_background(self, data: list[tuple[Axes, list[Artist]]]) -> Any:
        finish(self._figure)
        artists = [artist for _, each in data for artist in each if artist.get_visible()]
        for artist in artists:
            artist.set_visible(False)
        self._agg.draw()
        # The first drawing fixes the layout, so that panels do not jump while a slider moves.
        self._figure.set_layout_engine("none")
        for artist in artists:
            artist.set_visible(True)
        return self._agg.copy_from_bbox(self._figure.bbox)

    def encode(self, format: str) -> bytes:
        """Return the picture last painted.

        Parameters
        ----------
        format : {"png", "jpeg", "webp"}
            The picture's encoding.

        Returns
        -------
        bytes
            The contents of a picture file.
        """
        pixels = self._agg.buffer_rgba()
        size = self._agg.get_width_height()
        picture = Image.frombuffer("RGBX", size, pixels, "raw", "RGBX", 0, 1)
        stream = io.BytesIO()
        if format != "jpeg":
            picture = picture.convert("RGB")
        picture.save(stream, format, **_ENCODINGS[format])
        return stream.getvalue()

    def export(self, format: str) -> bytes:
        """Return the picture last painted as a file, in pixels or as vectors.

        Parameters
        ----------
        format : {"png", "jpeg", "webp", "svg", "pdf"}
            The file's format. The last two hold vectors.

        Returns
        -------
        bytes
            The file's contents.
        """
        if format in _ENCODINGS:
            return self.encode(format)
        stream = io.BytesIO()
        # Journals refuse the Type 3 fonts that Matplotlib embeds unless it is told otherwise.
        with self._style(), rc_context({"pdf.fonttype": 42}):
            finish(self._figure)  # the legend and bars may be those of another background
            self._figure.savefig(stream, format=format)
        return stream.getvalue()
