"""Run one student's code and our tests in a kernel of their own, with nbgrader."""

import logging
import subprocess
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader.preprocessors import Execute
from nbgrader.utils import determine_grade, is_grade

PATIENCE = 20
"""A whole notebook may take this many times as long as one cell."""

_EXAMINER = "import nmrlib.labs._examiner as _examiner"
_MOST_ERRORS = 3
_SILENT = logging.Logger("marking", logging.CRITICAL)  # what goes wrong is in the remarks


class _Kernel(AsyncKernelManager):
    """This Python, whatever kernels are installed, and with no way to the lecturer's terminal."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **settings)

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)

    async def cleanup_resources(self, restart: bool = False) -> None:  # type: ignore[override]
        # nbclient kills only a living kernel's process group, so a crash would leave its children.
        if self.provisioner:
            await self.provisioner.kill()
        await super().cleanup_resources(restart)


class _Run(Execute):  # type: ignore[misc]
    def __init__(self, timeout: int) -> None:
        super().__init__(timeout=timeout, kernel_manager_class=_Kernel, shutdown_kernel="immediate")
        self.log, self.deadline = _SILENT, monotonic() + PATIENCE * timeout
        self.iopub_timeout = timeout  # how long an interrupted cell has to stop
        self.finished: list[NotebookNode] = []

    def output(self, *message: Any) -> None:
        """Keep none: it may be endless, and nbgrader would fail a test for a mere warning.

        nbgrader takes a cell's error from the kernel's reply.
        """

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        if monotonic() > self.deadline:
            raise CellTimeoutError
        result = super().preprocess_cell(cell, resources, index)
        self.finished.append(cell)
        return result


def _error(cell: NotebookNode) -> str:
    for output in cell.outputs:
        if output.ename in ("CellTimeoutError", "KeyboardInterrupt"):
            return "It did not finish in time."
        prefix = "" if output.ename == "AssertionError" else f"{output.ename}: "
        return f"{prefix}{output.evalue}"[:400]
    return ""


def _mishaps(cells: list[NotebookNode], timeout: int) -> list[str]:
    """What went wrong in the student's own cells. A step that is left blank has its own remark."""
    errors, stopped = [], []
    for number, cell in enumerate(cells, 1):
        names = {output.ename for output in cell.outputs}
        if "CellTimeoutError" in names:
            stopped.append(f"Code cell {number} was stopped after {timeout} s.")
        elif names - {"Blank"}:
            error = cell.outputs[0]
            text = f"{error.ename}: {error.evalue}"[:200].rstrip(".: \n")
            errors.append(f"Code cell {number} raised {text}.")
    if more := len(errors[_MOST_ERRORS:]):
        errors[_MOST_ERRORS:] = [f"Later cells with errors: {more}."]
    return errors + stopped


def grade(code: list[str], tests: dict[str, str], timeout: int) -> tuple[dict[str, int], list[str]]:
    """Run the code, then the tests. Return a mark of 0 or 1 for each test, and remarks.

    A test is a call of a function of `_examiner`, with literal arguments.
    """
    cells = [new_code_cell(source) for source in (_EXAMINER, *code)]
    for name, call in tests.items():
        grading = {"grade": True, "grade_id": name, "points": 1, "solution": False, "locked": True}
        cells.append(
            new_code_cell(f"{_EXAMINER}\n_examiner.{call}", metadata={"nbgrader": grading})
        )
    places = ["its start", *(f"code cell {n + 1}" for n in range(len(code)))]
    places += [f"test {name}" for name in tests]
    run, ending = _Run(timeout), []
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            run.preprocess(new_notebook(cells=cells), {"metadata": {"path": folder}})
        except (CellTimeoutError, DeadKernelError) as error:
            what = "crashed" if isinstance(error, DeadKernelError) else "would not stop"
            ending.append(
                f"Python {what} at {places[len(run.finished)]}, and the rest was not run."
            )
    remarks = _mishaps(run.finished[1 : len(code) + 1], timeout) + ending
    # A test that never ran has no error to show, so nbgrader must not be asked about it.
    marks = dict.fromkeys(tests, 0)
    for cell in filter(is_grade, run.finished):
        name = cell.metadata.nbgrader.grade_id
        marks[name] = int(determine_grade(cell)[0])
        remarks += [f"{name}: {_error(cell)}"] * (not marks[name])
    return marks, remarks
