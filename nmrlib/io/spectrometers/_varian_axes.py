"""Which nucleus each Varian dimension holds, and its referencing, which is often stale."""

import re
from dataclasses import replace

from nmrlib._types import Shape
from nmrlib.decisions import Remarks
from nmrlib.io.files import Parameters
from nmrlib.io.spectrometers._referencing import AXIS_NAMES, WATER_PPM, agree, possible, same_field
from nmrlib.recovery import Dimension
from nmrlib.recovery.processing.shifts import NARROWEST_SHIFT_AXIS, NITROGEN, PROTON, nucleus_of

_CHANNELS = {"p": "SFRQ", "d": "DFRQ", "1": "DFRQ", "2": "DFRQ2", "3": "DFRQ3"}
"""By the letters of the parameter axis."""
_NITROGEN_SEQUENCE = r"N15|15N|^g?N_?[fh]|(?<![A-Z])NH"
_AMIDE_WIDTHS = (15, 45)
"""In ppm."""


def _label(procpar: Parameters, channel: str) -> str:
    name = procpar.text("TN" if channel == "SFRQ" else channel.replace("FRQ", "N"), "?")
    return re.sub(r"^(\D+)(\d+)$", r"\2\1", name)


def _channel(procpar: Parameters, j: int, d: int, remarks: Remarks) -> str:
    """The parameter that holds the carrier frequency of dimension j; 0 is the direct one."""
    if not j:
        return "SFRQ"
    if stated := procpar.text(f"REFSOURCE{j}", "").upper():
        return stated
    letter, usual = procpar.text("AXIS", "")[j : j + 1], ("DFRQ", "DFRQ2")[j - 1]
    if d == 1 and letter in _CHANNELS:
        return _CHANNELS[letter]
    if j == 1 and letter == "p":
        return "SFRQ"
    if d > 1 or not (second := procpar.number("DFRQ2", 0)):
        return usual
    # A triple-resonance probe has two decouplers, and a 2D experiment may use either.
    named = re.search(_NITROGEN_SEQUENCE, procpar.text("SEQFIL", ""))
    narrow = _AMIDE_WIDTHS[0] < procpar.number("SW1", 0) / second < _AMIDE_WIDTHS[1]
    nitrogen = nucleus_of(_label(procpar, "DFRQ2")) == NITROGEN and (named or narrow)
    channel = "DFRQ2" if nitrogen else usual
    label = _label(procpar, channel)
    remarks.assumed(
        "nucleus (t1)",
        f"{label}, on {channel.lower()}",
        "nuclei",
        f"procpar does not say which channel evolves in t1. By the sequence's name and the width "
        f"it is {label}; `nuclei`, `frequency` and `carrier` say otherwise.",
    )
    return channel


def _stored(procpar: Parameters, n: str, channel: str, size: int) -> Dimension:
    width = procpar.positive(f"SW{n}")
    zero = procpar.number(f"REFFRQ{n}", 0) or procpar.positive(channel)
    # The line of frequency rfp stands rfl from the right edge.
    centre = width / 2 - procpar.number(f"RFL{n}", width / 2) + procpar.number(f"RFP{n}", 0)
    return Dimension(_label(procpar, channel), size, width, zero * 1e6, centre / zero)


def _implied(direct: Dimension, observed: float, axis: Dimension, carrier: float) -> float | None:
    """The shift of a carrier (in Hz) on the scale that the direct dimension's referencing sets."""
    one, other = nucleus_of(direct.label), nucleus_of(axis.label)
    if not (one and other and observed and carrier):
        return None
    zero = observed / (1 + direct.centre / 1e6) * other.ratio / one.ratio
    return (carrier / zero - 1) * 1e6 if same_field(carrier, zero) else None


def _reconciled(
    axis: Dimension, implied: float, before: list[Dimension], remarks: Remarks
) -> Dimension:
    """An indirect axis whose stored referencing is not what its carrier's frequency implies."""
    j = len(before)
    what = f"referencing of {axis.label} ({AXIS_NAMES[j]})"
    found = (
        f"rfl{j} and rfp{j} put the carrier of {axis.label} at {axis.centre:.1f} ppm, but its "
        f"frequency puts it at {implied:.2f}"
    )
    # Sequences move the carriers of ¹H and ¹³C as they run, so the stored shift may be meant.
    if nucleus_of(axis.label) != NITROGEN and possible(axis, axis.centre):
        carriers = tuple(round(ppm, 3) for ppm in (*(each.centre for each in before), implied))
        reason = f"{found}. Unless the sequence moves the carrier, use `carrier={carriers}`."
        remarks.doubted(what, "as stored", "carrier", reason)
        return axis
    value = f"from the direct dimension's, with the carrier at {implied:.2f} ppm"
    remarks.assumed(what, value, "carrier", f"{found}, which was used; `carrier` sets it.")
    return replace(axis, centre=implied)


def axes(procpar: Parameters, sizes: Shape, tppi: bool, remarks: Remarks) -> list[Dimension]:
    """The direct dimension and then the indirect ones, of these sizes."""
    found: list[Dimension] = []
    for j, size in enumerate(sizes):
        channel = _channel(procpar, j, len(sizes) - 1, remarks)
        axis, carrier = (
            _stored(procpar, str(j or ""), channel, size),
            procpar.number(channel, 0) * 1e6,
        )
        if j and tppi:  # the increment is 1/sw1 as always, so real points cover half of sw1
            axis = replace(axis, width=axis.width / 2)
            if channel == "SFRQ":
                axis = replace(axis, centre=found[0].centre)
            elif procpar.number("REFFRQ1", 0) and carrier:
                axis = replace(axis, centre=(carrier / axis.frequency - 1) * 1e6)
        name = f"{axis.label} ({AXIS_NAMES[j]})"
        if carrier and not same_field(axis.frequency, carrier):
            axis = replace(axis, frequency=carrier, centre=axis.centre * axis.frequency / carrier)
            source = f"{channel.lower()} = {carrier / 1e6:.3f} MHz"
            reason = f"reffrq{j or ''} is of another nucleus or magnet, so {name} has {source}."
            remarks.stated(f"frequency of {name}", source, "frequency", reason)
        implied = _implied(found[0], procpar.number("SFRQ", 0) * 1e6, axis, carrier) if j else None
        couplings = j > 0 and axis.width < NARROWEST_SHIFT_AXIS
        if implied is not None and possible(axis, implied) and not couplings:
            if not agree(axis, axis.centre - implied):
                axis = _reconciled(axis, implied, found, remarks)
        elif nucleus_of(axis.label) == PROTON and not possible(axis, axis.centre):
            remarks.doubted(
                f"referencing of {name}",
                f"the carrier is on water, at {WATER_PPM} ppm",
                "carrier",
                f"The stored referencing puts the carrier of {name} at {axis.centre:,.0f} ppm, so "
                f"it is stale. Water's {WATER_PPM} ppm was assumed; give the true shift with "
                "`carrier`.",
            )
            axis = replace(axis, centre=WATER_PPM)
        found.append(axis)
    return found
