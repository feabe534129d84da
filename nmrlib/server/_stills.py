"""The notebooks' first outputs, prepared in the background and kept on disk."""

import hashlib
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from queue import LifoQueue

import psutil
from platformdirs import user_cache_path

from nmrlib.io.files import atomic

FOLDER = user_cache_path("nmrlib") / "pages"
PACKAGE = Path(__file__).parents[1]
EXAMPLES = ("ubiquitin", "azithromycin", "berea", "series/protein-l")
"""The measured data, for which the chapters put simulated data when they are absent."""
_VERSIONS = [version(name) for name in ("numpy", "scipy", "matplotlib")]


@cache
def _digest(path: str, *stamp: int) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def _key(notebook: bytes) -> str:
    """Sum up all that the outputs depend on, including the code that says how they are stored."""
    roots = filter(None, [os.environ.get("NMRLIB_DATA"), user_cache_path("nmrlib")])
    parts = list(_VERSIONS)
    for top in (PACKAGE, *(Path(root, name) for root in roots for name in EXAMPLES)):
        for folder, inner, names in os.walk(top):
            inner[:] = sorted(set(inner) - {"__pycache__"})
            for path in (os.path.join(folder, name) for name in sorted(names)):
                with suppress(OSError):  # an editor's passing file
                    stat = os.stat(path)
                    parts += [path, _digest(path, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)]
    return hashlib.sha256(notebook + repr(parts).encode()).hexdigest()


def _place(notebook: Path) -> Path:
    """One file for each notebook of each installation, so that new outputs replace the old."""
    return FOLDER / f"{notebook.stem}-{hashlib.sha256(bytes(notebook)).hexdigest()[:12]}.json"


class Stills:
    """Prepares one notebook at a time, at the lowest priority. The last asked for comes first."""

    def __init__(self, notebooks: list[Path]) -> None:
        self._wanted: LifoQueue[Path] = LifoQueue()
        self._known: dict[Path, tuple[str, tuple[str, ...]]] = {}
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._closed = threading.Lock(), False
        for notebook in reversed(notebooks):
            self._wanted.put(notebook)

    def start(self) -> None:
        threading.Thread(target=self._work, daemon=True).start()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._process:
                self._process.kill()

    def get(self, notebook: Path, content: bytes) -> tuple[str, ...]:
        """Return each cell's output as HTML, or nothing if that is not ready or is out of date."""
        if (outputs := self._find(notebook, _key(content))) is None:
            self._wanted.put(notebook)
        return outputs or ()

    def _find(self, notebook: Path, key: str) -> tuple[str, ...] | None:
        if self._known.get(notebook, [None])[0] != key:
            with suppress(OSError, ValueError, LookupError, TypeError):  # absent or damaged
                stored = json.loads(_place(notebook).read_bytes())
                self._known[notebook] = stored["key"], tuple(stored["outputs"])
        known, outputs = self._known.get(notebook, (None, None))
        return outputs if known == key else None

    def _work(self) -> None:
        while True:
            # Pages do without their stills, and without a disk they are kept in memory alone.
            with suppress(OSError, ValueError, psutil.Error):
                self._prepare(self._wanted.get())

    def _prepare(self, notebook: Path) -> None:
        content = notebook.read_bytes()
        key = _key(content)
        with self._lock:
            if self._closed or self._find(notebook, key) is not None:
                return
            self._process = process = subprocess.Popen(
                [sys.executable, "-P", "-m", "nmrlib.server._snapshot"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=notebook.parent,
                # Nothing is downloaded until a visitor opens a page that needs it.
                env=os.environ | {"NMRLIB_OFFLINE": "1", "MPLBACKEND": "agg"},
            )
        psutil.Process(process.pid).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
        outputs = json.loads(process.communicate(content)[0])
        if key == _key(content):  # or the package changed while the notebook ran
            self._known[notebook] = key, tuple(outputs)
            FOLDER.mkdir(parents=True, exist_ok=True)
            with atomic(_place(notebook), overwrite=True) as scratch:
                scratch.write_text(json.dumps({"key": key, "outputs": outputs}), "utf-8")
