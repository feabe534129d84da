"""Chapter 3: the families of schedules. Our version of Figures 1 and 2 of Monajemi et al."""

from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots import PALETTE, draw_reads
from nmrlib.plots.look import PALE
from nmrlib.sampling import Schedule, general_pcs, nus, pcs, rpd, uniform

GRID = (6, 4)


def compute() -> dict[str, Schedule]:
    return {
        "Uniform\nδi = 1, δc = 1": uniform(GRID),
        "RPD\nδi = 1, δc = ¼": rpd(GRID, rng=0),
        "Fixed cardinality\nδi = 1, δc = ½": pcs(GRID, 1, 0.5, rng=0),
        "NUS\nδi = ½, δc = 1": nus(GRID, 0.5, rng=0),
        "Fixed cardinality\nδi = ½, δc = ¾": pcs(GRID, 0.5, 0.75, rng=0),
        "General PCS\nany reads anywhere": general_pcs(GRID, 0.5, rng=0),
    }


def draw(panels: Panels, schedules: dict[str, Schedule]) -> None:
    for letter, (title, schedule) in zip("ABCDEF", schedules.items(), strict=True):
        draw_reads(panels[letter], schedule.mask)
        panels[letter].set_title(title)
    for colour, label in zip(PALETTE, ("cos·cos", "sin·cos", "cos·sin", "sin·sin"), strict=False):
        panels["A"].plot([], [], "s", color=colour, markersize=8, label=label)
    panels["A"].plot([], [], "s", color=PALE, markersize=8, label="skipped")


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda _: (
        "Each tile is an indel and each square a complex read. The top row visits every indel. "
        "The first five panels follow Figure 1 of Monajemi et al., and the last their Figure 2."
    ),
    alt="Six small grids of four-square tiles, showing which reads each family of schedules keeps.",
    layout="ABC;DEF",
    height=5.0,
    type_size=11.6,
)
