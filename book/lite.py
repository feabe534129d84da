"""Add JupyterLite to the built book, under lite/, and put buttons that lead there on its pages.

Everything comes from this environment, so nothing is downloaded. The browser's side is in
jupyterlite/: kernel.js starts Python, bar.js tells the reader what is going on, and copies.js keeps
one tab from replacing another's work.
"""

import hashlib
import json
import re
import shutil
import subprocess
import sys
import zipfile
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from nmrlib import labs
from nmrlib.explorers.renderers.live import bundle
from nmrlib.io import EXAMPLES, example

BOOK = Path(__file__).resolve().parent
FROM_PYODIDE = [
    *("numpy", "scipy", "matplotlib", "joblib"),
    *("ipython", "jedi", "micropip", "typing-extensions"),  # for the kernel and its widgets
]
FROM_HERE = [
    *("anywidget", "comm", "ipywidgets", "psygnal"),
    *("defusedxml", "et_xmlfile", "nmrglue", "openpyxl", "xlrd"),
]
EXTENSIONS = [
    *("@jupyterlite/pyodide-kernel-extension", "@jupyter-widgets/jupyterlab-manager", "anywidget")
]
DASHBOARDS = ["schedule-workbench.ipynb", "spectrum.ipynb", "relaxation-map.ipynb", "rates.ipynb"]

Notebook = dict[str, Any]


