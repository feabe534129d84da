import json
from pathlib import Path

import numpy as np
import pytest

from nmrlib.io import read_schedule

SIZE = ("schedule", "--grid", 256, "--count", 32, "--seed", 0)


def test_from_a_line_width_the_points_cluster_beyond_one_decay_time(nmrlib):
    status, output, said = nmrlib(
        *SIZE, "--sw", 2000, "--line-width", 10, "-o", "nuslist", "--json"
    )
    assert status == 0
    assert json.loads(output)["relative_variance"] < 0.8
    assert "cap its coherence" in said
    assert np.median(read_schedule("nuslist", 256).points) == pytest.approx(
        1.28 * 2000 / (10 * np.pi), rel=0.25
    )


def test_from_a_peak_list_in_two_dimensions_under_a_cap(nmrlib):
    Path("peaks").write_text("100 -300 40 60\n-450 200 50 45\n")
    words = (
        "schedule",
        "--grid",
        24,
        20,
        "--coverage",
        0.125,
        "--sw",
        2000,
        1500,
        "--peaks",
        "peaks",
    )
    figures = json.loads(
        nmrlib(*words, "--max-coherence", 0.3, "--target", "frequency", "--seed", 0, "--json")[1]
    )
    assert figures["points"] == 60
    assert figures["coherence"] <= 0.3
    assert figures["relative_variance"] < 1
    assert "never overwritten" in nmrlib(*words, "-o", "peaks", "--overwrite")[2]


def test_a_list_without_widths_needs_one_and_a_doubt_is_a_warning(nmrlib):
    words = (*SIZE, "--sw", 2000, "--peaks", "a.list", "--mhz", 60.8, "--json")
    Path("a.list").write_text("Assignment w1 w2\n\nG47N-H 108.2 8.31\nK48N-H 121.5 8.32\n")
    status, _, said = nmrlib(*words)
    assert (status, "no line widths" in said, "(--line-width)" in said) == (2, True, True)
    figures = json.loads(nmrlib(*words, "--line-width", 10)[1])
    assert {"what": "indirect columns", "value": "w1", "option": "--indirect"} in figures["assumed"]
    assert not figures["warnings"]
    Path("a.list").write_text("G47N-H 108.2 8.31\nK48N-H 121.5 8.32\n")
    _, output, said = nmrlib(*words)
    assert "If it holds shifts" in json.loads(output)["warnings"][0]
    assert said.count("Warning:") == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--line-width 10", "needs --sw"),
        ("--sw 2000", "give --line-width or --peaks"),
        ("--sw 2000 1000 --line-width 10", "each dimension of the grid 256"),
        ("--sw 2000 --line-width 0", "line width, above 0"),
        ("--sw 12 --line-width 10", "Are both widths in Hz?"),
        ("--sw 2000 --line-width 10 --kind rpd", "Leave out --kind"),
    ],
)
def test_bad_input_names_its_cause(nmrlib, words, cause):
    status, _, said = nmrlib(*SIZE, *words.split())
    assert (status, cause in said) == (2, True)
