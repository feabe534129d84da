import re
import shutil
import zipfile

import nmrglue
import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from support.simulations import simulated

from nmrlib.io import _archives, read_experiment, read_spectrum, write_spectrum
from nmrlib.recovery import find_phases, pick_peaks, process
from nmrlib.sampling import nus


def shuffled(grid):
    points = nus(grid, 0.4 / len(grid), method="poisson-gap", rng=0).points
    return np.random.default_rng(0).permutation(points)


def check_peaks(folder, tmp_path, signed=True, **options):
    """The file that is written must show each simulated peak at its ppm, read through nmrglue."""
    result = process(read_experiment(folder, **options))
    write_spectrum(tmp_path / "out.ft", result.spectrum)
    header, data = nmrglue.pipe.read(str(tmp_path / "out.ft"))
    units = [nmrglue.pipe.make_uc(header, data, axis) for axis in range(data.ndim)]
    positions, heights = pick_peaks(data, 0.2 * np.abs(data).max())
    assert len(heights) == 4
    for ppm, amplitude in simulated.expected_ppm(data.ndim - 1):
        distance = np.abs(positions - [u.f(p, "ppm") for u, p in zip(units, ppm, strict=True)]).max(
            axis=1
        )
        assert distance.min() < 0.3
        assert heights[distance.argmin()] / heights[0] == pytest.approx(
            amplitude if signed else abs(amplitude), abs=0.12
        )
    assert heights[0] > 0
    for ours, theirs in zip(read_spectrum(tmp_path / "out.ft").axes, units, strict=True):
        assert ours.ppm == pytest.approx(theirs.ppm_scale(), abs=1e-4)
    return result


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("mode", "kind"),
    [("states", "<i4"), ("states-tppi", ">i4"), ("echo-antiecho", "<f8"), ("magnitude", "<i4")],
)
def test_simulated_bruker_2d(tmp_path, mode, kind, sparse):
    points = shuffled((64,)) if sparse else None
    folder = simulated.write_bruker(
        tmp_path / "1", (64,), [mode], points, kind, delay=0.5, phases=(25, 0, -50)
    )
    phases = check_peaks(folder, tmp_path, mode != "magnitude").phases
    if mode != "magnitude":
        assert phases.delays == (0.5,)
        assert (phases.p0 % 180, phases.indirect[0] % 180) == pytest.approx((50, 155), abs=6)


@pytest.mark.parametrize(("sparse", "order"), [(False, 0), (False, 1), (True, 0)])
def test_simulated_bruker_3d(tmp_path, sparse, order):
    grid, modes = (24, 20), ["echo-antiecho", "states-tppi"]
    folder = simulated.write_bruker(
        tmp_path / "1",
        grid,
        modes,
        shuffled(grid) if sparse else None,
        order=order,
        phases=(20, -35, 70),
    )
    check_peaks(folder, tmp_path)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("grid", "array"), [((48,), "phase"), ((24, 20), "phase,phase2"), ((24, 20), "phase2,phase")]
)
def test_simulated_varian(tmp_path, grid, array, sparse):
    check_peaks(
        simulated.write_varian(tmp_path / "a.fid", grid, shuffled(grid) if sparse else None, array),
        tmp_path,
    )


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(("grid", "mode"), [((48,), "states"), ((24, 20), "states-tppi")])
def test_simulated_nmrpipe(tmp_path, grid, mode, sparse):
    folder = simulated.write_pipe(tmp_path / "pipe", grid, shuffled(grid) if sparse else None, mode)
    check_peaks(
        folder / "test.fid", tmp_path, grid=grid, alternate=None if "tppi" in mode else False
    )


@pytest.fixture
def folder(tmp_path):
    return simulated.write_bruker(tmp_path / "7", (64,), ["echo-antiecho"], shuffled((64,)))


@pytest.mark.parametrize("blank", [False, True])
def test_an_acquisition_stopped_early_is_used_with_a_notice(folder, tmp_path, blank):
    whole = (folder / "ser").read_bytes()
    (folder / "ser").write_bytes(whole[: 43 * 1024].ljust(len(whole) * blank, b"\0"))
    assert "holds 21 of the 26 points in nuslist" in check_peaks(folder, tmp_path).notes[0]


def test_a_zip_with_upper_case_names_and_resaved_parameters(folder, tmp_path):
    with zipfile.ZipFile(tmp_path / "RUN.ZIP", "w") as archive:
        archive.writestr("__MACOSX/run/7/ser", "junk")
        for path in folder.iterdir():
            content = (
                path.read_bytes()
                if path.name == "ser"
                else path.read_text().replace("\n", "\r\n\r\n").encode("utf-16")
            )
            archive.writestr(f"run\\7\\{path.name.upper()}", content)
    assert (read_experiment(tmp_path / "RUN.ZIP").reads == read_experiment(folder).reads).all()


