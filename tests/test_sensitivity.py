"""Sensitivity and resolution, against closed forms and against simulated experiments."""

import json
from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nmrlib.coherence import rival_schedules, score, sensitivity
from nmrlib.io import read_schedule
from nmrlib.sampling import Schedule, new_schedule, uniform

SW = 2000.0


def line_for(span, size):
    """The line width at which a grid is so many T2 long."""
    return span * SW / (np.pi * size)


def matched(grid, span, count):
    return new_schedule(grid, count=count, method="deterministic", decay=span)


def closed_form(x):
    return x * (1 + np.exp(-x)) / (2 * (1 - np.exp(-x)))


def mean_decay(x):
    return (1 - np.exp(-x)) / x


@pytest.mark.parametrize(("x", "published"), [(1.26, 1.13), (2, 1.31), (3, 1.66)])
def test_a_matched_density_has_the_closed_form(x, published):
    result = sensitivity(matched(2**15, x, 2**11), line_for(x, 2**15), SW)
    assert round(result.gain, 2) == published
    envelope, power = mean_decay(2 * x) / mean_decay(x), mean_decay(3 * x) / mean_decay(x)
    assert (
        result.gain,
        result.gain_over_matched,
        result.gain_both_matched,
        result.gain_over_short,
        *result.span,
    ) == pytest.approx(
        (
            closed_form(x),
            np.sqrt(closed_form(x)),
            np.sqrt(power / mean_decay(2 * x)),
            envelope / mean_decay(1.26),
            x,
        ),
        rel=1e-3,
    )


def test_two_dimensions_multiply_and_constant_time_gains_nothing():
    one = matched(1024, 3, 128)
    both = Schedule.from_points(
        [(a, b) for a in one.points[:, 0] for b in one.points[:, 0]], (1024,) * 2
    )
    lines = [line_for(3, 1024)] * 2
    for steady, power in (((), 2), ("t1", 1), (["t2"], 1), ("t1 t2", 0)):
        result = sensitivity(both, lines, [SW, SW], constant_time=steady)
        assert result.gain == pytest.approx(closed_form(3) ** power, rel=0.02)
    assert result.gain_over_short == result.gain_over_matched == result.gain_both_matched == 1


def test_widths_have_their_closed_forms():
    long = sensitivity(matched(2**16, 16, 2**11), line := line_for(16, 2**16), SW)
    assert (*long.uniform_width, *long.matched_width) == pytest.approx((line, 2 * line), rel=1e-4)
    assert long.width[0] == pytest.approx(2 * line, rel=0.01)
    steady = sensitivity(uniform(1000), None, SW, constant_time="t1")
    assert steady.width[0] == pytest.approx(0.60335 * SW / 1000, rel=1e-3)  # sin u / u = 1/2
    assert sensitivity(Schedule.from_points([0], 64), 10, SW).width == (np.inf,)


def simulated_snr(mask, rates, window, rng, trials=20000):
    """A peak's height over its noise, from FIDs that share one fixed number of scans."""
    *times, components = np.nonzero(mask)
    envelope = np.exp(-np.dot(rates, times))
    shape = np.ones((trials, len(components)))
    for j, t in enumerate(times):
        angle = rng.uniform(0, 2 * np.pi, (trials, 1)) + rng.uniform(0, 2 * np.pi, (trials, 1)) * t
        shape *= np.where(components >> j & 1, np.sin(angle), np.cos(angle))
    scans, weights = 1000 / len(components), shape * envelope**window
    noise = rng.normal(0, np.sqrt(scans), shape.shape)
    heights = (weights * (scans * envelope * shape + noise)).sum(axis=1)
    return heights.mean() / (weights * noise).sum(axis=1).std()


