"""What the workbench shows: a schedule beside stock ones that take as long to measure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isinf, prod

import numpy as np
from matplotlib.axes import Axes

from nmrlib._types import Array
from nmrlib.coherence import Score, Sensitivity, point_spread, rival_schedules, score
from nmrlib.plots.drawing import Drawing, Panels
from nmrlib.plots.look import GREEN, RED
from nmrlib.plots.schedules import draw_pattern, draw_point_spread, sidelobes, signed, tallest
from nmrlib.sampling import Schedule, grid_text

MAX_POINTS = 2**21
MAX_PARTIAL_POINTS = {1: 2**14, 2: 2**18, 3: 2**15}
"""By number of dimensions: the grids on which the all-pairs search takes seconds."""
_BELOW = (
    "Below are the same for each kind, in a column. A paler point has fewer of its reads measured."
)


@dataclass(frozen=True)
class Entry:
    title: str
    schedule: Schedule
    score: Score
    spread: Array


def check_size(grid: tuple[int, ...], partial: bool) -> None:
    """Refuse a grid that would keep the page waiting for minutes."""
    limit = MAX_PARTIAL_POINTS[len(grid)] if partial else MAX_POINTS
    if prod(grid) > limit:
        raise ValueError(
            f"The grid {grid_text(grid)} has {prod(grid):,} points, and the workbench takes up to "
            f"{limit:,} for such a schedule. The command line takes more."
        )


def compare(schedule: Schedule, seed: int, kinds: bool = False) -> list[Entry]:
    """Score a schedule, and then its rivals: with `kinds`, NUS, PCS and RPD."""
    check_size(schedule.shape, kinds or not schedule.is_full_component)
    schedules = {"Yours": schedule} | rival_schedules(schedule, seed, kinds=kinds)
    return [Entry(title, s, score(s), point_spread(s)) for title, s in schedules.items()]


@dataclass(frozen=True)
class View:
    entries: list[Entry]
    notes: tuple[str, ...] = ()
    plane: int | None = None
    """The index along t₃ whose pattern is drawn. Without one, it is the mean along t₃."""
    before: Schedule | None = None
    """The schedule that was edited, so that the changes are marked."""


def _draw_changes(ax: Axes, view: View, before: Schedule) -> None:
    now, then = view.entries[0].schedule.mask, before.mask
    for changed, marker, colour, label in (
        (now & ~then, "+", GREEN, "switched on"),
        (then & ~now, "x", RED, "switched off"),
    ):
        if view.plane is not None:
            changed = changed[:, :, view.plane]
        # In one dimension the second axis is that of the components, which are drawn as rows.
        x, y = np.nonzero(changed.reshape(*changed.shape[:2], -1).any(axis=-1))
        ax.plot(x, y, marker, color=colour, markersize=6, markeredgewidth=1.6, label=label)


def figure_text(value: float, places: int = 3) -> str:
    """Write a coherence."""
    return "infinite" if isinf(value) else f"{value:.{places}f}"


def placed(entries: Sequence[Entry]) -> Iterator[tuple[str, str, Entry]]:
    """Each entry after the letters of its two panels: the pattern's and the point spread's."""
    return zip("ABCG", "DEFH", entries, strict=False)


def draw(panels: Panels, view: View) -> None:
    d = view.entries[0].spread.ndim
    top = max(tallest(sidelobes(entry.spread, (0,) * d)) for entry in view.entries)
    for pattern, spread, entry in placed(view.entries):
        draw_pattern(panels[pattern], entry.schedule, view.plane)
        draw_point_spread(panels[spread], entry.spread, top=top)
        for letter in (pattern, spread):
            panels[letter].set_title(entry.title)
    if view.plane is not None:
        panels["A"].set_title(f"Yours, at t₃ = {view.plane}")
    _draw_changes(panels["A"], view, view.before or view.entries[0].schedule)
    four = len(view.entries) == 4
    patterns, spreads = ("BCG", "EFH") if four else ("BC", "EF")
    for letter in spreads if d == 1 else patterns[1:] + spreads[1:]:
        panels[letter].set_ylabel("")
    for letter in patterns + spreads if d > 1 else "":
        panels[letter].locator_params(axis="x", nbins=3)
    for letter in "A" + patterns[:-1] if d == 1 else "":
        panels[letter].set_xlabel("")
    for letter in patterns + spreads:  # the colour bars of the large panels serve for all
        for artist in (*panels[letter].images, *panels[letter].collections):
            artist.set_gid("")


def _where_drawn(figures: Score) -> list[str]:
    """A score counts frequencies from 0, but the axes put the upper half below 0."""
    if figures.coherence == 0:
        return []
    sentences = []
    for k in dict.fromkeys(figures.pair):
        drawn = signed(k, figures.grid)
        if drawn != k:
            old, new = (str(each if each[1:] else each[0]) for each in (k, drawn))
            sentences.append(f"On these axes, {old} is at {new}.".replace("-", "−"))
    return sentences


def describe(view: View) -> str:
    d, explanation = view.entries[0].spread.ndim, view.entries[0].score.explanation
    first, second = ("Top", "Bottom") if d == 1 else ("Left", "Right")
    seen = "Both are" if view.plane is None else "The sidelobes are"
    last, first_rival = view.entries[-1], view.entries[1]
    fewer = last.title == "RPD" and last.score.points == prod(last.score.grid)
    scans = first_rival.score.reads / last.score.reads
    spare = (
        f"RPD has just one read a point, so in equal time each gets {scans:.3g} times the scans."
    )
    return " ".join(
        [
            *view.notes,
            f"{first}: what is measured. {second}: the sidelobes of a peak at the origin.",
            *[f"{seen} seen along the third dimension."] * (d == 3),
            *[_BELOW] * (d > 1 and len(view.entries) == 4),
            *[spare] * (fewer and scans > 1),
            explanation,
            *_where_drawn(view.entries[0].score),
        ]
    )


def figure_for(d: int, kinds: bool = False) -> Drawing:
    """The comparison's figure for a grid of d dimensions. "A" is large enough to click in."""
    if kinds:
        return Drawing(
            draw=draw,
            describe=describe,
            alt="The pattern and the point spread of your schedule, and of NUS, PCS and RPD.",
            layout="AAAA;BBBB;CCCC;GGGG;DEFH" if d == 1 else "AAADDD;BBCCGG;EEFFHH",
            height=6.2 if d == 1 else 7.4,
            heights=(1.6, 1, 1, 1, 4) if d == 1 else (1.5, 1, 1),
        )
    return Drawing(
        draw=draw,
        describe=describe,
        alt="The pattern and the point spread of your schedule and of two stock ones.",
        layout="AAA;BBB;CCC;DEF" if d == 1 else "AADD;BCEF",
        height=5.2 if d == 1 else 5.8,
        heights=(2.2, 1, 1, 4.6) if d == 1 else (2.4, 1),
    )


def score_rows(entries: list[Entry], gains: Sequence[Sensitivity] = ()) -> list[list[str]]:
    """One row for each figure of merit, one column for each schedule."""
    scores = [entry.score for entry in entries]
    ratios = (s.peak_to_sidelobe for s in scores)
    cells = zip(*(each.tables()[0] for each in gains), strict=True)
    return [
        ["Grid points visited", *(f"{s.points:,}" for s in scores)],
        ["Complex reads", *(f"{s.reads:,}" for s in scores)],
        ["Coverage δ", *(f"{s.coverage:.4g}" for s in scores)],
        ["Coherence, all pairs", *(figure_text(s.coherence, 4) for s in scores)],
        ["Coherence, origin column", *(figure_text(s.origin_coherence, 4) for s in scores)],
        [
            "Peak-to-sidelobe ratio",
            *("NUS only" if r is None else figure_text(r, 2) for r in ratios),
        ],
        *([row[0][0], *(value for _, value in row)] for row in cells),
    ]
