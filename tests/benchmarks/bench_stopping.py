"""The verdict of `validate` on measured sets that are cut short, against their full spectra."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from support.references.weak_peaks import SETS

from nmrlib.io import read_experiment
from nmrlib.recovery import compare, process
from nmrlib.sampling import nus

# The verdict's limits were not chosen on these. A busy stretch of each is kept, to save time.
REGIONS = {
    "azithromycin": (0.8, 1.6),
    "edited-hsqc": (0.8, 1.8),
    "varian-tocsy": (0.8, 1.5),
    "protein-amides": (7.8, 8.6),
    "nitrogen-hmqc": (7.3, 8.3),
    "hnco": (8.2, 8.45),
}


@pytest.mark.parametrize("name", REGIONS)
def test_stopping_leaves_the_spectrum_near_the_full_one(data, name):
    whole = read_experiment(data / SETS[name].folder)
    options = {"phases": SETS[name].phases, "region": REGIONS[name], "predict": 1}
    grid, found = whole.schedule.shape, []
    row = {tuple(point): k for k, point in enumerate(whole.points)}
    coverages = (0.1, 0.2, 0.35, 0.6) if len(grid) == 1 else (0.008, 0.02, 0.05, 0.1)
    warnings.simplefilter("ignore")
    full = process(whole, **options).spectrum.data
    for seed in range(2):
        plan = nus(grid, coverages[-1], method="poisson-gap", origin=True, rng=seed).points
        plan = np.r_[plan[:1], np.random.default_rng(seed).permutation(plan[1:])]
        for coverage in coverages:
            rows = [row[tuple(point)] for point in plan[: round(coverage * len(row))]]
            cut = replace(whole, reads=whole.reads[rows], points=whole.points[rows])
            result = process(cut, validate=True, **options)
            against = compare(result.spectrum.data, full, threshold=0.1)
            kept = len(against.found) / (len(against.found) + len(against.missed))
            found.append((result.validation.verdict, against.error))
            print(f"\n{name} {len(rows)} of {len(row)}: {found[-1][0]}", end="")
            print(f", error {against.error:.3f}, peaks kept {kept:.2f}", end="", flush=True)
    assert all(error < 0.15 for verdict, error in found if verdict == "stop")