@pytest.mark.parametrize(
    ("grid", "lines", "kind"),
    [
        ((64,), [30], "nus"),
        ((64,), [30], "rpd"),
        ((8, 6), [200, 0], "pcs"),
        ((8, 6), [200, 270], "nus"),
    ],
)
def test_simulated_experiments_agree(grid, lines, kind):
    rng, rates = np.random.default_rng(0), np.pi * np.array(lines) / SW
    schedule = new_schedule(grid, 0.25, kind=kind, method="exponential", decay=3, rng=rng)
    whole = uniform(grid).mask
    short = whole[tuple(slice(round(1.26 / rate) if rate else None) for rate in rates)]
    ours, ours_matched, plain, windowed, stopped = (
        simulated_snr(mask, rates, window, rng)
        for mask, window in (
            (schedule.mask, 0),
            (schedule.mask, 1),
            (whole, 0),
            (whole, 1),
            (short, 0),
        )
    )
    found = sensitivity(schedule, lines, [SW] * len(grid))
    # Each ratio of two scatters has a relative error of 1/sqrt(trials), which is 0.7%.
    assert (
        found.gain, found.gain_over_matched, found.gain_both_matched, found.gain_over_short
    ) == pytest.approx(
        (ours / plain, ours / windowed, ours_matched / windowed, ours / stopped), rel=0.028
    )  # fmt: skip


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.sampled_from([(96,), (20, 14)]), st.floats(0, 4))
def test_the_width_is_that_of_the_transformed_line(seed, grid, span):
    schedule = new_schedule(grid, 0.3, method="random", rng=seed)
    found = sensitivity(schedule, [line_for(span, n) for n in grid], [SW] * len(grid))
    decay = reduce(np.multiply.outer, [np.exp(-span * np.arange(n) / n) for n in grid])
    for axis, width in enumerate(found.width):
        fid = (
            np.moveaxis(schedule.mask[..., 0] * decay, axis, 0).reshape(grid[axis], -1).sum(axis=1)
        )
        fid[0] /= 2
        line = np.fft.rfft(fid, 2**16).real
        assert width == pytest.approx(
            2 * SW * np.argmax(line < line[0] / 2) / 2**16, abs=SW / 2**15
        )
    assert found.gain_over_matched <= min(found.gain, found.gain_both_matched) + 1e-12


@pytest.mark.parametrize(
    ("lines", "widths", "steady", "cause"),
    [
        (10, [SW, SW], (), "`line_widths` in Hz: one number for each"),
        ([10, 10], None, (), "`spectral_widths` in Hz"),
        ([10, -1], [SW, SW], (), "not negative"),
        ([10, np.nan], [SW, SW], (), "finite"),
        ([10, 10], [SW, 0], (), "must exceed"),
        ([10, 10], [SW, SW], "t3", "t1, t2"),
        ([10, 10], [SW, SW], True, "t1, t2"),
    ],
)
def test_bad_input_is_named(lines, widths, steady, cause):
    with pytest.raises(ValueError, match=cause):
        score(uniform((8, 8)), line_widths=lines, spectral_widths=widths, constant_time=steady)


@pytest.mark.parametrize(
    ("grid", "count"), [(64, 16), (64, 48), ((12, 10), 18), ((12, 10), 1), (1, 1)]
)
def test_the_kinds_take_equal_time(grid, count):
    schedule = new_schedule(grid, count=count, rng=0)
    nus, pcs, rpd = rival_schedules(schedule, kinds=True).values()
    assert nus.count == pcs.count == schedule.count
    assert rpd.count == min(schedule.count, np.prod(grid))
    assert (nus.is_full_component, rpd.mask.sum(axis=-1).max()) == (True, 1)
    assert all(not each.points[0].any() for each in (nus, pcs, rpd))


def test_the_commands_report_it(nmrlib, tmp_path):
    path, size = tmp_path / "nuslist", ("--grid", 256, "--count", 32, "--seed", 1)
    widths = ("--line-width", 8, "--sw", SW)
    made = json.loads(nmrlib("schedule", *size, *widths, "--no-design", "-o", path, "--json")[1])
    assert path.read_text() == nmrlib("schedule", *size)[1]
    envelope = np.exp(-np.pi * 8 * np.arange(256) / SW)
    gain = envelope[read_schedule(path, 256).points].mean() / envelope.mean()
    assert made["sensitivity"]["gain"] == pytest.approx(gain)
    scored = json.loads(
        nmrlib("score", path, "--grid", 256, *widths, "--side-by-side", "--json")[1]
    )
    assert scored["sensitivity"] == made["sensitivity"]
    assert [kind for kind, each in scored["compared"].items() if each["sensitivity"]] == [
        "nus",
        "pcs",
        "rpd",
    ]
    text = nmrlib("score", path, "--grid", 256, *widths)[1]
    assert f"{gain:.2f}" in text
    assert "nmrlib rehearse" in " ".join(text.split())
    designed = json.loads(nmrlib("schedule", *size, *widths, "--json")[1])
    assert designed["relative_variance"] < 1
    assert designed["sensitivity"]["span"] == made["sensitivity"]["span"]


def test_a_refusal_comes_before_any_file(nmrlib, tmp_path):
    (tmp_path / "in").write_text("0\n3\n")
    for words, cause in (
        (("score", tmp_path / "in", "--line-width", 5), "--sw"),
        (("schedule", "--count", 4, "--line-width", 5, "--no-design"), "--sw"),
        (("schedule", "--count", 4, "--line-width", 5, "--sw", SW, "--kind", "rpd"), "--no-design"),
        (("schedule", "--count", 4, "--no-design", "--target", "phase"), "takes only"),
        (("schedule", "--count", 4, "--constant-time", "t1"), "--no-design"),
    ):
        status, _, err = nmrlib(*words, "--grid", 16, "-o", tmp_path / "nuslist")
        assert (status != 0, cause in err, (tmp_path / "nuslist").exists()) == (True, True, False)
