"""Telling a series of spectra, over delays, gradients or offsets, from a further dimension."""

import re
from dataclasses import dataclass
from pathlib import Path

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io.files import find_file
from nmrlib.io.spectrometers._evidence import stillness

LISTS = {
    "difflist": "diffusion",
    **dict.fromkeys(["vdlist", "vclist", "vplist"], "relaxation"),
    **dict.fromkeys(["fq1list", "fq2list", "fq3list"], "CEST or saturation"),
    "valist": "",
}
"""Bruker's lists of values, and the kind of series that each is used for."""
_NAMES = {
    "CEST or saturation": r"cest|(?<![a-z])dest|^std|^satfrq|^sat_?off",
    "diffusion": r"dosy|diff|^d?ste(bp|gp)|^led(bp|gp)|p[fg]+s[te]|^gzlvl",
    "relaxation": r"t1ir|t1rho|satrec|invrec|cpmg|relax|(?<![a-z])[tr][12](?!\d)|(qc|tr)t[12]"
    r"|^(d2|bigtau|ncyc\w*|tau)$",
}
_SPECTRA = r"cosy|jres|hmbc|hmqc|hsqc|hetcor|hxco|coloc|inad|tocsy|mlev|[nr]oesy|mqmas|2dj"
HETERONUCLEAR_NOE = r"^(hsqc|tr)noe(?!sy)\w*f3"
"""Bruker's own programs for it, such as hsqcnoef3gpsi."""
_PURE_SHIFT = r"psyche|pure_?shift|zangger|(?<![a-z])(zs|ps1d)(?![a-z])"


@dataclass(frozen=True)
class Clue:
    """Something in the files that speaks for a series."""

    text: str
    kind: str = ""


def kind_named(name: str) -> str:
    """The kind of series that a pulse program's or a parameter's name suggests, if any."""
    return next((kind for kind, words in _NAMES.items() if re.search(words, name, re.I)), "")


def lists_in(folder: Path) -> list[Clue]:
    """The lists that lie in a folder, perhaps left over from another experiment."""
    return [Clue(f"it has a {n}", kind) for n, kind in LISTS.items() if find_file(folder, n)]


class SeriesOfPlanes(ValueError):
    """The refusal of data that `read_series` reads."""


def refusal(
    name: str, clues: list[Clue], *, readable: bool = False, planes: bool = False
) -> ValueError:
    """The error for a series of 1D spectra, or of 2D `planes`.

    `readable` is whether it could be taken for a spectrum at all.
    """
    kind = next((clue.kind for clue in clues if clue.kind), "")
    if planes:
        return SeriesOfPlanes(
            f"{name} is a {kind + ' ' * bool(kind)}series, not a spectrum: "
            f"{'; '.join(clue.text for clue in clues)}. `nmrlib fit` fits the peaks in its 2D "
            "planes, and nmrlib.io.read_series reads them."
            + " If it is one spectrum after all, use `as_spectrum=True`."
            * readable
        )
    advice = {
        "": " If it measures relaxation or diffusion, `nmrlib invert` fits such decays.",
        "CEST or saturation": "",
    }.get(kind, " `nmrlib invert` fits such decays.")
    return ValueError(
        f"{name} is a {kind + ' ' * bool(kind)}series, not a spectrum to reconstruct: "
        f"{'; '.join(clue.text for clue in clues)}.{advice}"
        + " If it is a spectrum after all, use `as_spectrum=True`."
        * readable
    )


def check_pure_shift(program: str, width: float, remarks: Remarks) -> None:
    """Stop at rows, with no quadrature and `width` Hz wide, that are chunks of one 1D FID."""
    if re.search(_SPECTRA, program, re.I):
        return
    if re.search(_PURE_SHIFT, program, re.I):
        raise ValueError(
            f"The pulse program {program} records a pure-shift interferogram, whose rows are to be "
            "joined into one 1D FID. That is not supported. If this is a 2D spectrum after all, "
            "use `as_spectrum=True`."
        )
    if 10 < width < 200 and not kind_named(program):
        remarks.doubted(
            "kind of data",
            "a J-resolved spectrum",
            "as_spectrum",
            f"t1 is only {width:.0f} Hz wide. That suits a J-resolved spectrum, but also a "
            "pure-shift interferogram such as PSYCHE, which is not supported and gives nonsense "
            "here. If it is a spectrum, `as_spectrum=True` says so.",
        )


def evidence(
    rows: Array,
    clues: list[Clue],
    remarks: Remarks,
    *,
    quadrature: bool,
    width: float,
    program: str = "",
    transformed: bool = False,
) -> list[Clue]:
    """All that shows the FIDs along one dimension to be a series; nothing if they are not.

    Lists and modes are often left over from other experiments, so none decides by itself.
    `quadrature` is whether the files say that the FIDs come in pairs, and `width` is in Hz.
    """
    kind, spectrum = kind_named(program), re.search(_SPECTRA, program, re.I)
    if not (quadrature or spectrum):
        check_pure_shift(program, width, remarks)
    clues = [Clue(f"its pulse program is {program}", kind)] * bool(kind) + clues
    # The singlets of a J-resolved spectrum are steady too, but its width is small.
    if (spectrum and not kind) or ((quadrature or 10 < width < 200) and not clues):
        return []
    fixed, steady = stillness(rows, transformed)
    if quadrature:  # one or two steady lines could be solvents
        found = steady >= 3 or (steady > 0 and bool(kind) and len(clues) > 1)
    else:
        found = steady >= 3 or (fixed and bool(clues)) or (bool(kind) and not spectrum)
        if steady and not found:
            remarks.doubted(
                "kind of data",
                "a spectrum",
                "as_spectrum",
                "The tallest signal does not oscillate from row to row, so this may be a "
                "relaxation, diffusion or CEST series. If it is not, `as_spectrum=True` says so.",
            )
    seen = [Clue("its lines do not oscillate from row to row")] * bool(steady)
    return clues + seen if found else []
