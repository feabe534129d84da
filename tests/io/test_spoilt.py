"""A sample of the mishaps on measured spectra; tests/benchmarks/bench_spoiling.py has them all."""

import pytest
from support.simulations.spoiling import MISHAPS, cases, outcome, source

SETS = ["cyclosporin", "spectra/noesy", "spectra/pipe-mirrored", "spectra/magnitude-cosy"]


@pytest.mark.parametrize("name", SETS)
def test_every_outcome_is_right_or_mended_by_its_warning(data, tmp_path, name):
    """Each set takes every second case, and every unspoilt one."""
    origin, wrong = source(data, name), {}
    for i, (format, mishap) in enumerate(cases(origin)):
        if mishap == "nothing" or i % 2 == SETS.index(name) % 2:
            verdict, said = outcome(origin, format, mishap, tmp_path / str(i))
            if verdict not in (["right"] if mishap == "nothing" else ["right", "mended"]):
                wrong[format, mishap] = verdict, said
    assert not wrong


@pytest.mark.parametrize("format", MISHAPS["signs_unsaid_in_t2_alone"][0])
def test_one_dimension_of_three_lacks_its_signs(data, tmp_path, format):
    origin = source(data, "spectra/hnco-planes")
    verdict, said = outcome(origin, format, "signs_unsaid_in_t2_alone", tmp_path / "1")
    assert verdict in ("right", "mended"), said


@pytest.mark.parametrize(
    ("format", "mishap"), [("bruker", "mirrored"), ("varian", "echoes_claimed")]
)
def test_a_direction_that_methyls_cannot_show_is_listed_as_assumed(data, tmp_path, format, mishap):
    verdict, said = outcome(source(data, "hdac"), format, mishap, tmp_path / "1")
    assert verdict == "assumed", said
