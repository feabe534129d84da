"""A lab's figures, in the look of the book."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def figure(alt: str, panels: int = 1, height: float = 2.9) -> Iterator[Any]:
    """Yield Matplotlib axes, or a row of them, and show the figure when the block ends.

    Use it in a `with` statement. Labelled artists get a legend.

    Parameters
    ----------
    alt : str
        Describes the figure to those who cannot see it.
    panels : int, default 1
        The number of axes, side by side.
    height : float, default 2.9
        In inches. The figure is 8 wide.

    Yields
    ------
    matplotlib.axes.Axes or ndarray
        The axes, or an array of them if there are several.
    """
    from IPython.display import Image, display
    from matplotlib.figure import Figure

    from nmrlib.plots import finish, style

    picture = io.BytesIO()
    with style():
        drawn = Figure((8, height), layout="constrained")
        yield drawn.subplots(1, panels)
        finish(drawn)
        drawn.savefig(picture, format="png", dpi=180)
    display(Image(picture.getvalue(), width=720, alt=alt))
