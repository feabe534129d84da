"""How well peaks of 1 to 5% of the tallest come back, on every fully sampled measured set."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from nmrlib.hypercomplex import factorizable, matrix
from nmrlib.io import read_experiment
from nmrlib.recovery import Phases, Settings, Window, interferogram, reconstruct, to_spectrum
from nmrlib.sampling import nus


class Measured(NamedTuple):
    folder: str
    phases: Phases
    region: tuple[float, float] | None = None
    magnitude: bool = False
    window: str = "cos2"


def phased(folder, p0, p1, q0, delay, **options):
    return Measured(folder, Phases(p0, p1, (q0,), (delay,)), **options)


# The default method's constants were chosen on these, and on simulated spectra.
TUNED_ON = {
    "ubiquitin": phased("ubiquitin", 150, 172, 0, 0.5, region=(6.2, 10.5)),
    "cyclosporin": phased("cyclosporin", 29, 0, -5, 0, region=(0.3, 6.5)),
    "carbon-hsqc": phased("spectra/carbon-hsqc", 77.6, -2.6, -169.6, -0.088),
    "noesy": phased("spectra/noesy", -14.1, 17.4, -178.4, -0.017),
    "echo-cosy": phased("spectra/cosy-shown-as-magnitude", 0, 0, 0, 0, magnitude=True),
    "protein-with-water": phased("spectra/protein-stale-phases", 152.4, 196, 0, 0.5),
    "protein-amides": phased("spectra/protein-stale-phases", 152.4, 196, 0, 0.5, region=(6, 11)),
}
HELD_OUT = {
    "azithromycin": phased("azithromycin", -121.7, 0, 0, 0),
    "edited-hsqc": phased("spectra/edited-hsqc", 1.6, -10.3, -6, 0),
    "nitrogen-hmqc": phased("spectra/nitrogen-hmqc", 10.2, -118.6, -179.7, -0.088),
    "varian-tocsy": phased("spectra/varian-tocsy", -117.8, 0, 0, 0),
    "magnitude-cosy": phased("spectra/magnitude-cosy", 0, 0, 0, 0, magnitude=True),
    "hnco": Measured("spectra/hnco-planes", Phases(129, 12, (88.5, 176), (0, 0))),
}
# The direct window sets how alike neighbouring columns are.
OTHER_WINDOWS = {
    "magnitude-cosy-sine": HELD_OUT["magnitude-cosy"]._replace(window="sine"),
    "varian-tocsy-no-window": HELD_OUT["varian-tocsy"]._replace(window="none"),
    "protein-amides-gaussian": TUNED_ON["protein-amides"]._replace(window="gauss:30"),
}
SETS = TUNED_ON | HELD_OUT | OTHER_WINDOWS

# What the caller gets wrong in every indirect dimension: degrees of phase, and dwells of delay.
MISTAKES = {
    "right": (0, 0),
    "10°": (10, 0),
    "-25°": (-25, 0),
    "40°": (40, 0),
    "slope 57°": (0, -0.16),
    "slope -112°": (0, 0.31),
    "no delay": (0, None),
}


class Trial:
    """A fully sampled FID, and the places at which reconstructions are held against it."""

    def __init__(self, data, name):
        folder, self.phases, region, magnitude, window = SETS[name]
        settings = Settings(windows=(Window.parse(window),))
        self.fid, _ = interferogram(read_experiment(data / folder), self.phases, region, settings)
        self.shown = None if magnitude else self.phases.delays
        self.full = to_spectrum(self.fid, self.shown)
        size = np.abs(self.full) / np.abs(self.full).max()
        band = (size > 0.01) & (size < 0.05)
        tops = band & (size == maximum_filter(size, 3))
        # Most points are empty, so the median gives the noise. No method can predict noise, so
        # the tops that stand four standard deviations clear of it are also judged on their own.
        clear = tops & (size > 4 * np.median(size) / 0.6745)
        self.places = {"strong": size > 0.1, "band": band, "tops": tops}
        if clear.sum() >= 10:
            self.places["clear tops"] = clear

    def schedule(self, seed):
        grid = self.fid.shape[1:-1]
        return nus(grid, 0.25 if len(grid) == 1 else 0.1, method="poisson-gap", rng=seed)

    def errors(self, draws, mistake="right", method="neighbour"):
        """The mean relative L2 error at each of the places, once the mistake has been undone."""
        degrees, dwells = MISTAKES[mistake]
        delays = [None if dwells is None else each + dwells for each in self.phases.delays]
        turn = matrix(factorizable(*[np.exp(1j * np.radians(degrees))] * len(delays)))
        turn, found = turn.astype(self.fid.dtype), dict.fromkeys(self.places, 0.0)
        for seed in range(draws):
            fid = reconstruct(self.fid @ turn.T, self.schedule(seed), method=method, delay=delays)
            miss = to_spectrum(fid.fid @ turn, self.shown) - self.full
            for place, at in self.places.items():
                found[place] += np.linalg.norm(miss[at]) / np.linalg.norm(self.full[at]) / draws
        return found
