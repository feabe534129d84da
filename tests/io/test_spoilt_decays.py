"""A part of the sweep that tests/benchmarks/bench_spoilt_decays.py runs in full."""

import pytest
from support.spoilt_decays import HELD_OUT, LONG, TUNING, load, sweep

SETS = TUNING | HELD_OUT
UNTELLABLE = ("offset", "no unit", "modulus", "drifting", "equilibrium")
"""A level looks like a slow component, a power of ten in b like another solute, and T1 like T2."""


@pytest.mark.parametrize("name", [name for name in SETS if name not in LONG])
def test_each_mishap_is_mended_or_flagged(data, tmp_path, name):
    found = list(sweep(load(data, SETS[name]), tmp_path, turn=list(SETS).index(name)))
    assert len(found) > 8
    for mishap, format, outcome, said in found:
        allowed = ["right", "flagged", *["assumed"] * mishap.startswith(UNTELLABLE)]
        assert outcome in allowed, (mishap, format, said)
        assert mishap != "none" or not said
