"""A pytest plugin that splits the suite in two: what a fresh clone can check, and the rest.

`--record-pending=FILE` lists the tests that skipped. It also lists those marked `examples`, which
do not skip without the measured data but run on simulated stand-ins. Once the data and the book
are there, `--only-pending=FILE` runs just the tests on that list.
"""

from pathlib import Path

import pytest

PENDING = pytest.StashKey[set[str]]()


def pytest_addoption(parser):
    add = parser.getgroup("nmrlib").addoption
    add("--record-pending", type=Path, metavar="FILE", help="list the tests that lacked something")
    add("--only-pending", type=Path, metavar="FILE", help="run only the tests on such a list")


class Recorder:
    """Lives in the main process, to which xdist's workers send their reports."""

    def __init__(self, path):
        self.path, self.pending = path, set()
        path.unlink(missing_ok=True)

    def pytest_collectreport(self, report):
        if report.skipped:  # a whole module
            self.pending.add(report.nodeid)

    def pytest_runtest_logreport(self, report):
        if report.skipped or getattr(report, "uses_examples", False):
            self.pending.add(report.nodeid)

    def pytest_sessionfinish(self, exitstatus):
        if exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):  # not interrupted
            self.path.write_text("".join(f"{test}\n" for test in sorted(self.pending)), "utf-8")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    # Not report.keywords, which also holds the names of folders and parameters.
    report.uses_examples = item.get_closest_marker("examples") is not None
    return report


def pytest_configure(config):
    if path := config.getoption("only_pending"):
        pending = set(path.read_text("utf-8").splitlines()) - {""} if path.is_file() else set()
        if not pending:
            raise pytest.UsageError(f"{path} is missing or empty: run with --record-pending first.")
        config.stash[PENDING] = pending
    if (path := config.getoption("record_pending")) and not hasattr(config, "workerinput"):
        config.pluginmanager.register(Recorder(path))


def pytest_collection_modifyitems(config, items):
    if not (pending := config.stash.get(PENDING, None)):
        return
    names = {item: {item.nodeid, item.nodeid.partition("::")[0]} for item in items}
    # Or a test whose name depends on the data or the book would run in neither pass.
    if lost := sorted(pending.difference(*names.values())):
        message = f"These pending tests were not collected: {', '.join(lost)}"
        # xdist would lose the message of an exception, but it passes on a failed collection.
        config.hook.pytest_collectreport(report=pytest.CollectReport("", "failed", message, []))
    config.hook.pytest_deselected(items=[item for item in items if not names[item] & pending])
    items[:] = [item for item in items if names[item] & pending]
