"""The core modules' results have a short repr, and tables that hold the right figures."""

import numpy as np
import pytest

from nmrlib import explorers, precision, recovery, relaxometry, sampling, studies
from nmrlib.explorers import examples

TIMES = np.arange(64)
ONE = precision.Modes(2, 0.5, -0.05, 0.2)
MANY = precision.Modes(np.ones(70), np.zeros(70), np.full((70, 2), -0.1), np.zeros((70, 2)))
STUDY = studies.find("table1")[0]


def completion():
    kernels = relaxometry.paper_kernels()
    data = relaxometry.simulate(relaxometry.model(1), *kernels, snr=40, rng=1)
    return relaxometry.complete(data, relaxometry.Compression(*kernels, (4, 5)))


CASES = {
    "Points      8 of 32": lambda: sampling.nus(32, count=8, rng=0),
    "64 times from 0 to 63": lambda: precision.Grid(TIMES, TIMES),
    "50 of the 70 modes": lambda: MANY,
    "infinite": lambda: precision.crlb(MANY, precision.Grid(TIMES, TIMES), 1),
    "Converged              yes": lambda: precision.fit_modes(ONE.signal(TIMES), TIMES, ONE),
    "array of 32 × 2": lambda: recovery.basis_pursuit(np.ones((32, 2)), sampling.uniform(32)),
    "0 of 1": lambda: recovery.compare(np.zeros(9), np.eye(9)[4]),
    "64 from 0.01 to 1 s": lambda: relaxometry.paper_kernels()[1],
    "30 × 4000": lambda: relaxometry.Compression(*relaxometry.paper_kernels()),
    "array of 4 × 5": completion,
    STUDY.title: lambda: STUDY,
    STUDY.name: lambda: studies.stored(STUDY.name),
    "49640 ± 200": lambda: studies.Table("Rates", [studies.Row("R", 49641.0, 203.0)] * 50),
    "10,000 bytes": lambda: explorers.Frame(bytes(10_000), "A caption."),
    "Shows": lambda: explorers.load("aliasing"),
    "16 × 1024": examples.berea,
    "0.5 dwells": examples.ubiquitin,
    "array of 64 × ": examples.ubiquitin_signal,
}


@pytest.mark.parametrize("text", CASES)
def test_a_result_is_one_line_as_a_repr_and_a_table_when_printed(text):
    result = CASES[text]()
    assert repr(result).startswith(f"<{type(result).__name__} ")
    assert "\n" not in repr(result)
    assert text in str(result)
    assert "<table>" in result._repr_html_()


def test_modes_have_a_column_for_each_rate_in_each_dimension():
    [(heads, row)] = precision.Modes([2], [0.5], [[-0.1, -0.2]], [[0.3, 0.4]]).tables()
    assert dict(zip(heads[1:], map(float, row[1:]), strict=True)) == {
        "Amplitude": 2,
        "Phase (rad)": 0.5,
        "Damping 1": -0.1,
        "Damping 2": -0.2,
        "Frequency 1": 0.3,
        "Frequency 2": 0.4,
    }


def test_bounds_are_shown_as_standard_deviations():
    bounds = precision.Bounds(*precision.unflatten(np.array([4, 0, 0.01, np.inf]), 1))
    assert bounds.tables()[1][1] == ["Mode 1", "2", "0", "0.1", "infinite"]
    assert repr(bounds) == "<Bounds for 1 mode in 1D; parameters unidentified: 1>"
