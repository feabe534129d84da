"""The axis of a Bruker series: its list of delays, loops, pulses or gradients."""

import re
from pathlib import Path

import numpy as np

from nmrlib._types import Array
from nmrlib.decisions import Remarks
from nmrlib.io._table import shorten
from nmrlib.io.files import Parameters, find_file, read_text
from nmrlib.io.relaxometers._gradients import gamma_of
from nmrlib.io.spectrometers import kind_named
from nmrlib.relaxometry import b_values

ENTRY = re.compile(r"\+?((?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?) *(s|ms?|[uµμ]s?|ns?|)", re.I)
_MAX_BYTES = 10**7
_SUFFIXES = {"s": 1.0, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}


def read_list(file: Path, bare: float = 1.0) -> Array:
    """A list's values, in s if they have a suffix, and otherwise multiplied by `bare`."""
    return parse_list(read_text(file, _MAX_BYTES), file.name, bare)


def parse_list(text: str, name: str, bare: float = 1.0) -> Array:
    """The same from the text of the file `name`."""
    values = []
    for number, line in enumerate(text.split("\n"), 1):
        if not (line := re.sub(r"[;#].*", "", line).strip(" \t\xa0\"',")):
            continue
        for word in [line] if ENTRY.fullmatch(line) else line.split():
            if not (match := ENTRY.fullmatch(word)):
                raise ValueError(
                    f"{name}, line {number}: {shorten(word)} is not a value such as 0.5, "
                    "20m or 100u."
                )
            size = _SUFFIXES[match[2][0].lower()] if match[2] else bare
            values.append(float(match[1].replace(",", ".")) * size)
    if not values:
        raise ValueError(f"{name} is empty.")
    return np.array(values)


def numbered(folder: Path, key: str) -> list[float]:
    """An array of parameters in acqus, such as the delays D."""
    text = re.sub(r"\$\$.*", "", read_text(find_file(folder, "acqus") or folder / "acqus"))
    match = re.search(rf"^\s*##\${key}\s*=\s*\(0\.\.\d+\)([^#]*)", text, re.M | re.I)
    words = {f"{key}{i}": word for i, word in enumerate(match[1].split() if match else [])}
    return list(map(Parameters("acqus", words.items()).number, words))


def _element(folder: Path, key: str, index: int) -> float:
    """One of the numbered parameters in acqus, such as D20."""
    if index >= len(values := numbered(folder, key)):
        raise ValueError(f"acqus lacks the parameter {key}{index}.")
    return values[index]


def exported_b(folder: Path, remarks: Remarks) -> Array | None:
    """The b-values that TopSpin's diff module keeps in diff.xml, in s/m²."""
    from defusedxml.ElementTree import ParseError, fromstring  # type: ignore[import-untyped]

    if not (file := find_file(folder, "diff.xml")):
        return None
    try:
        root = fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", read_text(file, _MAX_BYTES)))
        rows = {int(x.attrib["i"]): float(x.attrib["B"]) for x in root.iterfind(".//XValues/X")}
    except (ParseError, KeyError, ValueError):
        raise ValueError(
            f"{file.name} is damaged: it needs XValues, each with an index i and a b-value B. "
            "Give the b-values in a file (`axis1`)."
        ) from None
    if not any(rows.values()):  # the module runs relaxation experiments too
        return None
    if sorted(rows) != list(range(len(rows))):
        raise ValueError(f"{file.name} lacks some rows. Give the b-values in a file (`axis1`).")
    remarks.stated("b-values", f"from {file.name}", "axis1", f"b is from {file.name}, in s/m².")
    return np.array([rows[i] for i in range(len(rows))])


def written_loop(folder: Path) -> tuple[float, str] | None:
    """The time of the loop that vclist counts, in s, if the stored pulse program is plain on it."""
    if not (file := find_file(folder, "pulseprogram")):
        return None
    text = re.sub(r";.*|^#.*", "", read_text(file, _MAX_BYTES), flags=re.M)
    if len(ends := list(re.finditer(r"\blo to (\w+) times c\b", text))) != 1:
        return None
    starts = list(re.finditer(rf"^\s*{ends[0][1]}\b,?", text[: ends[0].start()], re.M))
    body = text[starts[-1].end() : ends[0].start()] if starts else ""
    words = re.sub(r"\bph\d+|:f\d|[()]", " ", body).split()
    total = 0.0
    for word in words:
        if not (step := re.fullmatch(r"([dp])(\d+)(?:\*(\d+\.?\d*))?|(\d+\.?\d*)([mu])", word)):
            return None
        if step[1]:
            unit = _SUFFIXES["u" if step[1] == "p" else "s"]
            total += _element(folder, step[1].upper(), int(step[2])) * unit * float(step[3] or 1)
        else:
            total += float(step[4]) * _SUFFIXES[step[5]]
    return (total, " + ".join(words)) if total else None


