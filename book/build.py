"""Build the book into book/_build/html, with warnings as errors.

Jupyter Book wants every page below one folder, so the chapters are first copied in among the
book's own pages. The two .yml files here set Sphinx up, and finishing.py rewrites what it makes.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import finishing
import generated
import lite
import pdf
import reference
import slides

from nmrlib.explorers.renderers.live import bundle

BOOK = Path(__file__).resolve().parent
BUILD = BOOK / "_build"
PYODIDE = "https://cdn.jsdelivr.net/pyodide/v314.0.3/full/"


def gather(source: Path) -> None:
    """Put every page in one folder."""
    shutil.copytree(BOOK, source, ignore=shutil.ignore_patterns("_build", "*.py", "__pycache__"))
    chapters = sorted((BOOK.parent / "notebooks").glob("[0-9]*.ipynb"))
    for chapter in chapters:
        shutil.copy(chapter, source)
    shutil.copy(BOOK.parent / "nmrlib/explorers/assets/explorer.css", source / "_static")
    parts = {
        "results.md": generated.results(),
        "bibliography.md": generated.references(chapters),
        "manual/api.md": reference.api(),
    }
    for name, text in parts.items():
        page = source / name
        page.write_text(page.read_text("utf-8").replace("<!-- generated -->", text), "utf-8")


def add_live(folder: Path) -> None:
    """Write what "Run live" fetches. It stays out of _static, whose scripts load on every page."""
    shutil.copytree(BOOK / "live", folder)
    bundle(folder / "nmrlib.zip")
    settings = {"pyodide": os.environ.get("NMRLIB_PYODIDE_URL") or PYODIDE}
    (folder / "settings.json").write_text(json.dumps(settings) + "\n")


def main() -> int:
    source, site = BUILD / "source", BUILD / "html"
    shutil.rmtree(BUILD, ignore_errors=True)
    gather(source)
    add_live(site / "live")
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--path-output", str(BOOK), "--warningiserror", "--keep-going", "--quiet"]
    environment = os.environ | {"NMRLIB_FRAMES": str(site / "frames")}
    status = subprocess.call([*command, str(source), *options], env=environment)
    # This script is 1.5 MB on every page, and only redraws icons that the theme's font also has.
    for script in site.glob("_static/scripts/fontawesome.js*"):
        script.write_text("")
    if status == 0:
        finishing.finish(site)
        pdf.write(BUILD)
        slides.add_slides(site, BUILD / "jupyter_execute")
        lite.add_lite(site)  # after the slides, which it links to
    return status


if __name__ == "__main__":
    sys.exit(main())