def edit(path, old, new):
    path.write_text(re.sub(old, new, path.read_text(), count=1))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda f: (f / "acqu2s").unlink(), "acqu2s is missing from 7"),
        (lambda f: (f / "nuslist").unlink(), "nuslist is missing"),
        (lambda f: (f / "ser").unlink(), "holds no Bruker ser"),
        (lambda f: (f / "ser").write_bytes(b"short"), "ser is too short"),
        (lambda f: (f / "ser").write_bytes(bytes(4096)), "ser holds no complete point"),
        (lambda f: (f / "nuslist").write_text("0\n1\n"), "ser holds 52 FIDs, but nuslist"),
        (lambda f: edit(f / "nuslist", r"\d+", "99"), "nuslist, line 1: index 99"),
        (
            lambda f: edit(f / "acqu2s", "FnMODE= 6", "FnMODE= 3"),
            "TPPI .* cannot be non-uniformly sampled",
        ),
        (lambda f: edit(f / "acqus", r"SW= .*", "SW= wide"), "acqus: SW = 'wide'"),
        (lambda f: edit(f / "acqus", r"(?s)<N2>.*", "<cut"), "acqus lacks"),
        (
            lambda f: shutil.copytree(f, f.with_name("8")) and f.with_name("8").rename(f / "8"),
            "2 data sets",
        ),
    ],
)
def test_a_bad_folder_is_named_with_its_cause(folder, damage, cause):
    damage(folder)
    with pytest.raises(ValueError, match=cause):
        read_experiment(folder)


@pytest.mark.parametrize(
    "name", ["../escaped", "a/../../escaped", "..\\escaped", "C:\\escaped", "{}/escaped"]
)
def test_a_zip_cannot_write_outside_its_folder(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(name.format(tmp_path), "x")
    with pytest.raises(ValueError, match="outside its folder"):
        read_experiment(tmp_path / "a.zip")
    assert not (tmp_path / "escaped").exists()


def test_a_zip_that_is_too_large_or_broken_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(_archives, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("ser", bytes(3 * 10**6))
    with pytest.raises(ValueError, match="unpacks to 3 MB"):
        read_experiment(tmp_path / "a.zip")
    (tmp_path / "a.zip").write_text("not a zip")
    with pytest.raises(ValueError, match="cannot be unpacked"):
        read_experiment(tmp_path / "a.zip")


@pytest.mark.parametrize("stored", [True, False])
def test_ubiquitin_matches_its_authors_spectrum(data, stored):
    experiment = read_experiment(data / "ubiquitin")
    ours = process(
        experiment, phases=None if stored else find_phases(experiment, use_stored=False)[0]
    ).spectrum
    theirs = read_spectrum(data / "ubiquitin/test.ft2")
    # The author put the carriers at 118.285 and 4.974 ppm.
    axes = [
        a.ppm - a.centre + carrier for a, carrier in zip(ours.axes, (118.285, 4.974), strict=True)
    ]
    at = np.stack(np.meshgrid(*(axis.ppm for axis in theirs.axes), indexing="ij"), axis=-1)
    values = RegularGridInterpolator(
        axes, ours.data.astype(float), bounds_error=False, fill_value=0
    )(at)
    amide = (at[..., 1] > 6.2) & (at[..., 1] < 10.5)
    assert np.corrcoef(values[amide], theirs.data[amide])[0, 1] >= 0.9


@pytest.mark.parametrize(
    ("name", "region", "peak", "sign"),
    [
        ("cyclosporin", (3.9, 4.3), (49.0, 4.12), -1),  # the CH2 of sarcosine
        ("azithromycin", (4.3, 4.6), (103.0, 4.43), 1),  # the anomeric CH of desosamine
        ("nus-hsqc", (-0.2, 0.2), (0.0, 0.0), 1),  # TMS
    ],
)
def test_known_signals_of_real_samples_have_their_shifts_and_signs(data, name, region, peak, sign):
    spectrum = process(read_experiment(data / name), region=region).spectrum
    rows, carbon = spectrum.axes[0].between((peak[0] - 8, peak[0] + 8))
    row, column = np.unravel_index((sign * spectrum.data[rows]).argmax(), spectrum.data[rows].shape)
    assert sign * spectrum.data[rows][row, column] == np.abs(spectrum.data[rows]).max()
    assert carbon.ppm[row] == pytest.approx(peak[0], abs=1)
    assert spectrum.axes[1].ppm[column] == pytest.approx(peak[1], abs=0.05)


def test_hdac_needs_no_options_and_says_what_it_assumed(data):
    result = process(read_experiment(data / "hdac"))
    assert result.phases.delays == (0.5,)
    assert result.spectrum.data.shape == (384, 408)
    assert re.search("ss_hdac.out.*192 was assumed.*States-TPPI", " ".join(result.notes))
    assert result.spectrum.data.min() > -0.05 * result.spectrum.data.max()
