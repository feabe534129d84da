"""Chapter 13: the fitted peaks account for the sampling artefacts too."""

from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.explorers.catalog.chapter_13 import _protein, _routes
from nmrlib.explorers.examples import protein_l
from nmrlib.plots.spectra import draw_spectrum
from nmrlib.recovery import Spectrum

LOWEST = 0.2
"""The first contour, as a share of the tallest point."""


def compute(seed: int = 0) -> tuple[Spectrum, ...]:
    (shifts, region), keep = _protein.part(), _routes.poisson_gap(16, seed)
    return _routes.fitted(protein_l().series, shifts, keep, region=region).spectra()


def draw(panels: Panels, spectra: tuple[Spectrum, ...]) -> None:
    tallest, shifts = spectra[0].data.max(), _protein.part()[0]
    titles = "Measured points", "Model", "Residual × 10"
    for letter, spectrum, title, gain in zip("ABC", spectra, titles, (1, 1, 10), strict=True):
        draw_spectrum(panels[letter], spectrum, LOWEST * tallest / gain)
        panels[letter].set_title(title)
    panels["B"].plot(*shifts.T[::-1], "k+", markersize=7, label="listed peak", scaley=False)
    for letter in "BC":
        panels[letter].set_ylabel("")


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: (
        "The first plane from 16 increments, Fourier transformed with zeros in the gaps. "
        f"{_protein.origin()}"
    ),
    alt="The data and the model show the same peaks, with the same streaks of artefacts above and "
    "below them. Their difference is small even when magnified ten times.",
    layout="ABC",
    height=3.5,
    type_size=10,
)
