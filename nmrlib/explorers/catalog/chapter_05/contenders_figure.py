"""Chapter 5: the three methods that are compared, at equal measuring time."""

from nmrlib.explorers._declaration import Explorer, Panels
from nmrlib.plots import draw_reads
from nmrlib.sampling import Schedule, make_schedule
from nmrlib.studies.experiments.coherence_tables import KINDS

TITLES = {
    "NUS": "NUS: whole indels",
    "PCS": "PCS: each read apart",
    "FCPCS": "FCPCS: one read each",
}


def compute() -> dict[str, Schedule]:
    return {name: make_schedule(kind, (6, 6), 0.25, rng=0) for name, kind in KINDS.items()}


def draw(panels: Panels, schedules: dict[str, Schedule]) -> None:
    for letter, (name, schedule) in zip("ABC", schedules.items(), strict=True):
        draw_reads(panels[letter], schedule.mask)
        panels[letter].set(title=TITLES[name], aspect="equal")


EXPLORER = Explorer(
    controls=(),
    compute=compute,
    draw=draw,
    describe=lambda schedules: (
        f"Three ways to spend {schedules['NUS'].count} reads, a quarter of the whole. Each tile is "
        "an indel, with a colour for each of its four reads; grey squares are skipped."
    ),
    alt="Three grids of indels. In the first a quarter of the indels have all four reads, in the "
    "second the number of reads varies, and in the third every indel has one.",
    layout="ABC",
    height=2.9,
)
