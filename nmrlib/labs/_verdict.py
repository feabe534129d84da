"""What a student is told."""

import re
from dataclasses import dataclass
from html import escape
from traceback import extract_tb


class Blank(NotImplementedError):
    """Raised by a step that has yet to be written. A notebook shows it as one line."""

    def __str__(self) -> str:
        frames = extract_tb(self.__traceback__)
        name = f"`{frames[-1].name}`" if frames else "A step"
        return f"{name} is not written yet. Put your code in place of `raise labs.Blank`."

    def _render_traceback_(self) -> list[str]:
        return [str(self).replace("`", "")]


@dataclass(frozen=True)
class Verdict:
    """The result of a check. It is true if the check passed, and a notebook shows it as a box.

    Attributes
    ----------
    passed : bool
        Whether the function is right.
    title : str
        The step and its outcome, such as "Step 1.3 is right".
    message : str
        What is wrong, or else what was tried.
    example : str
        A call that went wrong, with what it should have returned. It may be empty.
    """

    passed: bool
    title: str
    message: str
    example: str = ""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{self.title}. {self.message}\n{self.example}".rstrip()

    def _repr_html_(self) -> str:
        # Inline styles with a see-through ground suit every host, in light and dark themes.
        colour, sign = ("#009E73", "✓") if self.passed else ("#E69F00", "✗")
        message = re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(self.message))
        fold = f"<details><summary>An example</summary><pre>{escape(self.example)}</pre></details>"
        return (
            f'<div class="nmr-verdict" role="status" style="border-left: 4px solid {colour}; '
            f'background: {colour}1F; padding: 0.5em 0.8em">'
            f"<b>{sign} {escape(self.title)}.</b> {message}{fold if self.example else ''}</div>"
        )
