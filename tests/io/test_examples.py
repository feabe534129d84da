import hashlib

import pooch
import pytest
from support.browser.hosts import serve_folder

from nmrlib.explorers import examples
from nmrlib.io import _examples, example


@pytest.fixture
def nowhere(tmp_path, monkeypatch):
    monkeypatch.delenv("NMRLIB_DATA", raising=False)
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")


def test_a_download_is_checked_and_cached(nowhere, tmp_path, monkeypatch):
    (tmp_path / "site/set/pdata").mkdir(parents=True)
    (tmp_path / "site/set/pdata/file").write_text("measured")
    right = hashlib.sha256(b"measured").hexdigest()
    for name, digest in (("good", right), ("bad", right[::-1])):
        monkeypatch.setitem(
            _examples.EXAMPLES, name, _examples._Example("", "set", {"pdata/file": digest})
        )
    monkeypatch.delenv("NMRLIB_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serve_folder(tmp_path / "site") as url:
        monkeypatch.setattr(_examples, "_SOURCE", url)
        example("good")
        with pytest.raises(OSError, match="SHA256"):
            example("bad")
    assert (example("good") / "pdata/file").read_text() == "measured"
    assert not (tmp_path / "cache/bad/pdata/file").exists()


@pytest.mark.parametrize("name", list(_examples.EXAMPLES))
def test_the_hashes_are_those_of_the_real_files(data, name):
    for file, digest in _examples.EXAMPLES[name].files.items():
        assert hashlib.sha256((example(name) / file).read_bytes()).hexdigest() == digest
    assert examples.__dict__[name].__wrapped__().label.startswith("Measured")


@pytest.mark.parametrize("name", list(examples.MEASURED))
def test_with_no_data_there_is_a_labelled_stand_in(nowhere, name):
    assert examples.__dict__[name].__wrapped__().label.startswith("SIMULATED")
