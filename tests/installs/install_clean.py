"""nmrlib installed into new environments and used from another folder. These download packages."""

import subprocess
import sys
import tomllib
import venv

import pytest
from playwright.sync_api import expect
from support.browser.hosts import CHAPTERS, ROOT, expect_every_output, serve, table_row

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
OLDEST = [need.split(",")[0].replace(">=", "==") for need in PROJECT["dependencies"]]


def pip(python, *words):
    subprocess.run([python, "-m", "pip", "--quiet", *words], check=True)


def environment(folder, *wanted):
    venv.create(folder, with_pip=True)
    pip(folder / "bin/python", "install", *wanted)
    return folder / "bin"


@pytest.fixture(scope="module")
def wheel_with_oldest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip(sys.executable, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    return environment(folder / "env", *folder.glob("*.whl"), *OLDEST)


@pytest.fixture(scope="module")
def git_with_newest(tmp_path_factory):
    return environment(tmp_path_factory.mktemp("git"), f"git+{ROOT.as_uri()}")


@pytest.mark.parametrize("way", ["wheel_with_oldest", "git_with_newest"])
def test_a_plain_install_serves_the_dashboards_and_the_lab(
    way, request, page, tmp_path, monkeypatch
):
    programs = request.getfixturevalue(way)
    assert not {"jupyter-book", "pytest", "ruff"} & {path.name for path in programs.iterdir()}
    monkeypatch.chdir(tmp_path)
    with serve([programs / "nmrlib", "dashboards"]) as server:
        page.goto(server.url)
        page.get_by_role("link", name="Schedule workbench").click()
        expect(table_row(page, "Coverage δ").first).to_have_text("0.25")
        page.goto(f"{server.url}/voila/render/05-statistics-and-scaling.ipynb")
        expect_every_output(page, "05-statistics-and-scaling")
        page.goto("about:blank")

    (tmp_path / "jupyter_server_config.py").write_text(
        "c.ServerApp.allow_root = True\nc.ServerApp.ip = '127.0.0.1'\n"
    )
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_TOKEN", "test")
    with serve([programs / "nmrlib", "lab", "mine"]) as lab:
        listed = page.request.get(f"{lab.url}/api/contents?token=test").json()["content"]
        assert {entry["name"] for entry in listed} > {f"{name}.ipynb" for name in CHAPTERS}
        assert "JupyterLab" in page.request.get(f"{lab.url}/lab?token=test").text()


def test_the_library_passes_its_tests_with_the_oldest_versions(wheel_with_oldest, tmp_path):
    python = wheel_with_oldest / "python"
    pip(python, "install", "pytest", "hypothesis", "cvxpy", *OLDEST)
    options = ["-q", "-p", "no:cacheprovider", "-k", "not dask and not labs.mark"]
    # These need the extras, or check the book's text, which is built with the pinned versions.
    others = ("browser", "claims", "marking", "publishing")
    options += [f"--ignore={ROOT}/tests/{part}" for part in others]
    # The oldest Matplotlib calls pyparsing by names that it has since deprecated.
    options += ["-W", "ignore::pyparsing.warnings.PyparsingDeprecationWarning"]
    subprocess.run([python, "-m", "pytest", *options, ROOT / "tests"], cwd=tmp_path, check=True)
