import hashlib
from dataclasses import astuple

import numpy as np
import pooch
import pytest
from support.browser.hosts import serve_folder

from nmrlib.explorers import examples
from nmrlib.io import _examples, example, read_assignments, read_series, write_examples
from nmrlib.precision import fit_peaks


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
    renamed = _examples._Example("", "set", {"ours": right}, {"ours": "pdata/file"}, "shelf")
    monkeypatch.setitem(_examples.EXAMPLES, "renamed", renamed)
    monkeypatch.delenv("NMRLIB_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serve_folder(tmp_path / "site") as url:
        monkeypatch.setattr(_examples, "_SOURCE", url)
        example("good")
        assert (example("renamed") / "ours").read_text() == "measured"
        with pytest.raises(OSError, match="SHA256"):
            example("bad")
    assert (example("good") / "pdata/file").read_text() == "measured"
    assert not (tmp_path / "cache/bad/pdata/file").exists()


@pytest.mark.parametrize("name", list(_examples.EXAMPLES))
def test_the_hashes_are_those_of_the_real_files(data, name):
    for file, digest in _examples.EXAMPLES[name].files.items():
        assert hashlib.sha256((example(name) / file).read_bytes()).hexdigest() == digest
    assert examples.__dict__[name.replace("-", "_")].__wrapped__().label.startswith("Measured")


@pytest.mark.parametrize("name", list(examples.MEASURED))
def test_with_no_data_there_is_a_labelled_stand_in(nowhere, name):
    assert examples.__dict__[name.replace("-", "_")].__wrapped__().label.startswith("SIMULATED")


def test_protein_l_has_the_fids_that_were_derived_independently(data):
    ours = examples.protein_l.__wrapped__().series
    theirs = read_series(data / "series/protein-l/planes")
    assert ours.times.tolist() == [0.002, 0.05, 0.1, 0.15]
    for one, other in zip(ours.planes, theirs.planes, strict=True):
        noise = one.reads[0, 1].std()
        signals = [plane.reads.reshape(160, -1)[np.arange(160) != 1] for plane in (one, other)]
        assert np.abs(signals[0] - signals[1]).max() < 0.2 * noise  # rounded to a quarter of it
        assert one.indirect[0].ppm == pytest.approx(other.indirect[0].ppm, abs=1e-4)
        assert one.apodisation == other.apodisation


@pytest.mark.parametrize("source", ["data", "nowhere"])
def test_the_folder_of_a_series_gives_the_full_series_rates(source, request, tmp_path):
    request.getfixturevalue(source)
    assert write_examples(tmp_path)["rate-series"].startswith("SIMULATED") == (source != "data")
    full, series = examples.protein_l.__wrapped__(), read_series(tmp_path / "rate-series")
    fit = fit_peaks(series, read_assignments(tmp_path / "rate-series/peaks.list"))
    assert fit.reads == (32,) * 4
    assert not fit.warnings
    assert ("These data are simulated." in fit.notes) == (not full.measured)
    whole = fit_peaks(full.series, full.peaks)
    assert np.nanmedian(np.abs(fit.column("rate") / whole.column("rate") - 1)) < 0.02
    read, made = (astuple(each.planes[0].apodisation) for each in (series, full.series))
    assert np.hstack(read) == pytest.approx(np.hstack(made))
