"""Assigned 2D lists, with t1's column first."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support.simulations.saving import saved

from nmrlib.io import read_assignments, write_peaks
from nmrlib.recovery import Dimension, PeakList

SHIFTS = [[118.25, 8.125], [109.5, 7.5]]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("G47 8.125 118.25\nK2 7.5 109.5", ("G47", "K2")),
        ("15N HSQC at 25 C\n47GLY,118.25,8.125\n?-?,109.5,7.5\n", ("47GLY", "")),
        ('name;x;y\n"Gly 47";118,25;8,125\nE2;109,5;7,5\n', ("Gly 47", "E2")),
        ("47\t118.25\t8.125\t3e5\n2\t109.5\t7.5\t1e5\n", ("47", "2")),
        ("118.25 8.125\n109.5 7.5\n", ("", "")),
        ("Assignment w1 w2\n\nG47N-H 118.25 8.125\n?-? 109.5 7.5\n", ("G47N-H", "")),
        ("Assignment w1 w2 w3\n\nA 1.0 118.25 8.125\nB 1.0 109.5 7.5\n", ("A", "B")),
        ("VARS INDEX X_PPM Y_PPM ASS\n1 8.125 118.25 G47\n2 7.5 109.5 None\n", ("G47", "")),
        ("Residue,1H,15N\nG47,8.125,118.25\nK2,7.5,109.5\n", ("G47", "K2")),
    ],
)
def test_names_and_order_are_kept(tmp_path, text, names):
    (tmp_path / "list").write_text(text)
    found = read_assignments(tmp_path / "list")
    assert_allclose(found.shifts, SHIFTS)
    assert found.names == names


@pytest.mark.parametrize(
    ("heading", "first"), [("Assignment w1 w2", 3.5), ("VARS ASS X_PPM Y_PPM", 8.5)]
)
def test_the_program_says_which_of_two_protons_is_t1(tmp_path, heading, first):
    (tmp_path / "list").write_text(f"{heading}\nA 3.5 8.5\n")
    assert read_assignments(tmp_path / "list").shifts[0, 0] == first


@pytest.mark.parametrize("name", ["a.csv", "a.list"])
def test_our_own_lists(tmp_path, name):
    axes = (Dimension("15N", 8, 2000, 6e7, 118), Dimension("1H", 16, 3000, 6e8, 8))
    write_peaks(tmp_path / name, PeakList(np.array(SHIFTS), np.ones(2), axes))
    assert_allclose(read_assignments(tmp_path / name).shifts, SHIFTS)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.data())
def test_a_plain_list_however_it_is_saved(tmp_path_factory, data):
    path = tmp_path_factory.mktemp("saved") / "list"
    path.write_bytes(data.draw(saved(SHIFTS)))
    assert_allclose(read_assignments(path).shifts, SHIFTS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Assignment w1 w2 w3\nA 176.1 118.25 8.1\nB 175.2 109.5 7.5\n", "3 dimensions"),
        ("A 7100.5 4880.2\n", "in ppm"),
        ("118.25\n109.5\n", "two shifts"),
        ("A 118.25 8.1\nB 109.5\n", "line 2"),
        ("A 118.25 8.1x\nB 109.5 7.5\n", "line 1"),
        ("A,NaN,8.1\nB,109.5,7.5\n", "line 1: a shift is missing"),
        ("", "empty"),
    ],
)
def test_bad_lists(tmp_path, text, cause):
    (tmp_path / "list").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_assignments(tmp_path / "list")


def test_four_programs_list_the_same_peaks_of_protein_l(data):
    found = [read_assignments(path).shifts for path in data.glob("series/protein-l/lists/*")]
    assert sorted(map(len, found)) == [63, 63, 63, 64]
    fewest = min(found, key=len)
    for shifts in found:
        assert np.abs(fewest[:, None] - shifts).max(axis=-1).min(axis=1).max() < 0.05
        assert shifts[:, 0].min() > 100
    methyls = read_assignments(data / "series/methyl-hahn-echo/peak.list")
    assert (methyls.names[0], *methyls.shifts[0]) == ("L661CD2", 18.255, -0.515)
