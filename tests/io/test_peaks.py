import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.simulations.saving import saved

from nmrlib.io import read_peaks

ROWS = [[-310.5, 120.25, 8.0, 12.5, 1.0], [44.0, -7.75, 9.5, 30.0, -0.25]]


@given(st.data(), st.integers(1, 2), st.booleans())
def test_however_a_list_was_saved(tmp_path_factory, data, d, heights):
    rows = np.array(ROWS)[:, [*range(d), *range(2, 2 + d), *[4] * heights]]
    path = tmp_path_factory.mktemp("peaks") / "PEAKS.TXT"
    path.write_bytes(data.draw(saved(rows.tolist())))
    peaks = read_peaks(path, d)
    assert (
        np.c_[peaks.positions, peaks.widths, peaks.amplitudes][:, : rows.shape[1]].tolist()
        == rows.tolist()
    )


@pytest.mark.parametrize(
    "text",
    [
        "Run 12\nname ppm Hz\nG47N-H 110 8.5\n?-? 120.5 9 # weak",
        "name;ppm;Hz\nE1;110;8,5\nN2;120,5;9",
        '"G47",110,8.5\nK48, 120.5, 9',
    ],
)
def test_names_and_ppm(tmp_path, text):
    (tmp_path / "p").write_text(text)
    peaks = read_peaks(tmp_path / "p", megahertz=60)
    assert np.c_[peaks.positions, peaks.widths].tolist() == [[6600, 8.5], [7230, 9]]


def test_groups_are_given_or_assumed_and_stated(tmp_path):
    for count, groups, said in ((8, 1, "overlap"), (9, 9, "separate")):
        np.savetxt(tmp_path / "p", [[10 * n, 5] for n in range(count)])
        peaks = read_peaks(tmp_path / "p")
        assert len(set(peaks.groups)) == groups
        assert said in peaks.assumed[-1].reason
    (tmp_path / "p").write_text("1 5 1 7\n2 5 1 3\n3 5 1 7")
    assert read_peaks(tmp_path / "p").groups.tolist() == [7, 3, 7]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n2", "1 columns"),
        ("1 5\n5 -1", "line 2: a line width"),
        ("1,5,1\n2,,1", "line 2: a number is missing"),
        ("ppm Hz\n110 5", "`megahertz`"),
        ("G47,n/a,5\nK48,120,5", "line 1: a number is missing"),
        ("G47,#VALUE!,5\nK48,120,5", "line 1: '#VALUE!' is not a number"),
    ],
)
def test_bad_lists(tmp_path, text, cause):
    (tmp_path / "p").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_peaks(tmp_path / "p")
