"""Running a lab's cells as a notebook would, without a kernel."""

import ast
import io
import json
from contextlib import redirect_stdout
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

from nmrlib import labs

NUMBERS = range(1, len(labs.names()) + 1)


def sources(number, kind="code", solutions=True):
    cells = json.loads(labs.notebook(labs.names()[number - 1], solutions=solutions))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == kind]


def run_cell(source, scope):
    """Return the value of the last line, if it has one."""
    tree = ast.parse(source)
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(tree, "<cell>", "exec"), scope)
    return eval(compile(ast.fix_missing_locations(ast.Expression(last)), "<cell>", "eval"), scope)


def run(cells):
    scope, pictures = {}, []
    with patch("IPython.display.display", pictures.append), redirect_stdout(io.StringIO()) as text:
        values = [run_cell(cell, scope) for cell in cells]
    checks = [i for i, value in enumerate(values) if isinstance(value, labs.Verdict)]
    return SimpleNamespace(
        names=SimpleNamespace(**scope),
        verdicts=[values[i] for i in checks],
        by_hand=[values[i + 1] for i in checks],
        pictures=pictures,
        printed=text.getvalue(),
    )


@cache
def solved(number):
    return run(sources(number))


def step_cells(number, solutions=True):
    return [cell for cell in sources(number, solutions=solutions) if "labs.check(" in cell]
