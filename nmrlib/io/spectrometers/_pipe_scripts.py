"""The signs that NMRPipe scripts beside the data give each transform. They are read, never run."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from nmrlib.io.files import note_inputs, noting_inputs, read_text

_ENDINGS = (".com", ".csh", ".tcsh", ".sh", ".txt", "")
_LARGEST_SCRIPT = 10**5
_AXES_IN = {"-y": (1, 0, 2), "-z": (2, 0, 1), "TP": (1, 0, 2), "YTP": (1, 0, 2), "ZTP": (2, 1, 0)}
_AXES_OUT = {"-y": (1, 0, 2), "-z": (1, 2, 0)}
"""How reading, transposing and writing reorder the axes."""
_UNFOLLOWED = {"CS", "SIGN", "SHUF"}
"""Functions that move peaks in other ways, after which a transform's flags do not tell all."""


class Signs(NamedTuple):
    """What a script does to one dimension."""

    alternate: bool
    negate: bool


def _key(name: str) -> str:
    """A file's name, alike for every plane of a series and for their pattern."""
    return re.sub(r"%\d*d|\d{3,}", "#", name.strip("\"'").rsplit("/", 1)[-1].lower())


def _pipelines(text: str) -> Iterator[list[list[str]]]:
    """Each command, as the words of each of its stages."""
    text = re.sub(r"(?m)^[ \t]*#.*\n", "", text)
    for line in re.sub(r"\\[ \t]*\n\s*", " ", text).splitlines():
        yield [words for stage in line.partition("#")[0].split("|") if (words := stage.split())]


def _after(words: list[str], *flags: str) -> str:
    return next((b for a, b in pairwise(words) if a in flags), "")


def _follow(text: str, name: str) -> dict[int, Signs]:
    """Trace a file through one script. Dimensions count from the direct one, which is 0."""
    orders, found, lost = {_key(name): [0, 1, 2]}, dict[int, Signs | None](), set[int]()
    for stages in _pipelines(text):
        if not stages or (order := orders.get(_key(_after(stages[0], "-in", "<")))) is None:
            continue
        for words in stages:
            program, function = words[0].rsplit("/", 1)[-1], _after(words, "-fn")
            moves = _AXES_OUT if program == "pipe2xyz" else _AXES_IN
            for word in words if program in ("xyz2pipe", "pipe2xyz") else [function]:
                order = [order[i] for i in moves.get(word, range(3))]
            flags, signs = set(words), found.get(order[0])
            if function == "FT" and "-inv" not in flags:  # the first; later ones undo an inverse
                plain = not flags & {"-auto", "-real", "-bruk"}
                found.setdefault(
                    order[0], Signs("-alt" in flags, "-neg" in flags) if plain else None
                )
            elif function == "REV" and signs:
                found[order[0]] = signs._replace(negate=not signs.negate)
            elif function in _UNFOLLOWED or function == "REV":
                lost.add(order[0])
            if output := _after(words, "-out", ">"):
                orders.setdefault(_key(output), order)
    return {j: signs for j, signs in found.items() if signs and j not in lost}


def scripted_signs(path: Path) -> dict[int, tuple[Signs, str]]:
    """For each dimension on which the scripts that read this file agree, the signs and a name.

    Planes are usually kept in a folder of their own, so the scripts above them count too.
    """
    files = sorted(path.parent.iterdir())
    with suppress(OSError):
        files += sorted(path.parent.parent.iterdir())
    said: dict[int, dict[Signs, str]] = {}
    for file in files:
        with suppress(ValueError, OSError):
            if file.suffix.lower() in _ENDINGS and file.is_file():
                with noting_inputs():  # it is an input only if it has something to say
                    text = read_text(file, _LARGEST_SCRIPT)
                if file.parent == path.parent or f"{path.parent.name}/" in text:
                    for j, signs in _follow(text, path.name).items():
                        said.setdefault(j, {}).setdefault(signs, file.name)
                        note_inputs(file)
    return {j: next(iter(each.items())) for j, each in said.items() if len(each) == 1}
