"""Serving the chapters and dashboards with Voilà."""

import os
from contextlib import closing, nullcontext
from pathlib import Path

from nmrlib.server import _forker

__all__ = ["notebook_folder", "serve"]


def notebook_folder() -> Path:
    """Return the folder that holds the notebooks of the chapters, dashboards and labs.

    It is inside the package when that is installed from a wheel, and beside it in a checkout.

    Returns
    -------
    Path
        The folder.
    """
    inside = Path(__file__).resolve().parents[1] / "notebooks"
    return inside if inside.is_dir() else inside.parents[1] / "notebooks"


def serve(host: str, port: int, open_browser: bool, most_pages: int) -> None:
    """Serve the chapters and dashboards until interrupted.

    Parameters
    ----------
    host : str
        The address to listen on. With "127.0.0.1", only this computer can connect.
    port : int
        The port to listen on. If it is busy, another is tried.
    open_browser : bool
        Open the index page in a browser.
    most_pages : int
        The most pages that may be open at once. Each has its own kernel.
    """
    # Kernels inherit this. Each with a thread for every core, a class would only contend.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Started first, the forker loads its libraries while this process loads Voilà.
    with closing(_forker.Forker()) if _forker.POSSIBLE else nullcontext() as forker:
        from nmrlib.server._app import run

        run(host, port, open_browser, most_pages, forker)
