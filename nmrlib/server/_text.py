"""A notebook as a light page: text, mathematics, code and still outputs, with no heavy script."""

import json
from functools import lru_cache
from typing import Any

from jinja2 import Environment, PackageLoader
from jupyterlab_pygments import JupyterStyle
from math_core import LatexError, LatexToMathML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter

TEMPLATES = Environment(loader=PackageLoader("nmrlib.server"), autoescape=True)
_MATHML = LatexToMathML(allow_unreliable_rendering=True)


def _formula(tex: str, source: str, block: bool) -> str:
    """MathML shows at once. MathJax, which needs no font of the reader's, later sets the source."""
    try:
        mathml = _MATHML.convert_with_local_state(tex, displaystyle=block)
    except LatexError:
        return source
    return f'<span class="nmr-maths">{mathml}<span>{source}</span></span>'


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _formula(body, super().inline_math(body), block=False)

    def block_math(self, body: str) -> str:
        return _formula(body, super().block_math(body), block=True)


def title(name: str, cells: list[dict[str, Any]]) -> str:
    """A notebook's first heading, or else its name."""
    heading = "".join(cells[0]["source"]).partition("\n")[0] if cells else ""
    return heading[2:] if heading.startswith("# ") else name


@lru_cache(32)
def light_page(
    name: str,
    notebook: bytes,
    stills: tuple[str, ...],
    neighbours: tuple[tuple[str, str, str], ...] = (),
) -> bytes:
    """Return a page with its body left open, for Voilà's scripts to follow."""
    renderer = _Renderer(escape=False)
    markdown, cells = MarkdownWithMath(renderer), json.loads(notebook)["cells"]
    for cell in cells:
        source = "".join(cell["source"])
        code = cell["cell_type"] == "code"
        cell["html"] = renderer.block_code(source, "python") if code else markdown.render(source)
    page = TEMPLATES.get_template("page.html").render(
        title=title(name, cells),
        neighbours=neighbours,
        cells=cells,
        stills=stills,
        colours=HtmlFormatter(style=JupyterStyle).get_style_defs(".highlight"),
    )
    return page.encode()
