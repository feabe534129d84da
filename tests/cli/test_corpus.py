"""Every measured spectrum, from the command line with no options."""

import json
import shutil

import nmrglue
import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from nmrlib.io import read_spectrum

# The operators' p0, p1 and indirect phase, and the delay.
RIGHT = {
    "spectra/nus-edited-hsqc": (72.9, -1.7, 174.1, 0),
    "spectra/edited-hsqc": (1.6, -10.3, -6, 0),
    "spectra/nitrogen-hmqc": (10.2, -118.6, -179.7, 0),
    "spectra/carbon-hsqc": (77.6, -2.6, -169.6, 0),
    "spectra/noesy": (-14.1, 17.4, -178.4, 0),
    "spectra/varian-tocsy": (-117.8, 0, 0, 0),
    "cyclosporin": (29, 0, -5, 0),
}
OTHERS = ["protein-stale-phases", "cosy-shown-as-magnitude", "magnitude-cosy", "nus-hmbc"]
OTHERS += ["varian-cpmg-plane", "pipe-mirrored", "dqf-cosy"]


@pytest.fixture
def run(nmrlib):
    def run(folder, *options):
        status, output, _ = nmrlib(
            "reconstruct", folder, *options, "-o", "a.ft", "--overwrite", "--json"
        )
        assert status == 0
        return read_spectrum("a.ft"), json.loads(output)

    return run


def forced(run, folder, phases):
    p0, p1, q0, delay = phases
    return run(folder, "--phase", p0, p1, "--indirect-phase", q0, "--delay", delay)[0]


def correlation(a, b):
    return np.corrcoef(a.ravel(), b.ravel())[0, 1]


def unprocessed(folder, tmp_path):
    """A copy with no stored phases or processing."""
    copy = tmp_path / "raw"
    copy.mkdir()
    for file in folder.iterdir():
        if file.is_file() and file.suffix != ".ft2":
            shutil.copyfile(file, copy / file.name)
    return copy


def height(spectrum, *ppm, reach=(1.0, 0.04)):
    """The tallest value near a place, over the spectrum's tallest."""
    near = [np.abs(a.ppm - p) <= r for a, p, r in zip(spectrum.axes, ppm, reach, strict=True)]
    return spectrum.data[np.ix_(*near)].max() / spectrum.data.max()


def like_the_authors(ours, theirs, carriers):
    """The correlation on the author's points, once both have the same carriers."""
    shifts = (
        [c - a.centre for a, c in zip(ours.axes, carriers, strict=True)] if carriers else (0, 0)
    )
    axes = [axis.ppm + shift for axis, shift in zip(ours.axes, shifts, strict=True)]
    at = np.stack(np.meshgrid(*(axis.ppm for axis in theirs.axes), indexing="ij"), axis=-1)
    values = RegularGridInterpolator(axes, ours.data.astype(float), "linear", False, 0)(at)
    dry = at[..., 1] > (6 if carriers else -np.inf)
    return correlation(values[dry], theirs.data[dry])


def test_no_folder_is_left_out(data):
    tested = {*(name.split("/")[-1] for name in RIGHT), *OTHERS, "pseudo-2d-cest", "hnco-planes"}
    assert {folder.name for folder in (data / "spectra").iterdir()} <= tested


@pytest.mark.parametrize("name", RIGHT)
def test_right_stored_phases_are_kept(run, data, name):
    ours, figures = run(data / name)
    assert correlation(ours.data, forced(run, data / name, RIGHT[name]).data) >= 0.97
    assert "found" not in " ".join(figures["notes"])
    assert figures["warnings"] == []


@pytest.mark.parametrize("name", RIGHT)
def test_without_stored_phases_it_is_right_or_warns(run, data, name, tmp_path):
    folder = unprocessed(data / name, tmp_path)
    ours, figures = run(folder, "--auto-phase")
    right = abs(correlation(ours.data, forced(run, folder, RIGHT[name]).data)) >= 0.95
    assert right != bool(figures["warnings"])
    # Artefacts outnumber that spectrum's five peaks.
    assert right or name == "spectra/nitrogen-hmqc"


@pytest.mark.parametrize(
    ("name", "file", "carriers"),
    [
        ("ubiquitin", "test.ft2", (118.285, 4.974)),
        ("spectra/protein-stale-phases", "test.ft2", (118.959, 4.611)),
        ("spectra/magnitude-cosy", "pdata/1/2rr", None),
    ],
)
def test_the_authors_own_spectrum_is_matched(run, data, name, file, carriers):
    (ours, figures), theirs = run(data / name), read_spectrum(data / name / file)
    assert like_the_authors(ours, theirs, carriers) >= 0.96
    assert figures["warnings"] == []


def test_stale_phases_are_replaced_unless_forced(run, data):
    folder, amides = data / "spectra/protein-stale-phases", ("--region", 6, 11)
    (ours, figures), (stale, _) = run(folder, *amides), run(folder, *amides, "--stored-phase")
    assert "out of phase as stored" in " ".join(figures["notes"])
    assert correlation(ours.data, stale.data) < 0.5