def pack(path: Path) -> None:
    """Zip what the kernel adds to Pyodide: nmrlib, the example data and pure-Python libraries."""
    bundle(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        packed = set(archive.namelist())
        widgets = (BOOK.parent / "nmrlib" / name for name in ("explorers", "dashboards"))
        for file in sorted(file for folder in widgets for file in folder.rglob("*.*")):
            inside = file.relative_to(BOOK.parent).as_posix()
            if file.suffix in (".py", ".js", ".css") and inside not in packed:
                archive.write(file, inside)
        for name, entry in EXAMPLES.items():
            try:
                folder = example(name)
            except OSError as error:
                print(f"Warning: JupyterLite will lack an example. {error}", file=sys.stderr)
                continue
            for part in entry.files:
                archive.write(folder / part, Path("nmrlib/examples", entry.shelf, name, part))
        for name in FROM_HERE:
            for item in distribution(name).files or []:
                # psygnal's compiled modules are only faster twins of its Python ones.
                wanted = item.suffix in (".py", ".json") or item.parts[0].endswith(".dist-info")
                if wanted and {"..", "tests", "labextension"}.isdisjoint(item.parts):
                    archive.write(str(item.locate()), item.as_posix())


def notebooks() -> dict[str, Notebook]:
    """Return the students' notebooks by path, each stamped with a digest of its text."""
    files = sorted((BOOK.parent / "notebooks").glob("*.ipynb"))
    texts = {file.name: file.read_text("utf-8") for file in files}
    texts |= {f"labs/{name}.ipynb": labs.notebook(name) for name in labs.names()}
    found = {path: json.loads(text) for path, text in texts.items()}
    for path, notebook in found.items():
        edition = hashlib.sha256(texts[path].encode()).hexdigest()[:12]
        notebook["metadata"].setdefault("nmrlib", {})["edition"] = edition
        for cell in notebook["cells"]:
            if "remove-input" in cell["metadata"].get("tags", []):
                cell["metadata"]["jupyter"] = {"source_hidden": True}
    return found


def _guidance(path: str) -> dict[str, Any]:
    """Tell bar.js whether to run a notebook, what to say, and its page in the book."""
    if path.startswith("labs/"):
        return {"run": False, "advice": "Click the first cell of code, and press Shift+Enter."}
    if path[0].isdigit():
        advice = "Move a slider, or change some code and press Shift+Enter."
        return {"run": True, "advice": advice, "page": path.replace(".ipynb", ".html")}
    if path in DASHBOARDS:
        return {"run": True, "advice": "Files that you upload stay in this browser."}
    return {"run": False, "advice": "Choose a notebook."}


def _write(path: Path, content: Any) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")


def _configure(folder: Path, **settings: Any) -> None:
    path = folder / "jupyter-lite.json"
    content = json.loads(path.read_text("utf-8"))
    content["jupyter-config-data"] |= settings
    _write(path, content)


def _build_jupyterlite(folder: Path, course: dict[str, Notebook]) -> None:
    installed = Path(sys.prefix, "share/jupyter/labextensions")
    options = {
        "apps": ["notebooks", "tree", "edit", "lab"],
        "contents": ["files"],
        "federated_extensions": [str(installed / name) for name in EXTENSIONS],
        "ignore_sys_prefix": True,
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "output_dir": str(folder),
    }
    with TemporaryDirectory() as scratch:
        _write(Path(scratch, "jupyter_lite_config.json"), {"LiteBuildConfig": options})
        for path, notebook in course.items():
            _write(Path(scratch, "files", path), notebook)
        command = [sys.executable, "-m", "jupyterlite_core", "build"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"JupyterLite could not be built:\n{done.stdout}{done.stderr}")
    for file in folder.rglob("*.js.map"):
        file.unlink()
    kernel = {"pyodideUrl": "./course/kernel.js"}
    _configure(
        folder,
        appUrl="./tree",
        exposeAppInBrowser=True,
        litePluginSettings={"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
    )
    _configure(
        folder / "notebooks",
        disabledExtensions=["@jupyter-notebook/notebook-extension:tab-icon"],  # it has no icons
        # bar.js does the saving.
        settingsOverrides={"@jupyterlab/docmanager-extension:plugin": {"autosave": False}},
    )
    bar = (
        '<link rel="stylesheet" href="../course/bar.css">'
        '<script type="module" src="../course/bar.js"></script></head>'
    )
    for page in (folder / app / "index.html" for app in ("notebooks", "tree", "lab")):
        page.write_text(page.read_text("utf-8").replace("</head>", bar), "utf-8")


def _add_buttons(page: Path, links: dict[str, str]) -> None:
    """Put a row of links below a page's title."""
    row = "".join(f'<a href="{escape(to)}">{escape(text)}</a>' for text, to in links.items())
    row = f'<nav class="nmr-buttons" aria-label="Work with this page">{row}</nav>'
    text = page.read_text("utf-8")
    end = text.index("</h1>", text.index("<article")) + len("</h1>")
    page.write_text(text[:end] + row + text[end:], "utf-8")


def _link_pages(site: Path, course: dict[str, Notebook]) -> None:
    opening = "lite/notebooks/index.html?path="
    titles = {path: notebook["metadata"]["title"] for path, notebook in course.items()}
    # A lab belongs to the chapters that its first cell links to.
    owners = {
        path: re.findall(r"\]\(\.\./([^)#]+)", "".join(notebook["cells"][0]["source"]))
        for path, notebook in course.items()
        if path.startswith("labs/")
    }
    for chapter in (path for path in course if path[0].isdigit()):
        page = chapter.replace(".ipynb", ".html")
        links = {"Open in JupyterLite": opening + chapter}
        links |= {titles[lab]: opening + lab for lab in owners if chapter in owners[lab]}
        if (site / "slides" / page).exists():
            links["Slides"] = f"slides/{page}"
        _add_buttons(site / page, links)
    links = {titles[path]: f"../{opening}{path}" for path in DASHBOARDS}
    _add_buttons(site / "manual/dashboards.html", links)


def add_lite(site: Path) -> None:
    """Write lite/, and link the book's pages to it and to whatever slides there are."""
    folder, course = site / "lite", notebooks()
    _build_jupyterlite(folder, course)
    shutil.copytree(BOOK / "jupyterlite", folder / "course")
    pack(folder / "course/packages.zip")
    settings = {
        "packages": FROM_PYODIDE,
        "notebooks": {path: _guidance(path) for path in course},
    }
    _write(folder / "course/course.json", settings)
    _link_pages(site, course)
