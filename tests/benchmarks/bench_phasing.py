"""Phasing, on simulations that its constants were not chosen on, and on measured spectra."""

import json

import numpy as np
import pytest
from cli.test_corpus import RIGHT, correlation, forced, unprocessed
from scipy.interpolate import RegularGridInterpolator
from support.simulations.multiplets import KINDS, trial

from nmrlib.io import read_spectrum


@pytest.mark.parametrize("stored", ["none", "right", "stale"])
def test_random_phases(stored):
    print(f"\nStored: {stored}")
    # The constants were chosen on seeds up to 13.
    outcomes = np.array([[trial(kind, seed, stored) for seed in range(100, 130)] for kind in KINDS])
    right, warned = outcomes[..., 0], outcomes[..., 1]
    for kind, good, told in zip(KINDS, right, warned, strict=True):
        print(
            f"{kind}: {good.sum()} of {len(good)} right, {np.sum(good & told)} of them with a "
            f"warning; {np.sum(~good & ~told)} wrong without one"
        )
    assert right.mean() >= 0.8
    # Antiphase peaks say too little to overrule every stale phase, so that case is only reported.
    judged = [(kind, stored) != ("dqf-cosy", "stale") for kind in KINDS]
    assert not np.any((~right & ~warned)[judged])


@pytest.fixture
def run(nmrlib):
    def run(folder, *options):
        words = "reconstruct", folder, *options, "-o", "a.ft", "--overwrite", "--json"
        status, output, messages = nmrlib(*words)
        assert status == 0, messages
        return read_spectrum("a.ft"), json.loads(output)

    return run


@pytest.mark.parametrize("name", RIGHT)
def test_measured_spectra_with_nothing_stored(run, data, name, tmp_path, capsys):
    folder = unprocessed(data / name, tmp_path)
    ours, figures = run(folder, "--auto-phase")
    alike = abs(correlation(ours.data, forced(run, folder, RIGHT[name]).data))
    with capsys.disabled():
        print(f"\n{name}: correlation {alike:.3f}, {len(figures['warnings'])} warnings")
    assert alike >= 0.95 or figures["warnings"]


def test_a_cosy_that_cannot_be_phased_gets_a_warning(run, data, tmp_path):
    figures = run(unprocessed(data / "spectra/cosy-shown-as-magnitude", tmp_path))[1]
    assert any("phase" in warning for warning in figures["warnings"])


@pytest.mark.parametrize(
    ("name", "file", "carriers"),
    [
        ("ubiquitin", "test.ft2", (118.285, 4.974)),
        ("spectra/magnitude-cosy", "pdata/1/2rr", None),
        ("spectra/protein-stale-phases", "test.ft2", (118.959, 4.611)),
    ],
)
def test_against_the_authors_own_spectrum(run, data, name, file, carriers, capsys):
    """The proteins' authors set their own carriers in ppm. Those are compared above 6 ppm."""
    ours, theirs = run(data / name)[0], read_spectrum(data / name / file)
    centres = carriers or [axis.centre for axis in ours.axes]
    axes = [a.ppm + centre - a.centre for a, centre in zip(ours.axes, centres, strict=True)]
    at = np.stack(np.meshgrid(*(axis.ppm for axis in theirs.axes), indexing="ij"), axis=-1)
    values = RegularGridInterpolator(axes, ours.data.astype(float), "linear", False, 0)(at)
    compared = at[..., 1] > (6 if carriers else -np.inf)
    alike = correlation(values[compared], theirs.data[compared])
    with capsys.disabled():
        print(f"\n{name}: correlation {alike:.3f} with its author's spectrum")
    assert alike >= 0.96
