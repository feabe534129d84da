"""From a list of peaks in every dimension to what a schedule's design needs of them."""

from collections import defaultdict

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._peak_tables import PeakTable
from nmrlib.precision import Peaks

MOST_TOGETHER = 8
"""The most peaks that are put in one group. A design's work grows steeply with it."""
_USUAL_OVERLAP = 0.03
"""In ppm: a 1H line of 18 Hz at 600 MHz."""
_UNRESOLVED = 1.0
"""In line widths. Closer peaks would take over a design, or leave it with no solution."""
_NARROWEST = 5.0
"""In Hz. Lines are usually a few points wide, and seldom this narrow in every dimension."""


def like_protons(shifts: Array) -> Array:
    """For each column, whether its values could be 1H shifts in ppm."""
    return np.asarray(((shifts > -5) & (shifts < 17)).all(axis=0))


def _nuclei(shifts: Array) -> Array:
    """Rank the columns by frequency, as their shifts suggest: 15N, 13C and 1H are 0, 1 and 2."""
    low, high = np.percentile(shifts, [25, 75], axis=0)
    return np.where(like_protons(shifts), 2, np.where((low > 100) & (high < 135), 0, 1))


def _indirect(table: PeakTable, megahertz: Array | None, remarks: Remarks) -> list[int]:
    """Work out which of the list's dimensions are indirect, t1 first."""
    count, protons = len(table.axes), np.flatnonzero(like_protons(table.shifts))
    usual = 0 if table.program in ("NMRPipe", "CCPN") else count - 1
    if table.program == "nmrlib":
        direct, why = usual, "nmrlib lists the direct dimension last"
    elif len(protons) == 1:
        direct, why = int(protons[0]), "only its shifts can be those of 1H"
    else:
        direct = usual if usual in protons or not len(protons) else int(protons[-1])
        why = "that is its usual place, though the shifts do not settle it"
    order = [axis for axis in range(count) if axis != direct]
    if table.program == "nmrlib":
        order.reverse()  # a spectrum's axes are F2, F1 and the direct one
    elif megahertz is not None and len(set(ranks := _nuclei(table.shifts)[order])) > 1:
        order = [order[i] for i in np.argsort(ranks)[np.argsort(np.argsort(megahertz))]]
        why += ". The others are matched to the frequencies by their shifts"
    named = ", then ".join(table.axes[axis] for axis in order)
    reason = f"Indirect: {named}. The direct dimension is {table.axes[direct]}, since {why}."
    stated = table.program == "nmrlib" or (table.program == "NMRPipe" and (direct, count) == (0, 2))
    remarks.decide("stated" if stated else "assumed", "indirect columns", named, "indirect", reason)
    return order


def _frequencies(
    table: PeakTable, name: str, order: list[int], given: Array | None, remarks: Remarks
) -> Array:
    stated = np.abs(table.megahertz[order])
    figures = " and ".join(f"{each:.1f}" for each in stated) + " MHz"
    if given is not None:
        if (np.abs(given - stated) > 0.05 * stated).any():
            remarks.concerns.append(
                f"The list was made at {figures}, which is not the frequency given (`megahertz`). "
                "Unless the field has changed, check it and the columns (`indirect`)."
            )
        return given
    if not (stated > 0).all():
        raise ValueError(
            f"{name} has positions in ppm. Give the frequency in MHz of the nucleus of "
            f"{' and of '.join(table.axes[axis] for axis in order)} (`megahertz`)."
        )
    reason = f"The list's positions in Hz and in ppm give {figures}."
    remarks.stated("frequency of the nuclei", figures, "megahertz", reason)
    return np.asarray(stated)


def _filled(values: Array, what: str, option: str, remarks: Remarks) -> Array:
    """Put each column's median in its gaps."""
    if gaps := np.isnan(values).reshape(len(values), -1).any(axis=1).sum():
        reason = f"The list has no {what} for {gaps} of its peaks, which get the others' median."
        remarks.assumed(f"missing {what}", "the median", option, reason)
    return np.where(np.isnan(values), np.nanmedian(values, axis=0), values)


def _widths(table: PeakTable, name: str, order: list[int], remarks: Remarks) -> Array:
    if np.isnan(table.widths[:, order]).all(axis=0).any():
        raise ValueError(
            f"{name} has shifts, but no line widths in Hz. Give one for each indirect dimension "
            "(`line_widths`)."
        )
    widths = _filled(table.widths[:, order], "line width", "line_widths", remarks)
    typical = " and ".join(f"{each:.3g}" for each in np.median(widths, axis=0)) + " Hz"
    reason = f"The line widths are the list's, typically {typical}"
    if all(np.median(w[w > 0]) < _NARROWEST for w in table.widths.T if (w > 0).any()):
        reason += (
            ". Lines so narrow in every dimension suggest points or ppm, whatever the heading "
            "says. If so, give the width in Hz (`line_widths`)."
        )
        remarks.doubted("unit of the line widths", "Hz", "line_widths", reason)
    else:
        remarks.stated("line widths", typical, "line_widths", f"{reason}.")
    return widths


