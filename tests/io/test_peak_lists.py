"""Other programs' peak lists, and nmrlib's own."""

import numpy as np
import pytest

from nmrlib.io import read_peaks
from nmrlib.io._peak_tables import parse_peak_table
from nmrlib.precision import plan_schedule

SPARKY = """\
      Assignment         w1         w2     Volume   Data Height   lw1 (hz)   lw2 (hz)  Note

          G47N-H    108.000      8.310   7.15e+06 ga       300       12.0       21.0  a weak one
          K48N-H    121.500      8.320   5.42e+06 lo       200       14.0       22.0
             ?-?    115.000      7.100   1.68e+06 ga       100       16.0       23.0
"""
PIPE = """\
REMARK 1H 15N
DATA  X_AXIS HN 1 659 10.297ppm 5.798ppm
VARS INDEX X_PPM Y_PPM X_HZ Y_HZ XW YW XW_HZ YW_HZ HEIGHT ASS
FORMAT %5d %8.3f %8.3f %9.3f %9.3f %7.3f %7.3f %8.3f %8.3f %+e %s
NULLVALUE -666
NULLSTRING *

1 8.310 108.000 4986 6480 2.1 2.2 21 12 +3e+02 G47N-H
2 8.320 121.500 4992 7290 2.1 2.2 22 14 +2e+02 K48N-H
3 7.100 115.000 4260 6900 2.1 2.2 -666 16 +1e+02 *
"""
CCPN = """\
#;Assign F1;Assign F2;Pos F1;Pos F2;LW F1 (Hz);LW F2 (Hz);Height;Comment
1;G47N;H;108,0;8,31;12;21;300;"weak;
broad"
2;K48N;H;121,5;8,32;14;22;200;
3;None;;115,0;7,1;16;None;100;
"""
ROWS = [("108.0", "8.31", "300"), ("121.5", "8.32", "200"), ("115.0", "7.1", "100")]


@pytest.fixture
def read(tmp_path):
    def from_text(text, *dimensions, **options):
        (tmp_path / "p").write_text(text)
        return read_peaks(tmp_path / "p", *dimensions, **options)

    return from_text


def assert_the_three(peaks):
    assert peaks.positions.tolist() == [[6480], [7290], [6900]]
    assert peaks.amplitudes.tolist() == [300, 200, 100]
    assert peaks.groups[0] == peaks.groups[1] != peaks.groups[2]
    assert not peaks.warnings


@pytest.mark.parametrize(("text", "megahertz"), [(SPARKY, 60), (PIPE, None), (CCPN, 60)])
def test_each_program_gives_the_same_peaks(read, text, megahertz):
    assert_the_three(peaks := read(text, megahertz=megahertz))
    assert peaks.widths.tolist() == [[12], [14], [16]]
    assert peaks.names == ("G47N-H", "K48N-H", "")
    assert read(text, megahertz=megahertz, line_widths=9).widths.tolist() == [[9]] * 3


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("w1 15N (ppm),w2 1H (ppm),height", "{},{},{}"),
        ("w1 15N (ppm),w2 1H (ppm),height,S/N", "{},{},{},41.5"),
        ("height,w2 1H (ppm),w1 15N (ppm)", "{2},{1},{0}"),
        ("1H 15N HSQC\nAssignment w1 w2 Data Height S/N\n", "?-? {} {} {} 41.5"),
        ("Residue\t1H\t15N\tIntensity", "A1\t{1}\t{0}\t{2}"),
    ],
)
def test_a_list_without_widths_needs_one(read, heading, row):
    text = "\n".join([heading, *(row.format(*each) for each in ROWS)])
    with pytest.raises(ValueError, match=r"no line widths.*`line_widths`"):
        read(text, megahertz=60)
    with pytest.raises(ValueError, match="`megahertz`"):
        read(text, line_widths=9)
    with pytest.raises(ValueError, match=r"in 2 dimensions|columns of numbers|like shifts"):
        read(text, 2, megahertz=[60, 150])
    assert_the_three(read(text, megahertz=60, line_widths=9))


