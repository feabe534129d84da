"""The phases and the processing that the operator left with the data."""

from collections.abc import Sequence
from contextlib import suppress
from math import log, pi, sqrt

from nmrlib.decisions import Remarks
from nmrlib.io.files import Parameters
from nmrlib.recovery import Dimension, Phases, Settings, Window

_FORWARD = (1, 2, 5, 6)
"""Bruker's ME_mod for prediction that lengthens the FID: forward, and mirror image."""
_CONSTANT = (1, 2)
"""Bruker's BC_mod for subtracting a constant from each FID: single, and quad."""


def bruker_phases(processed: list[Parameters | None], modes: list[int]) -> Phases | None:
    """From procs, proc2s and perhaps proc3s, and each indirect dimension's FnMODE."""
    turns = [(p.number("PHC0", 0), p.number("PHC1", 0)) for p in processed if p]
    if len(turns) < len(processed):
        return None
    # TopSpin turns the other way, pivots on the left edge, and adds echoes a quarter turn apart.
    middles = [-(constant + slope / 2) for constant, slope in turns]
    delays = tuple(0.0 - slope / 360 for _, slope in turns[1:])
    return Phases(middles[0] + 90 * modes.count(6), turns[0][1], tuple(middles[1:]), delays)


def _bruker_length(stored: Parameters, axis: Dimension, direct: bool, remarks: Remarks) -> float:
    """How much of the FID was transformed, over how much was measured."""
    # Magnitude mode counts one FID a point; every other mode counts real values.
    measured = axis.size * (2 if direct or stored.number("MC2", 3) else 1)
    used = stored.number("TDEFF", 0) or measured
    if 0 < used < measured and direct:
        share = f"{used:.0f} of {measured}"
        reason = f"As TDeff asks, the window ends after {share} direct points (`windows`)."
        remarks.stated("direct points used", share, "windows", reason)
    elif 0 < used < measured:  # processing in mid-run leaves the count that there was then
        remarks.assumed(
            f"increments of {axis.label} used",
            f"all, though TDeff = {used:.0f} of {measured}",
            "windows",
            f"TDeff = {used:.0f} in {stored.name} is probably left from processing in mid-run, so "
            "all the increments were used; `windows` can shorten them.",
        )
    if direct:
        return min(max(used / measured, 0.05), 1)
    if stored.number("ME_MOD", 0) not in _FORWARD or stored.number("NCOEF", 0) < 1:
        return 1
    return min(max(used, stored.number("LPBIN", 0) or 2 * measured, measured) / measured, 4)


def bruker_window(stored: Parameters, axis: Dimension, length: float) -> Window | None:
    """The stored window, for an FID of which `length` times the points were transformed."""
    kind, shift, broadening = (stored.number(key, 0) for key in ("WDW", "SSB", "LB"))
    top = stored.number("GB", 0) * length * axis.size / axis.width
    with suppress(ValueError):
        if kind in (3, 4):
            start = 180 / shift if shift >= 2 else 0.0
            return Window(kind - 2, start, start + (180 - start) / min(length, 1))
        if kind == 2 and broadening < 0 < top:  # Lorentz to Gauss, with its maximum at `top`
            gaussian = sqrt(-2 * log(2) * broadening / (pi * top))
            return Window(0, lorentzian=broadening, gaussian=gaussian)
        if kind in (0, 1):
            return Window(0, lorentzian=kind * broadening)
    return None


def bruker_settings(
    processed: list[Parameters | None], axes: Sequence[Dimension], remarks: Remarks
) -> Settings:
    """From procs, proc2s and perhaps proc3s, with their axes."""
    windows: list[Window | None] = []
    factors, moduli = [], []
    for j, (stored, axis) in enumerate(zip(processed, axes, strict=True)):
        # A dimension that was never transformed holds defaults that nobody chose.
        if not (stored and stored.text("WDW", "") and stored.number("FT_MOD", 1)):
            windows.append(None)
            factors.append(1.0)
        else:
            length = _bruker_length(stored, axis, j == 0, remarks)
            windows.append(bruker_window(stored, axis, length))
            factors.append(max(length, 1))
        moduli.append(bool(stored and stored.number("PH_MOD", 0) in (2, 3)))
    direct = processed[0] if windows[0] else None
    solvent = None
    if direct and direct.number("BC_MOD", 0) in (5, 6) and direct.number("BCFW", 0) > 0:
        solvent = min(direct.number("BCFW") / 2, 0.1e6 * axes[0].width / axes[0].frequency)
    elif direct and direct.number("BC_MOD", 0) not in (3, 4):  # a polynomial aims at the solvent
        solvent = 0.0
    return Settings(
        tuple(windows),
        tuple(factors[1:]),
        solvent=solvent,
        baseline=bool(direct and direct.number("ABSG", 0) > 0),
        display=_display(moduli),
        dc_offset=True if direct and direct.number("BC_MOD", 0) in _CONSTANT else None,
    )


def _display(moduli: list[bool]) -> str | None:
    return "magnitude" if any(moduli[1:]) else "direct-magnitude" if moduli[0] else None


def varian_phases(procpar: Parameters, d: int) -> Phases:
    """VnmrJ pivots on the right edge."""
    numbers = ["", "1", "2"][: d + 1]
    slopes = [procpar.number(f"LP{n}", 0) for n in numbers]
    middles = [procpar.number(f"RP{n}", 0) + s / 2 for n, s in zip(numbers, slopes, strict=True)]
    delays = tuple(0.0 - slope / 360 for slope in slopes[1:])
    return Phases(middles[0], slopes[0], tuple(middles[1:]), delays)


def _varian_window(procpar: Parameters, n: str, seconds: float) -> Window | None:
    """The product of exp(-π lb t), exp(-((t - gfs) / gf)²) and sin(π (t - sbs) / 2 sb)."""
    lb, gf, gfs, sb, sbs = (procpar.number(key + n, 0) for key in ("LB", "GF", "GFS", "SB", "SBS"))
    fields = {"power": 0.0, "lorentzian": lb}
    if gf > 0:
        fields |= {
            "gaussian": 2 * sqrt(log(2)) / (pi * gf),
            "lorentzian": lb - 2 * gfs / (pi * gf**2),
        }
    if sb:  # a negative width asks for the square
        start, end = (90 * (t - sbs) / abs(sb) for t in (0, seconds))
        fields |= {"power": 1 + (sb < 0), "start": start, "end": end}
    with suppress(ValueError):
        return Window(**fields) if lb or gf or sb else None
    return None


def varian_settings(procpar: Parameters, axes: Sequence[Dimension]) -> Settings:
    """From those of procpar's parameters that are switched on."""
    windows, factors, moduli = [], [], []
    for n, axis in zip(("", "1", "2"), axes, strict=False):
        forward = n and (procpar.text(f"PROC{n}", ""), procpar.text(f"LPOPT{n}", "")) == ("lp", "f")
        added = procpar.number(f"LPEXT{n}", 0) / axis.size if forward else 0
        factors.append(min(max(1 + added, 1), 8))
        windows.append(_varian_window(procpar, n, factors[-1] * axis.size / axis.width))
        moduli.append(procpar.text(f"DMG{n}", "").startswith(("av", "pwr")))
    if procpar.text("DMG1", "") == "":
        moduli[1] = moduli[0]
    hertz = min(procpar.number("SSFILTER", 0) / 2, 0.1 * axes[0].width)
    return Settings(
        tuple(windows),
        tuple(factors[1:]),
        solvent=hertz / axes[0].frequency * 1e6 if hertz > 0 else None,
        display=_display(moduli),
    )
