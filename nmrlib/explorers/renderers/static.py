"""The pre-rendered renderer: a frame for every setting, and a piece of page that picks among them.

The page needs no server. It holds the captions, and a picture is fetched only when it is shown.
"""

import hashlib
import json
import multiprocessing
import signal
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

from joblib import Parallel, cpu_count, delayed

from nmrlib.explorers._canvas import Canvas
from nmrlib.explorers._declaration import Control, Explorer
from nmrlib.plots.drawing import DPI, WIDTH


def _render(
    explorer: Explorer, settings: list[dict[str, Any]], folder: Path
) -> tuple[list[list[Any]], float]:
    """Each setting's file and caption, and the size of the smallest label in points."""
    if multiprocessing.parent_process():
        # Jupyter interrupts a kernel's whole group to end it, and workers would print tracebacks.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    canvas, frames = Canvas(explorer), []
    canvas.render("jpeg")  # the defaults fix the layout, so that it is the same in every worker
    smallest = canvas._smallest_type()
    for values in settings:
        frame, name = canvas.render("webp", **values), None
        if frame.image:
            # Named by content, so that settings with the same picture share one file.
            name = hashlib.sha256(frame.image).hexdigest()[:16] + ".webp"
            (folder / name).write_bytes(frame.image)
        frames.append([name, frame.caption])
    return frames, min(smallest, canvas._smallest_type())


def _control(control: Control, prefix: str) -> str:
    at, name = control.book.index(control.default), escape(f"{prefix}-{control.name}")
    texts = [escape(control.options[value]) for value in control.book]
    if control.kind == "menu":
        options = (
            f'<option value="{i}"{" selected" * (i == at)}>{text}</option>'
            for i, text in enumerate(texts)
        )
        field = f'<select id="{name}" autocomplete="off">{"".join(options)}</select>'
    else:
        field = (
            f'<input id="{name}" type="range" min="0" max="{len(texts) - 1}" value="{at}" '
            f'aria-valuetext="{texts[at]}" autocomplete="off">'
            f'<output for="{name}" aria-hidden="true">{texts[at]}</output>'
        )
    return (
        f'<div class="nmr-control"><label for="{name}">{escape(control.label)}</label>{field}</div>'
    )


def render_page(explorer: Explorer, folder: str | Path, name: str | None = None) -> str:
    """Write the frames into `folder`, which must sit beside the page, and return the HTML."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    controls = explorer.controls
    # The first control changes fastest, because explorers keep what does not depend on it.
    settings = [
        dict(zip(explorer.defaults, values[::-1], strict=True))
        for values in product(*(control.book for control in controls[::-1]))
    ]
    workers = min(cpu_count(), 1 + len(settings) // 30)
    share = -(-len(settings) // workers)
    parts = Parallel(workers)(
        delayed(_render)(explorer, settings[start : start + share], folder)
        for start in range(0, len(settings), share)
    )
    frames = [frame for part, _ in parts for frame in part]
    image, caption = frames[settings.index(explorer.defaults)]
    if image is None:
        raise ValueError(f"The explorer cannot draw its default values: {caption}")
    manifest = {
        "name": name,
        "folder": folder.name,
        "frames": frames,
        # The smallest label's size as a share of the picture's width, at 72 points an inch.
        "lettering": min(size for _, size in parts) / (72 * WIDTH),
        "controls": [
            {
                "texts": list(control.options.values()),
                "book": [list(control.options).index(value) for value in control.book],
            }
            for control in controls
        ],
    }
    script = json.dumps(manifest, ensure_ascii=False).replace("<", "\\u003c")
    fields = "".join(_control(control, f"nmr-{image[:8]}") for control in controls)
    actions = '<button class="nmr-button nmr-save">Save figure</button>'
    if name and controls:  # the browser's nmrlib knows explorers only by name
        actions += (
            '<button class="nmr-button nmr-live" title="Runs nmrlib in this browser, so that the '
            'controls take every value. Downloads about 40 MB.">Run live</button>'
            '<progress aria-label="Starting Python" hidden></progress>'
            '<span class="nmr-note" role="status"></span>'
        )
    return (
        f'<div class="nmr-explorer tex2jax_ignore mathjax_ignore">'
        f'<div class="nmr-controls">{fields}</div>'
        f'<div class="nmr-scroll"><img class="nmr-figure dark-light" '
        f'src="{escape(folder.name)}/{image}" '
        f'alt="{escape(explorer.alt)}" width="{WIDTH * DPI}" height="{int(explorer.height * DPI)}" '
        f'loading="lazy"></div>'
        f'<p class="nmr-caption" role="status">{escape(caption)}</p>'
        f'<div class="nmr-actions">{actions}</div>'
        f'<script type="application/json">{script}</script></div>'
    )