def _groups(table: PeakTable, direct: int, remarks: Remarks) -> Array:
    """Chain the peaks that lie within a line width, and cut long chains at their widest gaps."""
    widths = table.widths[:, direct] / abs(table.megahertz[direct])
    known = bool((widths > 0).any())
    reach = float(np.nanmedian(widths)) if known else _USUAL_OVERLAP
    order = np.argsort(table.shifts[:, direct], kind="stable")
    gaps = np.diff(table.shifts[order, direct])
    chains, groups = np.split(order, np.flatnonzero(gaps > reach) + 1), np.zeros(len(order))
    count = 0
    while chains:
        if len(chain := chains.pop()) > MOST_TOGETHER:
            gaps = np.diff(table.shifts[chain, direct]).round(6)
            widest = np.flatnonzero(gaps == gaps.max())
            chains += np.split(chain, [widest[len(widest) // 2] + 1])
        else:
            groups[chain], count = count, count + 1
    source = "the list's typical line width" if known else "a usual line width for 1H"
    remarks.decide(
        "stated" if known else "assumed",
        "overlap in the direct dimension",
        f"within {reach:.2g} ppm",
        "path",
        f"Peaks overlap if they are within {reach:.2g} ppm in {table.axes[direct]}, which is "
        f"{source}.",
    )
    return groups


def _resolvable(groups: Array, positions: Array, widths: Array, remarks: Remarks) -> Array:
    """Give a group of its own to a peak that no schedule could tell from another in its group."""
    members: defaultdict[float, list[int]] = defaultdict(list)
    groups, moved = groups.copy(), 0
    for peak, group in enumerate(groups):
        apart = np.abs(positions[members[group]] - positions[peak]) / widths[peak]
        if (apart < _UNRESOLVED).all(axis=1).any():
            groups[peak], moved = len(groups) + moved, moved + 1
        else:
            members[group].append(peak)
    if moved:
        reason = (
            f"Peaks that lie on top of another: {moved}. They would take over the design, so "
            "each is treated as if it stood alone."
        )
        remarks.assumed("peaks on top of another", f"{moved}, taken alone", "path", reason)
    return groups


def for_design(
    table: PeakTable,
    name: str,
    dimensions: int,
    megahertz: Array | None,
    line_widths: Array | None,
    indirect: list[int] | None,
    remarks: Remarks,
) -> Peaks:
    """Keep the indirect dimensions, in Hz, and group the peaks by the direct one."""
    axes = range(len(table.axes))
    if len(axes) != dimensions + 1:
        raise ValueError(
            f"{name} lists peaks in {len(axes)} dimensions ({', '.join(table.axes)}), but this "
            f"grid is for a spectrum of {dimensions + 1}."
        )
    source = f"as {table.program} lists them" if table.program else "with shifts in ppm"
    remarks.notes.insert(0, f"Read {len(table.shifts)} peaks, {source}.")
    order = [n - 1 for n in indirect] if indirect else _indirect(table, megahertz, remarks)
    if len(order) != dimensions or len(rest := set(axes) - set(order)) != 1:
        choices = ", ".join(f"{axis + 1} for {table.axes[axis]}" for axis in axes)
        raise ValueError(f"`indirect` takes {dimensions} of these, each once: {choices}.")
    if line_widths is None:
        widths = _widths(table, name, order, remarks)
    else:
        widths = np.tile(line_widths, (len(table.shifts), 1))
    positions = table.shifts[:, order] * _frequencies(table, name, order, megahertz, remarks)
    heights = np.where(table.heights == 0, np.nan, table.heights)
    if np.isnan(heights).all():
        heights = np.ones(len(heights))
        remarks.assumed("heights", "equal", "path", "With no heights, the peaks count equally.")
    elif np.isnan(heights).any():
        heights = _filled(np.abs(heights), "height", "path", remarks) * np.where(heights < 0, -1, 1)
    groups = _resolvable(_groups(table, rest.pop(), remarks), positions, widths, remarks)
    notes, concerns = tuple(remarks.notes), tuple(remarks.concerns)
    return Peaks(positions, widths, heights, groups, notes, concerns, table.names)
