"""Every public name is documented in full, its examples run, and the reference lists it."""

import dataclasses
import doctest
import importlib
import inspect
import re
from functools import cached_property

import matplotlib as mpl
import numpy as np
import pytest
import reference
from support.browser.hosts import LAYERS

import nmrlib

PUBLIC = reference.public()


def documented(module):
    """A module's public classes and functions, and the classes' methods and properties."""
    for name, value in PUBLIC.items():
        if name.rpartition(".")[0] == module and reference.is_code(value):
            yield name, value
            for member in reference.members(value) if inspect.isclass(value) else ():
                yield f"{name}.{member}", getattr(value, member)


def sections(value):
    """The text under each heading of a NumPy-style docstring."""
    pieces = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(value.__doc__ or ""), flags=re.M)
    return dict(zip(pieces[1::2], pieces[2::2], strict=True))


def entries(value, heading):
    """The names under a heading that have a description below them."""
    lines = re.findall(r"^(\S.*)\n +\S", sections(value).get(heading, ""), flags=re.M)
    return {name.strip(" *\\") for line in lines for name in line.partition(":")[0].split(",")}


def faults(value):
    """What a docstring lacks, and what it describes that does not exist."""
    if not value.__doc__:
        yield "no docstring"
    elif dataclasses.is_dataclass(value):
        fields = {field.name for field in dataclasses.fields(value) if field.name[0] != "_"}
        listed = entries(value, "Attributes")
        yield from (f"Attributes lacks {name}" for name in sorted(fields - listed))
        yield from (f"no attribute {name}" for name in sorted(listed - fields - set(dir(value))))
    elif inspect.isclass(value):
        if inspect.isfunction(value.__init__) and value.__init__.__module__.startswith("nmrlib"):
            yield from parameter_faults(value)
    elif not isinstance(value, property | cached_property):
        yield from parameter_faults(value)
        signature = inspect.signature(value)
        # With no parameters, the summary alone can say what comes back.
        needs = set(signature.parameters) - {"self"} and signature.return_annotation is not None
        if needs and not {"Returns", "Yields"} & set(sections(value)):
            yield "no Returns"


def parameter_faults(value):
    parameters = inspect.signature(value).parameters
    names, listed = set(parameters) - {"self"}, entries(value, "Parameters")
    yield from (f"Parameters lacks {name}" for name in sorted(names - listed))
    if not any(each.kind is each.VAR_KEYWORD for each in parameters.values()):
        yield from (f"no parameter {name}" for name in sorted(listed - names))


def test_an_incomplete_docstring_is_found_out():
    def scale(values, factor, unit) -> float:
        """Scale.

        Parameters
        ----------
        values, offset : float
            Described.
        factor : float
        """

    assert list(faults(scale)) == [
        *("Parameters lacks factor", "Parameters lacks unit", "no parameter offset", "no Returns")
    ]


@pytest.mark.parametrize("module", reference.MODULES)
def test_every_parameter_field_and_result_is_described(module):
    found = {name: ", ".join(faults(value)) for name, value in documented(module)}
    lacking = [f"{name}: {text}" for name, text in found.items() if text]
    lacking += [
        f"{name}: no description"
        for name, value in PUBLIC.items()
        if name.rpartition(".")[0] == module and not reference.description(name, value)
    ]
    assert not lacking, "\n".join(lacking)


EXAMPLES = [
    pytest.param(module, name, value.__doc__, id=name)
    for module in reference.MODULES
    for name, value in documented(module)
    if ">>>" in (value.__doc__ or "")
]


@pytest.mark.parametrize(("module", "name", "text"), EXAMPLES)
def test_the_example_runs_as_shown(module, name, text, tmp_path, monkeypatch):
    """It is given only what the reference tells the reader to import, and nmrlib itself."""
    monkeypatch.chdir(tmp_path)
    mpl.use("Agg")
    own = importlib.import_module(f"nmrlib.{module}")
    names = {"np": np, "nmrlib": nmrlib} | {key: getattr(own, key) for key in own.__all__}
    example, report = doctest.DocTestParser().get_doctest(text, names, name, None, 0), []
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.DocTestRunner(verbose=False, optionflags=flags).run(
        example, out=report.append
    )
    assert not outcome.failed, "".join(report)


@pytest.fixture(scope="module")
def page_text():
    return reference.api()


@pytest.mark.parametrize("module", [*LAYERS, "explorers.examples"])
def test_the_reference_indexes_and_describes_every_public_name_once(page_text, module):
    names = getattr(importlib.import_module(f"nmrlib.{module}"), "__all__", [])
    described = re.findall(rf"currentmodule:: nmrlib\.{module}\n\n\.\. \S+ (\w+)\n", page_text)
    indexed = re.findall(rf"^ +\* - .*<nmrlib\.{module}\.(\w+)>`$", page_text, flags=re.M)
    assert sorted(described) == sorted(indexed) == sorted(() if module == "cli" else names)


def test_the_tasks_list_only_public_names_and_each_once():
    listed = [name for task in reference.TASKS for name in task.names.split()]
    assert [name for name in listed if name not in PUBLIC or listed.count(name) > 1] == []


def test_a_mention_links_to_the_nearest_public_name_but_not_from_a_parameter():
    lines = ["See `METHODS`, `Kernel`, `score` and `.pcs`.", ":param score: A number."]
    assert reference.link_mentions("nmrlib.sampling.nus", lines)[0] == (
        "See :py:obj:`METHODS <nmrlib.sampling.METHODS>`, "
        ":py:obj:`Kernel <nmrlib.relaxometry.Kernel>`, `score` and `.pcs`."
    )
    assert reference.link_mentions("nmrlib.io.example", ["`METHODS`"]) == ["`METHODS`"]
