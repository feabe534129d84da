"""Chapter 9: the map and the S-curve as α changes. Includes Figure 7 of Cloninger et al."""

import warnings
from dataclasses import dataclass
from functools import lru_cache

from nmrlib import display
from nmrlib.explorers._declaration import Control, Explorer, Panels, steps
from nmrlib.explorers.catalog._relaxation import FIRST_KERNELS, MODELS, Case, case
from nmrlib.plots import draw_map, draw_s_curve
from nmrlib.plots.maps import draw_outline
from nmrlib.relaxometry import RULES, Inversion, invert
from nmrlib.studies.experiments.completion import relative_error


@dataclass(frozen=True)
class Result:
    case: Case
    by_rule: Inversion
    shown: Inversion
    trouble: str


@lru_cache(maxsize=4)
def _by_rule(number: int, snr: float, kind: str, rule: str) -> tuple[Inversion, str]:
    chosen = case(number, snr, kind)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = invert(chosen.data, *chosen.kernels, rule)
    return result, "".join(f" {each.message}" for each in caught)


def compute(shift: float, rule: str, number: int, snr: float, kind: str) -> Result:
    chosen, (by_rule, trouble) = case(number, snr, kind), _by_rule(number, snr, kind, rule)
    return Result(
        chosen, by_rule, invert(chosen.data, *chosen.kernels, by_rule.alpha * 10**shift), trouble
    )


def draw(panels: Panels, result: Result) -> None:
    draw_map(panels["A"], result.shown.density, result.case.kernels, bar=True)
    if result.case.truth is not None:
        draw_outline(panels["A"], result.case.truth, result.case.kernels)
    panels["A"].set_title("Map")
    draw_s_curve(panels["B"], result.by_rule, result.shown.alpha)
    panels["B"].set_title("S-curve")


def describe(result: Result) -> str:
    truth, shown = result.case.truth, result.shown
    error = (
        ""
        if truth is None
        else f", and the map's error is {relative_error(shown.density, truth):.2f}"
    )
    return (
        f"α = {display.number(shown.alpha)}. The residual is {shown.misfit / shown.noise:.2f} "
        f"times the noise{error}.{result.trouble} {result.case.label}"
    )


SHIFTS = {
    shift: f"× {10**shift:.2g}" if abs(shift) < 2 else f"× {10**shift:,.5g}"
    for shift in steps(-4, 4, 1)
}

EXPLORER = Explorer(
    controls=(
        Control.slider("shift", "α, from the rule's", SHIFTS, 0, book=(-3, -1, 0, 2)),
        Control.menu("rule", "Rule", RULES, "s-curve"),
        Control.menu("number", "Sample", MODELS, 4, book=(3, 4, 0)),
        Control.slider("snr", "SNR", range(10, 55, 5), 30, book=(15, 30), text="{} dB"),
        Control.menu("kind", "First kernel", FIRST_KERNELS, "sr", book=("sr", "ir")),
    ),
    compute=compute,
    draw=draw,
    describe=describe,
    alt="A relaxation map, which is spiky for small α and blurred for large, beside the S-curve "
    "with a dot at the α in use.",
    layout="AB",
    height=3.7,
    widths=(1.15, 1),
    type_size=11.6,
)
