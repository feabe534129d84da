"""Imports point one way only, and the numerical modules stay light."""

import ast
import subprocess
import sys

import pytest
from support.browser.hosts import LAYERS, ROOT

NUMERICAL = LAYERS[: LAYERS.index("io")]
PACKAGE = ROOT / "nmrlib"


def imports(layer):
    """Every module that a layer imports, inside its functions too."""
    files = [*PACKAGE.glob(f"{layer}.py"), *(PACKAGE / layer).rglob("*.py")]
    files = [file for file in files if file != PACKAGE / "explorers/dashboards.py"]  # an old name
    assert files
    for file in files:
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{file.name} has a relative import"
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_module_has_its_place():
    assert {path.stem for path in PACKAGE.glob("[a-z]*")} - {"py"} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_up_the_list(layer):
    used = {parts[1] for parts in imports(layer) if parts[0] == "nmrlib" and parts[1:]}
    assert used <= {"_types", "__version__", *LAYERS[: LAYERS.index(layer) + 1]}


@pytest.mark.parametrize("layer", NUMERICAL)
def test_the_numerical_modules_use_only_numpy_and_scipy(layer):
    used = {parts[0] for parts in imports(layer)}
    assert used - sys.stdlib_module_names <= {"nmrlib", "numpy", "scipy"}


def test_importing_them_loads_no_plotting_code_nor_the_heavy_parts_of_scipy():
    names = ", ".join(f"nmrlib.{layer}" for layer in NUMERICAL)
    script = f"import sys, {names}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "nmrlib.coherence" in loaded
    assert loaded.isdisjoint({"matplotlib", "PIL", "ipywidgets", "IPython", "nmrglue", "joblib"})
    assert loaded.isdisjoint({"scipy.interpolate", "scipy.optimize", "scipy.signal"})  # 20 MB


def test_the_solvers_know_nothing_of_processing_or_analysis():
    assert not [parts for parts in imports("recovery/solvers") if "processing" in parts]
    assert not [parts for parts in imports("relaxometry/solvers") if "analysis" in parts]


@pytest.mark.parametrize("layer", LAYERS)
def test_no_module_imports_what_another_keeps_private(layer):
    others = set(LAYERS) - {layer}
    taken = [parts for parts in imports(layer) if parts[0] == "nmrlib" and others & {*parts[1:2]}]
    assert not [".".join(parts) for parts in taken if any(p.startswith("_") for p in parts)]
