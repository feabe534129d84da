"""Making the offline copy, with a miniature Pyodide on a server of our own."""

import hashlib
import json

import offline
import pytest
from support.browser.hosts import serve_folder


@pytest.fixture
def distribution(tmp_path):
    (folder := tmp_path / "distribution").mkdir()
    needs = {name: [] for name in (*offline.FROM_PYODIDE, "python-dateutil", "six", "pandas")}
    needs |= {"matplotlib": ["numpy", "Python_DateUtil"], "python-dateutil": ["six"]}
    packages = {}
    for name, depends in needs.items():
        (folder / f"{name}.whl").write_text(name)
        digest = hashlib.sha256(name.encode()).hexdigest()
        packages[name] = {"file_name": f"{name}.whl", "sha256": digest, "depends": depends}
    (folder / offline.LOCK).write_text(json.dumps({"packages": packages}))
    for name in offline.RUNTIME:
        (folder / name).write_text(name)
    return folder


@pytest.fixture
def make(distribution, tmp_path, monkeypatch):
    """Runs the command on a miniature book, and returns the copy."""
    for name in "lite/index.html", "live/settings.json":
        (tmp_path / "html" / name).parent.mkdir(parents=True)
        (tmp_path / "html" / name).write_text("{}")
    monkeypatch.setattr(offline, "BUILD", tmp_path)
    monkeypatch.delenv("NMRLIB_PYODIDE", raising=False)
    with serve_folder(distribution) as url:
        monkeypatch.setenv("NMRLIB_PYODIDE_URL", url)
        yield lambda: offline.main() or tmp_path / "offline"


def test_it_fetches_what_is_needed_and_nothing_else(make, distribution):
    copy = make()
    fetched = {path.name: path.read_bytes() for path in (copy / "pyodide").iterdir()}
    assert fetched == {p.name: p.read_bytes() for p in distribution.iterdir() if p.stem != "pandas"}
    assert json.loads((copy / "live/settings.json").read_text()) == {"pyodide": "../pyodide/"}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("six.whl", "altered", "six.whl from .* does not match its hash"),
        ("scipy.whl", None, "scipy.whl could not be had from .*404"),
        (offline.LOCK, "<html>", "damaged or incomplete"),
        (offline.LOCK, '{"packages": {}}', "damaged or incomplete"),
    ],
)
def test_a_bad_file_is_named_and_the_last_copy_is_kept(make, distribution, name, content, message):
    copy = make()
    (distribution / name).unlink()
    if content:
        (distribution / name).write_text(content)
    with pytest.raises(SystemExit, match=message):
        make()
    assert (copy / "pyodide/six.whl").read_text() == "six"
    assert {path.name for path in copy.parent.iterdir()} == {"distribution", "html", "offline"}


def test_a_folder_comes_before_an_address(make, tmp_path, monkeypatch):
    monkeypatch.setenv("NMRLIB_PYODIDE", str(tmp_path / "nowhere"))
    with pytest.raises(SystemExit, match=r"could not be had from .*nowhere"):
        make()


def test_it_asks_for_the_book_first(make, tmp_path):
    (tmp_path / "html/lite/index.html").unlink()
    with pytest.raises(SystemExit, match="run make book"):
        make()
