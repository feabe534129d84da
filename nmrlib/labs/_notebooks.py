"""The stored labs are the teacher's. The student's are made from them."""

import json
import re
from pathlib import Path
from typing import Any

_CODE = re.compile(r"^( *)# BEGIN SOLUTION\n.*?# END SOLUTION$", re.DOTALL | re.MULTILINE)
_ANSWERS = re.compile(r"\n*<details>\n<summary>Answers</summary>.*?</details>", re.DOTALL)


def _folder() -> Path:
    from nmrlib.server import notebook_folder  # not at the top: a browser has no server

    return notebook_folder() / "labs"


def names() -> list[str]:
    """Return the labs' names in order, such as "lab1-point-spread"."""
    return sorted(path.stem for path in _folder().glob("lab*.ipynb"))


def notebook(name: str, *, solutions: bool = False) -> str:
    """Return the text of a lab's .ipynb file: blank for a student, or with its solutions.

    It links to the chapters as "../01-why-measure-less.ipynb", so save it one folder below them.

    Parameters
    ----------
    name : str
        One of `names()`.
    solutions : bool, default False
        Keep the solutions and the answers.

    Returns
    -------
    str
        The notebook as JSON. Write it in UTF-8.
    """
    if name not in names():
        raise ValueError(f"There is no lab {name!r}. The labs are {', '.join(names())}.")
    content: dict[str, Any] = json.loads((_folder() / f"{name}.ipynb").read_text("utf-8"))
    for cell in [] if solutions else content["cells"]:
        source = _CODE.sub(r"\1raise labs.Blank  # your code goes here", "".join(cell["source"]))
        cell["source"] = _ANSWERS.sub("", source).splitlines(keepends=True)
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"
