"""Chapter 4: A1 to A3 side by side. Our version of Figure 3 of Monajemi et al."""

import numpy as np

from nmrlib._types import Array
from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.explorers.catalog.chapter_04.artefacts import spread_of
from nmrlib.plots.schedules import draw_cube, sidelobes, tallest
from nmrlib.plots.views.schedules import figure_text
from nmrlib.sampling import APPROACHES

ORIGIN = (0, 0, 0)


def compute() -> list[Array]:
    return [sidelobes(spread_of("fcpcs", 0.5, "S4", a, 0, 20).spread, ORIGIN) for a in APPROACHES]


def draw(panels: Panels, spreads: list[Array]) -> None:
    for above, below, name, lobes in zip("ABC", "DEF", APPROACHES, spreads, strict=True):
        draw_cube(panels[above], lobes, ORIGIN, tallest(lobes), size=12, bar="")
        panels[above].set_title(f"{name}: each {APPROACHES[name]}")
        panels[below].plot(np.fft.fftshift(lobes).ravel(order="F"), linewidth=0.6)
        panels[below].set(
            xlabel="all frequencies in turn", ylabel="hPSF" * (name == "A1"), xticks=(0, 4000, 8000)
        )
        panels[below].set_ylim(0, max(map(tallest, spreads)))


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda spreads: (
        "A spike at the origin, scheme S4, δ = ½, on a 20³ grid. The largest artefacts are "
        f"{', '.join(figure_text(lobes.max()) for lobes in spreads)}. Each cube has its own colour "
        "scale; the lower panels share one. After Figure 3 of Monajemi et al."
    ),
    alt="Three cubes: faint artefacts fill the first, stronger ones lie on a plane in the second, "
    "and the strongest lie on a line in the third.",
    layout="ABC;DEF",
    height=4.0,
    heights=(3, 2),
)
