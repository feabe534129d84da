"""Captions and refusals at the controls' extremes are true, and in the reader's words."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from support.course.explorer_results import caption, result

from nmrlib.explorers import load


@pytest.mark.parametrize(
    ("name", "values", "reason", "control"),
    [
        ("fraction-kept", {"fraction": 0.005, "method": ("direct", True)}, "0.5% of the 30", 0),
        ("pursuit", {"kind": "rpd", "coverage": 0.5}, "at most δ = 0.25", 1),
        ("phase-transition", {"kind": "rpd", "coverage": 0.75}, "at most δ = 0.25", 0),
        ("measured-spectrum", {"schedule": ("rpd", "poisson-gap"), "coverage": 1}, "δ = 0.5", 0),
        ("kernels", {"rank": 16, "count": 8}, "8 delays give only 8", 0),
    ],
)
def test_a_refusal_gives_the_reason_and_the_control_to_move(name, values, reason, control):
    label = load(name).controls[control].label.removesuffix(" δ").lower()
    with pytest.raises(ValueError, match=rf"{re.escape(reason)}.*\. (Raise|Lower) the {label}"):
        result(name, **values)


@pytest.mark.parametrize(("approach", "units"), [("A1", 60), ("A2", 20), ("A3", 4)])
def test_a_rounded_share_of_the_indels_is_owned_up_to(approach, units):
    for asked in load("schemes").controls[0].options:
        said = caption("schemes", indels=asked, approach=approach)
        kept = int(asked * units + 0.5)
        assert said.startswith(f"δ = {kept / units:.3g} ×")
        admission = f"rounded from {asked:g} to keep {kept} of the {units}"
        assert (admission in said) == ("rounded" in said) == (kept != asked * units)


def test_a_schedule_that_is_not_what_was_asked_for_says_so():
    assert "rounded to 0.15," in caption("artefacts", kind="nus", approach="A3", coverage=0.125)
    assert "makes this NUS" in caption("artefacts", coverage=0.875, size=8)
    assert not re.search("rounded|NUS", caption("artefacts", size=8))


@pytest.mark.parametrize("size", [8, 24])
def test_an_infinite_bar_stands_above_the_scale_at_a_tick_of_its_own(size):
    panels = Figure().subplot_mosaic("ABC")
    load("artefacts").draw(panels, result("artefacts", approach="A3", coverage=0.125, size=size))
    ax = panels["C"]
    ticks = dict(zip((t.get_text() for t in ax.get_yticklabels()), ax.get_yticks(), strict=True))
    infinity = ticks.pop("∞")
    tops = np.array([bar[1, 1] for bar in ax.collections[0].get_segments()])
    assert tops.max() == infinity > max(ticks.values()) >= tops[tops < infinity].max(initial=1)


def test_a_coherence_beside_the_main_peak_is_called_its_shoulder():
    assert "shoulder" in caption("nus-methods", method="exponential")
    assert "at the largest sidelobe" in caption("nus-methods", method="random")


def test_what_leaves_a_chart_is_mentioned():
    assert "The chart leaves out" in caption("pursuit", peaks=150, coverage=1 / 16)
    assert "leaves out" not in caption("pursuit")
    sparse = {"coverage": 1 / 16, "peaks": 1, "target": "amplitude"}
    assert result("equal-time", **sparse).min() < 0.6
    assert "beyond" in caption("equal-time", **sparse)
    assert "beyond" not in caption("equal-time")


def test_fits_that_beat_the_bound_are_explained():
    lucky = {"snr": 40, "damping": 0.005, "separation": 22.63, "profile": -3}
    assert caption("bound", **lucky).endswith(
        "0.00036. With so few fits, that is uncertain by 13%."
    )