def test_with_no_heading_a_shift_is_never_silently_a_width(read):
    text = "\n".join(" ".join(("A1", *row)) for row in ROWS)
    assert "If it holds shifts" in read(text, megahertz=60).warnings[0]
    assert not read(f"name ppm width height\n{text}", megahertz=60).warnings
    assert read("f1 f2 w1 w2\n-310 44 8 9", 2).widths.tolist() == [[8, 9]]
    assert not read("-310.5 8.125\n44 9.5").warnings
    with pytest.raises(ValueError, match="looks like shifts"):
        read(text.replace("8.31", "8.312"), megahertz=60)
    assert_the_three(read(text, megahertz=60, line_widths=9))
    assert read("110\n120", megahertz=60, line_widths=9).widths.tolist() == [[9], [9]]


def test_the_order_of_two_indirect_dimensions(read):
    options = {"megahertz": [60, 150], "line_widths": [9, 30]}
    own = read("w1 13C (ppm),w2 15N (ppm),w3 1H (ppm),height\n50,120,8.3,1", 2, **options)
    sparky = "Assignment w1 w2 w3\n?-?-? 50 8.3 120"
    matched = read(sparky, 2, **options)
    assert own.positions.tolist() == matched.positions.tolist() == [[7200, 7500]]
    bases = [d.basis for p in (own, matched) for d in p.decisions if d.option == "indirect"]
    assert bases == ["stated", "assumed"]
    assert read(sparky, 2, indirect=[1, 3], **options).positions.tolist() == [[3000, 18000]]
    for wrong in [1], [1, 1], [0, 1], [1, 4]:
        with pytest.raises(ValueError, match="1 for w1, 2 for w2, 3 for w3"):
            read(sparky, 2, indirect=wrong, **options)


def test_a_peak_that_sparky_has_not_fitted_takes_no_height_for_a_width(read):
    peaks = read(SPARKY + "A9N-H 125.0 9.0 77\n", megahertz=60)
    assert (peaks.widths[-1, 0], peaks.amplitudes[-1]) == (14, 200)
    assert "missing line width" in [each.what for each in peaks.assumed]


def test_a_frequency_that_the_list_contradicts_is_a_warning(read):
    assert "made at 60.0 MHz" in read(PIPE, megahertz=600).warnings[0]


def test_a_crowd_is_cut_into_groups_that_a_design_can_resolve(read):
    rows = [f"?-? {100 + n} {8 + 0.01 * n:.3f}" for n in range(30)]
    peaks = read("\n".join(["Assignment w1 w2", *rows, rows[0]]), megahertz=60, line_widths=9)
    sizes = np.unique(peaks.groups, return_counts=True)[1]
    assert 4 <= sizes.max() <= 8
    assert peaks.groups[-1] not in peaks.groups[:-1]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A1 108.0", "line 3: a shift is missing"),
        ("A1 1O8.0 8.3", "line 3: '1O8.0', under 'w1'"),
        ("A 1 108.0 8.3", "line 3: the row has 4 values"),
        ("#REF! 108.0", "line 3: a shift is missing"),
        ("", "no peaks"),
    ],
)
def test_a_bad_row_is_named(read, row, cause):
    with pytest.raises(ValueError, match=cause):
        read(f"Assignment w1 w2\n\n{row}", megahertz=60, line_widths=9)


@pytest.mark.parametrize(
    ("file", "count", "width"),
    [
        ("sparky.list", 63, 2.8),
        ("nmrpipe.tab", 63, 21),
        ("ccpn2.tsv", 63, 20),
        ("ccpn3.tsv", 64, 19),
    ],
)
def test_protein_l_as_four_programs_list_it(data, file, count, width):
    path = data / "series/protein-l/lists" / file
    table = parse_peak_table(path.read_text(), file)
    assert np.abs(np.sort(table.shifts) - [9.336, 129.673]).sum(axis=1).min() < 0.002
    peaks = read_peaks(path, megahertz=81.1)
    assert len(peaks.names) == count
    assert np.ptp(peaks.positions) == pytest.approx(81.1 * (129.673 - 107.822), abs=1)
    assert np.median(peaks.widths) == pytest.approx(width, rel=0.03)
    assert ["points" in text for text in peaks.warnings] == [True] * (file == "sparky.list")


def test_the_methyl_list_has_two_shifts_and_no_heading(data):
    path = data / "series/methyl-hahn-echo/peak.list"
    with pytest.raises(ValueError, match="looks like shifts"):
        read_peaks(path, megahertz=150.9)
    peaks = read_peaks(path, megahertz=150.9, line_widths=20)
    assert (peaks.names[0], peaks.positions[0, 0]) == ("L661CD2", 18.255 * 150.9)
    assert plan_schedule(peaks, 3000, 80, 24, rng=0).relative_variance < 1