def test_a_cosy_stored_as_magnitude_is_shown_so_and_otherwise_warns(run, data, tmp_path):
    folder = data / "spectra/cosy-shown-as-magnitude"
    ours, figures = run(folder)
    assert (figures["settings"]["display"], figures["warnings"]) == ("magnitude", [])
    assert ours.data.min() >= 0
    # A COSY is symmetric about its diagonal, which a mirrored axis would spoil.
    square = np.sqrt(ours.data[:, ::2])
    assert correlation(square, square.T) > 0.7 > 0.2 > correlation(square[::-1], square[::-1].T)
    assert "--display magnitude" in run(unprocessed(folder, tmp_path))[1]["warnings"][0]


def test_the_nus_hmbc_has_the_carbons_of_the_same_samples_hsqc(run, data):
    ours, figures = run(data / "spectra/nus-hmbc", "--region", 1.5, 4.2)
    assert "pdata/2" in " ".join(figures["notes"])
    assert figures["warnings"] == []
    hsqc = run(data / "spectra/nus-edited-hsqc", "--region", 3.8, 5.6)[0]
    # The allylic methyl group sees both carbons that the HSQC has in this range.
    for proton in (3.95, 5.39):
        column = np.abs(hsqc.data[:, np.abs(hsqc.axes[1].ppm - proton) < 0.05]).max(axis=1)
        carbon = hsqc.axes[0].ppm[column.argmax()]
        assert height(ours, carbon, 1.67) > 0.3 > 0.03 > height(ours, carbon + 4, 1.67)


def test_the_hnco_planes_give_absorptive_positive_peaks_for_sparky(nmrlib, data):
    folder = data / "spectra/hnco-planes"
    status, output, _ = nmrlib("reconstruct", folder, "-o", "a.ucsf", "--peaks", "a.csv", "--json")
    assert (status, json.loads(output)["warnings"]) == (0, [])
    spectrum = nmrglue.sparky.read("a.ucsf")[1]
    assert spectrum.shape == (102, 78, 220)
    assert spectrum.min() > -0.12 * spectrum.max()
    peaks = np.loadtxt("a.csv", delimiter=",", skiprows=1)
    # Ubiquitin has 76 residues, three of them prolines.
    assert (peaks[:70, -1] > 0).all()
    assert 65 <= np.sum(peaks[:, -1] > 0.08 * peaks[0, -1]) <= 85


def test_a_cest_series_is_refused(nmrlib, data):
    status, _, message = nmrlib("reconstruct", data / "spectra/pseudo-2d-cest")
    assert status == 2
    assert "CEST" in message


@pytest.mark.parametrize(
    ("name", "flagged", "options"),
    [
        (
            "spectra/varian-cpmg-plane",
            ["--carrier", "--mirror t1"],
            ["--carrier", 4.63, 117.861, "--mirror", "t1"],
        ),
        ("spectra/pipe-mirrored", ["--mirror t1"], ["--mirror", "t1"]),
        ("spoilt/water-at-the-edge", [], []),
    ],
)
def test_acbp_is_right_or_flagged_with_what_mends_it(run, data, name, flagged, options):
    warnings = run(data / name)[1]["warnings"]
    assert len(warnings) == len(flagged)
    assert all(flag in text for flag, text in zip(flagged, warnings, strict=True))
    ours, figures = run(data / name, *options, "--window", "cos2")  # procpar's is much broader
    theirs = read_spectrum(data / "spectra/varian-cpmg-plane/test.ft2")
    assert [axis.centre for axis in ours.axes] == pytest.approx([117.861, 4.63], abs=1e-3)
    assert like_the_authors(ours, theirs, (117.861, 4.63)) >= 0.96
    assert figures["warnings"] == []


def test_a_dqf_cosy_keeps_the_phases_that_lie_beside_it(run, data):
    ours, figures = run(data / "spectra/dqf-cosy")
    assert correlation(ours.data, run(data / "spectra/dqf-cosy", "--stored-phase")[0].data) > 0.999
    assert (figures["phases"]["p1"], figures["warnings"]) == (-25.6, [])


@pytest.mark.parametrize(
    ("name", "right", "options", "assumed"),
    [
        ("stale-reference", "spectra/carbon-hsqc", [], ["--carrier"]),
        ("stale-tdeff", "spectra/carbon-hsqc", ["--predict", 1], ["--window"]),
        ("blank-f1coef", "azithromycin", [], []),
    ],
)
def test_stale_parameters_are_set_aside(run, data, name, right, options, assumed):
    (ours, figures), theirs = run(data / "spoilt" / name), run(data / right, *options)[0]
    assert like_the_authors(ours, theirs, None) > 0.99
    assert ([each["option"] for each in figures["assumed"]], figures["warnings"]) == (assumed, [])


def test_the_receivers_offset_is_removed_or_else_named(run, data):
    ours, figures = run(data / "spoilt/dc-offset")
    carrier = [axis.centre for axis in ours.axes]
    kept, complaints = run(data / "spoilt/dc-offset", "--no-dc-offset")
    assert height(kept, *carrier, reach=(0.1, 0.2)) == 1
    assert height(ours, *carrier, reach=(0.1, 0.2)) < 0.1
    assert figures["warnings"] == []
    assert "--dc-offset" in complaints["warnings"][0]


def test_a_blank_is_called_one(run, data):
    (warning,) = run(data / "spoilt/noise-only")[1]["warnings"]
    assert "Nothing stands above the noise" in warning