def _loop(folder: Path, program: str, remarks: Remarks) -> float:
    """The time that each count in vclist stands for, in s."""
    if written := written_loop(folder):
        reason = f"By the pulse program, a count lasts {written[1]} = {written[0] * 1e3:g} ms."
        remarks.stated("time of a loop", written[1], "axis1", reason)
        return written[0]
    if not (delay := _element(folder, "D", 20)):
        raise ValueError(
            f"acqus: d20 is 0, so the loop of {program[:40]!r} that vclist counts is timed by some "
            "other delay. Give the times in a file (`axis1`)."
        )
    loop = 2 * delay + _element(folder, "P", 2) / 1e6
    text = f"Each count in vclist was taken to last 2 × d20 + p2 = {loop * 1e3:g} ms"
    if re.fullmatch(r"cpmg(?:pr)?(?:2d)?", program):
        remarks.stated("time of a loop", "2 × d20 + p2", "axis1", f"{text}.")
    else:
        remarks.doubted(
            "time of a loop",
            "2 × d20 + p2",
            "axis1",
            f"{text}, as in Bruker's cpmg. If the loop of {program[:40]!r} differs, give the "
            "times in a file (`axis1`).",
        )
    return loop


def _find(folder: Path, name: str, acqus: Parameters) -> Path | None:
    stored = acqus.text(name, "")
    return find_file(folder, name) or find_file(folder, "lists", name[:2], stored or name)


def b_from_gradients(file: Path, folder: Path, acqus: Parameters, remarks: Remarks) -> Array:
    """The b-values of a list of gradients in G/cm."""
    program = acqus.text("PULPROG", "")
    bipolar = bool(re.search(r"bp|one.?shot", program, re.I))
    length, time = _element(folder, "P", 30) / 1e6 * (1 + bipolar), _element(folder, "D", 20)
    gap = (_element(folder, "D", 16) + _element(folder, "P", 2) / 1e6) * bipolar
    # A double stimulated echo encodes twice within d20.
    effective = time - gap / 2 - (length / 3 + gap / 2) * ("dste" in program.lower())
    if not 0 < length < 3 * effective:
        raise ValueError(
            f"acqus: {program[:40]!r} does not keep δ in p30 and Δ in d20. Give the b-values in a "
            "file (`axis1`)."
        )
    text = (
        f"b is from {file.name} in G/cm, which includes the gradients' shape, with "
        f"δ = {'2 × ' * bipolar}p30 = {length * 1e3:g} ms and Δ = d20 = {time * 1e3:g} ms"
    )
    source = f"from {file.name}, p30 and d20"
    if re.search(r"(?:ste|led)(?:bp)?gp|one.?shot", program, re.I):
        remarks.stated("b-values", source, "axis1", f"{text}.")
    else:
        remarks.doubted(
            "b-values",
            source,
            "axis1",
            f"{text}. The pulse program {program[:40]!r} is not known, and may time them "
            "otherwise. If so, give the b-values in a file (`axis1`).",
        )
    return b_values(read_list(file) / 100, length, effective, gamma_of(acqus.text("NUC1", "1H")))


def listed_axis(folder: Path, acqus: Parameters, remarks: Remarks) -> tuple[Array, str]:
    """The series' axis in SI units, and the list that it came from."""
    program = acqus.text("PULPROG", "")
    purpose, order = kind_named(program), ["vdlist", "vclist", "vplist", "difflist"]
    if purpose != "relaxation" and (b := exported_b(folder, remarks)) is not None:
        return b, "diff.xml"
    # Lists are often left over from other experiments, so the pulse program chooses.
    if purpose == "diffusion":
        order = ["difflist"]
    elif purpose == "relaxation":
        first = "vplist" if "rho" in program else "vclist" if "cpmg" in program else "vdlist"
        order = sorted(order[:3], key=lambda name: name != first)
    found = {name: file for name in order if (file := _find(folder, name, acqus))}
    if not found:
        raise ValueError(
            f"{folder.name} has no {' or '.join(order)}. Give its delays or b-values in a file "
            "(`axis1`)."
        )
    name, file = next(iter(found.items()))
    if len(found) > 1 and not purpose:
        remarks.doubted(
            "axis",
            f"from {name}",
            "axis1",
            f"Of {' and '.join(found)}, {name} was used. To use other values, give `axis1`.",
        )
    if name == "difflist":
        return b_from_gradients(file, folder, acqus, remarks), name
    if name == "vclist":
        return read_list(file) * _loop(folder, program, remarks), name
    remarks.stated("times", f"from {name}", "axis1", f"The times are from {name}.")
    return read_list(file, 1e-6 if name == "vplist" else 1.0), name
