import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.references import dense
from support.simulations.saving import saved

from nmrlib.coherence import coherence
from nmrlib.io import (
    SCHEDULE_FORMATS,
    format_schedule,
    read_schedule,
    read_schedule_list,
    write_schedule,
)
from nmrlib.sampling import Schedule, nus, rpd


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("schedules") / "list"


@pytest.mark.parametrize("format", SCHEDULE_FORMATS)
@pytest.mark.parametrize("grid", [(30,), (5, 9), (3, 4, 5)])
def test_every_format_reads_back(format, grid, tmp_path):
    schedule = nus(grid, 0.3, rng=0)
    write_schedule(tmp_path / "list", schedule, format, shuffle=1)
    assert read_schedule(tmp_path / "list", grid, format=format) == schedule


@given(dense.schedules())
def test_any_mask_reads_back_with_no_options(file, schedule):
    write_schedule(file, schedule, "nmrlib", overwrite=True)
    assert read_schedule(file) == schedule


@settings(max_examples=200)
@given(st.sampled_from([(40,), (9, 12), (4, 5, 6)]), st.booleans(), st.data())
def test_a_list_reads_the_same_however_it_was_saved(file, grid, partial, data):
    schedule = rpd(grid, rng=0) if partial else nus(grid, count=7, rng=0)
    lines = format_schedule(schedule).splitlines()
    rows = [[int(word) for word in line.split()] for line in lines[3 * partial :]]
    file.write_bytes(data.draw(saved(rows, lines[: 2 * partial])))
    assert read_schedule(file, grid) == schedule


def test_the_text_of_each_format():
    schedule = Schedule.from_points([[0, 0], [0, 3], [1, 0]], (2, 4))
    assert format_schedule(schedule) == format_schedule(schedule, "varian") == "0 0\n1 0\n0 3\n"
    assert format_schedule(schedule, "biopack") == "1 1\n1 2\n4 1\n"


def test_version_1_of_the_partial_component_format(file):
    """Files like this one are in users' hands: the text must stay readable for good."""
    file.write_text("nmrlib-schedule 1\ngrid 2 3\n# t1 t2 1 i1 i2 i12\n0 0 1 0 0 1\n1 2 0 1 0 0\n")
    assert np.argwhere(read_schedule(file).mask).tolist() == [[0, 0, 0], [0, 0, 3], [1, 2, 1]]
    assert format_schedule(read_schedule(file)) == file.read_text()


def test_order_and_repeats_are_kept_and_oddities_noted(file):
    file.write_text("sizes 16\n5\n3\n5\n")
    listed = read_schedule_list(file)
    assert listed.points[:, 0].tolist() == [5, 3, 5]
    assert listed.schedule == Schedule.from_points([3, 5], 16)
    assert "taken to count from 0" in listed.notes[0]
    assert "1 of the 3 lines repeat" in listed.notes[1]


@pytest.mark.parametrize(
    ("text", "grid", "cause"),
    [
        ("", 8, "empty"),
        ("# nothing\n\n", 8, "empty"),
        ("0\n3\n", None, "how large its grid"),
        ("0\n3\n9\n", 8, "line 3: index 9 is off the grid 8"),
        ("0\n-1\n", 8, "line 2: index -1"),
        ("0\n1e30\n", 8, "off the grid"),
        ("1\n8\n", 8, "counts from 1"),
        ("0 0\n7 1\n", (4, 8), "give the grid as 8 × 4"),
        ("0\n2.5\n", 8, "line 2: 2.5 is not a whole number"),
        ("0\nnan\n", 8, "line 2"),
        ("0\nthree\n", 8, "line 2: 'three' is not a number"),
        ("0 O\n1 2\n", (4, 4), "line 1: 'O' is not a number"),
        ("0 0\n1\n", (4, 4), "line 2: the row has 1 value"),
        ("0 1\n1 2\n", 8, "2 columns"),
        ("sizes 16\n0\n", 8, "says its grid is 16"),
        ("nmrlib-schedule 2\ngrid 4\n0 1 1\n", None, "version 2"),
        ("nmrlib-schedule 1\ngrid 4\n0 1 2\n", None, "marked 1 or 0"),
        ("nmrlib-schedule 1\ngrid 4\n0 0 0\n", None, "empty"),
        ("sizes 99999 99999 99999\n0 0 0\n", None, "limit"),
        ("\x01\x02\0\x03\x04 binary", 8, "not a text file"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(file, text, grid, cause):
    file.write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_schedule(file, grid)


def test_writing_loses_nothing(tmp_path):
    path = tmp_path / "nuslist"
    path.write_text("precious")
    with pytest.raises(FileExistsError):
        write_schedule(path, nus(8, 0.5))
    with pytest.raises(ValueError, match="cannot say which components"):
        write_schedule(path, rpd(8), "bruker", overwrite=True)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("name", "size"),
    [("nus-hsqc/nuslist", 512), ("schedules/bruker_cosy_qf_256of1024.nuslist", 1024)],
)
def test_real_bruker_lists(data, name, size):
    times = np.loadtxt(data / name)
    listed = read_schedule_list(data / name, size)
    assert listed.points[:, 0].tolist() == times.tolist()
    sidelobes = np.exp(2j * np.pi * np.outer(np.arange(1, size), times) / size).mean(axis=1)
    assert coherence(listed.schedule) == pytest.approx(np.abs(sidelobes).max())


def test_a_real_biopack_list(data):
    path = data / "schedules/biopack_BP_2Dschedule"
    with pytest.raises(ValueError, match="choose the format biopack"):
        read_schedule(path, (64, 40))
    assert (
        format_schedule(read_schedule(path, (64, 40), format="biopack"), "biopack")
        == path.read_text()
    )
