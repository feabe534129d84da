"""The units of times and b-values, and the ways in which headings spell them."""

import re
import unicodedata
from collections.abc import Mapping

UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
"""Each unit of time, in s."""
B_UNITS = {
    **{"s/m2": 1.0, "s/cm2": 1e4, "s/mm2": 1e6, "ms/um2": 1e9},
    **{f"1e{power}s/m2": 10.0**power for power in (8, 9, 10, 11)},
    "s/um2": 1e12,
}
"""Each unit of b, in s/m²."""

_PREFIXES = {"": 1.0, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9}
_SECONDS = r"(?:s|secs?|seconds?|sek|sekunden?|secondes?|segundos?)"
_TIMES = {
    "ms": rf"(?:m|mill?i-?){_SECONDS}",
    "us": rf"(?:u|mi[ck]ro-?){_SECONDS}",
    "ns": rf"(?:n|nano-?){_SECONDS}",
    "s": _SECONDS,
    "min": r"minutes|(?<=[(\[/])min",
}
_B = re.compile(
    r"(?:(?:1e\+?|10\^?)(?P<power>\d{1,2}) *[x*]? *)?(?<![a-z])(?P<time>m?)s(?:ec)?"
    r"(?: */ *|_per_|_|[ .*·]?(?=[cmu]?m\^?-))(?P<length>[cmu]?)m(?:\^|\*\*)?-?2"
)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower()
    # µ saved in one code page and read in another becomes one of these.
    return re.sub("â?[μµ\ufffdæ]", "u", text).replace("−", "-").replace("×", "x")


def time_unit(text: str) -> str | None:
    """The key of `UNITS` that a column's label names."""
    text = _plain(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text))
    found = [
        (match.start(), name)
        for name, words in _TIMES.items()
        if (match := re.search(rf"(?<![^\W\d_])(?<!')(?:{words})(?![^\W_])", text))
    ]
    return min(found)[1] if found and not _B.search(text) else None


def b_unit(text: str) -> tuple[str, float] | None:
    """The unit of b that a label names, and its size in s/m²."""
    if not (match := _B.search(text := _plain(text))):
        return None
    apart = re.search(r"(?:1e\+?|10\^)(\d{1,2})", text)
    power = int(match["power"] or (apart[1] if apart else 0))
    name = f"1e{power} " * bool(power) + f"{match['time']}s/{match['length']}m2"
    return name, 10.0**power * _PREFIXES[match["time"]] / _PREFIXES[match["length"]] ** 2


def factor(name: str, units: Mapping[str, float]) -> float:
    """The size of a unit that the user named."""
    if (key := _plain(name).replace(" ", "").replace("^", "")) not in units:
        raise ValueError(f"There is no unit {name!r}; choose from {', '.join(units)}.")
    return units[key]
