"""Reading the names of a class, as typed or as saved from a spreadsheet."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from nmrlib.io.files import read_text

_HEADING = re.compile(
    r"(?i)(full|first|last|given|family|fore|sur|student)?[ _]?names?|students?"
    r"|(student[ _]?)?(id|id number|number)"
)


def _table(lines: list[str]) -> tuple[list[str], str] | None:
    """The names below a row of headings, if there is one near the top, and a note that says so."""
    for top, line in enumerate(lines[:10]):
        separator = max(",;\t", key=line.count)
        row = next(csv.reader([line], delimiter=separator), [])
        headings = {i: cell.strip() for i, cell in enumerate(row) if cell.strip()}
        used = [i for i, heading in headings.items() if _HEADING.fullmatch(heading)]
        # Beside no other heading, "Student" is more likely a person's role.
        if used and (len(headings) == 1 or [headings[i].lower() for i in used] != ["student"]):
            note = f"The names are {' and '.join(headings[i] for i in used)}, below line {top + 1}."
            if len(headings) == 1 and used == [0]:
                return _column(lines[top + 1 :]), note
            rows = csv.reader((f"{each}\n" for each in lines[top + 1 :]), delimiter=separator)
            return [" ".join(row[i] for i in used if i < len(row)) for row in rows], note
    return None


def _column(lines: list[str]) -> list[str]:
    """Whole lines. A spreadsheet pads them with separators, and quotes those with a comma."""
    names = []
    for name in (line.strip().strip(",;") for line in lines):
        if quoted := re.fullmatch(r'"((?:[^"]|"")*)"', name):
            name = quoted[1].replace('""', '"')
        elif name.count('"') % 2:
            raise csv.Error(f"the quotation mark in {name[:60]!r} is not closed")
        names.append(name)
    return names


def checked_names(found: Iterable[str], source: str) -> list[str]:
    """Tidy the spaces in names, and drop blank ones. Errors name the list as `source`."""
    composed = (unicodedata.normalize("NFC", name) for name in found)
    names = [" ".join(name.split()) for name in composed if any(map(str.isalnum, name))]
    for name in names:
        if "\ufffd" in name or any(unicodedata.category(c) == "Cc" for c in name):
            raise ValueError(f"{source}: cannot read {name[:60]!r}. Save it as plain UTF-8.")
    if not names:
        raise ValueError(f"{source} holds no names. Put one on each line.")
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"{source} has {twice[0]!r} more than once. Add something that tells such "
            "students apart, such as their numbers."
        )
    return names


def read_names(path: Path) -> tuple[list[str], str | None]:
    """Return the names, and a note if they were taken from below headings."""
    lines = read_text(path, 10**6).split("\n")
    try:
        found, note = _table(lines) or (_column(lines), None)
    except csv.Error as error:
        raise ValueError(f"{path.name}: {error}. Put one name on each line.") from None
    return checked_names(found, path.name), note
