import re
import tomllib
from importlib.metadata import distributions

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from support.browser.hosts import ROOT

import nmrlib

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def pins(system="linux", machine="x86_64"):
    """The pins that apply on a computer, as name==version."""
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    listed = [Requirement(line) for line in lines if not line.startswith("#")]
    computer = {"sys_platform": system, "platform_machine": machine}
    applying = [each for each in listed if not each.marker or each.marker.evaluate(computer)]
    assert len({each.name for each in applying}) == len(applying), "a package is pinned twice"
    return {f"{each.name}{each.specifier}" for each in applying}


def test_only_intel_macs_have_pins_of_their_own():
    usual, intel = pins(), pins("darwin", "x86_64")
    assert pins("darwin", "arm64") == pins("win32", "AMD64") == usual
    replaced, own = ({pin.partition("==")[0] for pin in s} for s in (usual - intel, intel - usual))
    assert replaced == {"argon2-cffi-bindings", "nbconvert", "scs", "turbohtml"}
    assert replaced - own == {"turbohtml"}


def test_the_conda_environment_is_a_thin_layer_over_pyproject():
    python, pip, packages = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    constraint, package = packages["pip"]
    pinned_for = re.search(r"Python ([\d.]*\d)", (ROOT / "constraints.txt").read_text())[1]
    assert (python, pip) == (f"python={pinned_for}", "pip")
    assert (ROOT / constraint.removeprefix("--constraint ")).is_file()
    assert package.removeprefix(".[").removesuffix("]") in PROJECT["optional-dependencies"]


def test_binder_and_pages_use_a_python_and_a_command_that_the_project_has():
    python = PROJECT["requires-python"].removeprefix(">=")
    assert (ROOT / ".binder/runtime.txt").read_text().strip() == f"python-{python}"
    jobs = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text())["jobs"]
    _, setup, build, publish = jobs["build"]["steps"]
    assert setup["with"]["python-version"] == python
    assert f"\n{build['run'].removeprefix('make ')}:" in (ROOT / "Makefile").read_text()
    assert publish["with"]["path"] == "book/_build/html"


def test_the_citation_file_describes_this_release():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert (citation["version"], citation["license"]) == (nmrlib.__version__, PROJECT["license"])
    assert all(author["name"] in (ROOT / "LICENSE").read_text() for author in citation["authors"])


def test_the_pinned_versions_install_on_the_oldest_python_that_is_promised():
    """Debian 12 has 3.11.2, so one pin that needs a later 3.11 stops `make` there."""
    usual = pins()
    pinned = [each for each in distributions() if f"{each.name}=={each.version}" in usual]
    assert pinned
    oldest = PROJECT["requires-python"].removeprefix(">=")
    needs = {each.name: SpecifierSet(each.metadata.get("Requires-Python", "")) for each in pinned}
    assert [name for name, versions in needs.items() if oldest not in versions] == []
