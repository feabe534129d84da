import json
from pathlib import Path

import numpy as np
import pytest
from support.simulations import simulated

from nmrlib.io import read_spectrum
from nmrlib.sampling import nus


@pytest.fixture
def folder(tmp_path):
    return simulated.write_bruker(
        tmp_path / "1", (64,), ["states"], nus(64, 0.5, origin=True, rng=0).points
    )


def test_a_spectrum_and_its_plot_are_written_and_phases_can_be_overridden(nmrlib, folder):
    status, output, _ = nmrlib("reconstruct", folder, "-o", "a.ft2", "--validate", "--json")
    figures = json.loads(output)
    assert (status, figures["coverage"]) == (0, 0.5)
    assert figures["held_out_error"] < 0.2
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    nmrlib(
        "reconstruct",
        folder,
        "-o",
        "b.ft2",
        "--phase",
        figures["phases"]["p0"] + 180,
        figures["phases"]["p1"],
    )
    a, b = read_spectrum("a.ft2").data, read_spectrum("b.ft2").data
    assert np.abs(a + b).max() < 1e-3 * a.max()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o taken.ft2", "already exists"),
        ("-o 1/ser --overwrite", "never overwritten"),
        ("-o a.png", "figure"),
        ("--region 50 60", "runs from"),
        ("--delay 0 0", "delay"),
        ("--delay nan", "delay"),
        ("--window hann", "is no window"),
        ("--window cos cos cos", "Give one window, or 2"),
        ("--zero-fill 0", "from 1 to 16"),
        ("--predict 0.5", "from 1 to 8"),
        ("--solvent 9", "much of the spectrum"),
        ("--mirror t2", "no t2"),
        ("--stored-phase", "No phases are stored"),
        ("--peaks taken.ft2", "already exists"),
        ("--peaks a.ft2 -o a.ft2", "another output"),
        ("--peaks a.csv --peak-threshold 5", "between 0 and 1"),
        ("--indirect-phase 0 0", "one for each"),
        ("--grid 8 8", "1 indirect"),
    ],
)
def test_bad_options_lose_nothing(nmrlib, folder, options, cause):
    Path("taken.ft2").write_text("mine")
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    status, _, message = nmrlib("reconstruct", "1", *options.split())
    assert status == 2
    assert cause in message
    assert before == {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_the_printed_options_repeat_the_result(nmrlib, folder):
    options = "--window sine2:60 exp:-3+gauss:20 --predict 2 --solvent 0.2 --delay 0.16"
    output = nmrlib("reconstruct", folder, "-o", "a.ft2", *options.split())[1]
    printed = " ".join(line for line in output.splitlines() if line.startswith("--")).split()
    assert set(options.split()) < set(printed)
    nmrlib("reconstruct", folder, "-o", "b.ft2", *printed)
    assert (read_spectrum("a.ft2").data == read_spectrum("b.ft2").data).all()


def test_a_doubt_is_a_warning_in_the_text_and_in_the_json(nmrlib, folder):
    size = (folder / "ser").stat().st_size
    np.random.default_rng(0).integers(-999, 999, size // 4, dtype="<i4").tofile(folder / "ser")
    status, output, messages = nmrlib("reconstruct", folder, "--json")
    concerns = [text for text in json.loads(output)["warnings"] if "above the noise" in text]
    assert (status, len(concerns)) == (0, 1)
    assert all(f"Warning: {text}" in messages for text in concerns)
