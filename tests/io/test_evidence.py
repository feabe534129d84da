import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from nmrlib.io.spectrometers._evidence import _tallest


@given(st.integers(0, 10**6), st.integers(1, 400), st.floats(0, 3))
def test_the_lines_are_scipys_tallest_peaks(seed, size, prominence):
    level = np.random.default_rng(seed).standard_normal(size).cumsum()
    found = find_peaks(level, np.median(level), prominence=prominence)[0]
    expected = found[np.argsort(-level[found])[:30]]
    assert _tallest(level, np.median(level), prominence).tolist() == expected.tolist()
