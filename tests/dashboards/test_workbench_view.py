"""The workbench's caption names the places that its figure shows."""

import numpy as np
import pytest

from nmrlib.explorers import Canvas, Explorer
from nmrlib.plots.views.schedules import View, compare, describe, figure_for
from nmrlib.sampling import Schedule, nus


def test_the_caption_says_where_the_tallest_sidelobe_is_drawn():
    view = View(compare(Schedule.from_points(np.arange(0, 16, 2)[:, None], 16), seed=0))
    canvas = Canvas(Explorer((), str, **vars(figure_for(1))))
    canvas.paint(view, "jpeg")
    x, y = canvas._panels["D"].lines[0].get_data()
    assert x[y.argmax()] == -8
    assert "Frequencies 0 and 8 " in describe(view)
    assert describe(view).endswith("On these axes, 8 is at −8.")


@pytest.mark.parametrize("seed", range(6))
def test_only_frequencies_in_the_upper_half_are_translated(seed):
    grid = 9, 12
    view = View(compare(nus(grid, count=20, rng=seed), seed))
    k = view.entries[0].score.pair[1]
    signed = tuple(round(np.fft.fftfreq(n)[i] * n) for i, n in zip(k, grid, strict=True))
    said = describe(view).replace("−", "-").partition("On these axes, ")[2]
    assert said == (f"{k} is at {signed}." if min(signed) < 0 else "")
