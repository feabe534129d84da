"""Explorers: controls, a computation and a drawing, declared once and shown in any host."""

import os

from nmrlib.explorers._canvas import Canvas, Frame
from nmrlib.explorers._declaration import Control, Explorer, Panels, load, names

__all__ = ["Canvas", "Control", "Explorer", "Frame", "Panels", "load", "names", "show"]


def show(explorer: Explorer | str) -> None:
    """Display an explorer, or one of `names()`, in the running notebook.

    It appears as ipywidgets, except while the book is being built. Then the variable NMRLIB_FRAMES
    names a folder, and it appears as a piece of page whose frames are rendered into that folder.

    Parameters
    ----------
    explorer : Explorer or str
        A declaration, or the name of one of the book's.
    """
    from IPython.display import display

    name = explorer if isinstance(explorer, str) else None
    declared = load(explorer) if isinstance(explorer, str) else explorer
    if folder := os.environ.get("NMRLIB_FRAMES"):
        from nmrlib.explorers.renderers.static import render_page

        display({"text/html": render_page(declared, folder, name)}, raw=True)
    else:
        from nmrlib.explorers.renderers.widgets import ExplorerWidget

        display(ExplorerWidget(declared))
