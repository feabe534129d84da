"""Which of an explorer's prepared pictures are printed."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bs4 import Tag
from PIL import Image

from nmrlib.explorers import load

SETTINGS: dict[str, list[dict[str, Any]]] = {
    "index/undersampling": [{"pattern": "regular"}, {"pattern": "random"}],
    "undersampling": [{"pattern": "first", "coverage": 0.125}, {"coverage": 0.75}],
    "components": [{}, {"kept": (0, 2)}],
    "nus-methods": [{"method": "random"}, {"method": "exponential"}],
    "block-gain": [{"phase": 60}, {"phase": 60, "kind": "nus"}],
    "protein-rates": [{}, {"noise": 0.08}],
    "artefacts": [{"scheme": "S2"}],
    "columns": [{}, {"k1": 3, "k2": 3}],
    "methods": [{}, {"measure": "all_pairs"}],
    "pursuit": [{"peaks": 35}, {"peaks": 50}],
    "measured-spectrum": [{"method": "zero-fill"}, {}],
    "kernels": [{}, {"rank": 8}],
    "regularisation": [{}, {"shift": -3}],
    "brd-iteration": [{}, {"draw": 1}],
    "isometry": [{}, {"weighted": True, "ranks": (8, 6), "rank": 5}],
    "paper-maps": [{"figure": figure} for figure in range(8, 13)],
    "bound": [{"separation": 1}],
}
"""A figure for each entry, which lists the controls that leave their defaults.

Other explorers are printed once, at their defaults. "page/name" applies to one page only.
"""


def settings(page: str, name: str) -> list[dict[str, Any]]:
    """The settings at which a page's explorer is printed. Each takes a figure's number."""
    return SETTINGS.get(f"{page}/{name}") or SETTINGS.get(name, [{}])


def prefix(page: str) -> str:
    """What the numbers of a page's figures begin with: its chapter's number, or its initial."""
    number = page.partition("-")[0]
    return str(int(number)) if number.isdigit() else page[0].upper()


@dataclass(frozen=True)
class Picture:
    file: str
    alt: str
    caption: str
    controls: dict[str, str]
    """Each control's label, with the text of its value."""


def pictures(shown: Tag, page: str, site: Path, folder: Path) -> list[Picture]:
    """Copy the chosen frames of an explorer, as the site shows it, into `folder`."""
    manifest = json.loads(shown.select("script")[0].get_text())
    name, chosen = manifest["name"], []
    if name is None:
        raise ValueError("The PDF prints only explorers of the catalog, shown by name.")
    explorer = load(name)
    for setting in settings(page, name):
        values, at = explorer.defaults | setting, 0
        if values.keys() != explorer.defaults.keys() or any(
            values[control.name] not in control.book for control in explorer.controls
        ):
            raise ValueError(f"The book has no picture of {name} at {setting}.")
        for control in explorer.controls[::-1]:  # the first changes fastest
            at = at * len(control.book) + control.book.index(values[control.name])
        frame, caption = manifest["frames"][at]
        if frame is None:
            raise ValueError(f"{name} draws nothing at {setting}: {caption}")
        # A PDF cannot hold WebP, and without loss these would take several times the room.
        file = Path(frame).with_suffix(".jpg").name
        with Image.open(site / manifest["folder"] / frame) as image:
            paper = image.point(lambda level: 255 if level > 251 else level)  # WebP greys the white
            paper.save(folder / file, quality=88, subsampling=0, optimize=True)
        controls = {each.label: each.options[values[each.name]] for each in explorer.controls}
        chosen.append(Picture(file, explorer.alt, caption, controls))
    return chosen
