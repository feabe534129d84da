"""Memory over a batch of decays, and over a very long one."""

import numpy as np
from support.measuring import in_new_process

SETUP = "import contextlib, io, json\nfrom nmrlib.cli import main"
WORK = """with contextlib.redirect_stdout(out := io.StringIO()):
    assert not main(["invert", {!r}, "--json"])
assert not json.loads(out.getvalue())["warnings"]"""


def saved(folder, count, echoes):
    folder.mkdir()
    times, rng = np.arange(1, echoes + 1) * 4 / echoes, np.random.default_rng(0)
    for i in range(count):
        signal = np.exp(-times / 0.3) + rng.normal(0, 0.01, echoes)
        np.savetxt(folder / f"{i}.txt", np.c_[times, signal], "%.7g", header="time (s) signal")
    return in_new_process(SETUP, WORK.format(str(folder)))


def test_memory_stays_level_over_a_batch(tmp_path):
    (_, few), (seconds, many) = (saved(tmp_path / str(n), n, 20_000) for n in (2, 32))
    print(f"\n2 files: {few:.0f} MB; 32 files: {many:.0f} MB in {seconds:.0f} s")
    assert many < 1.3 * few


def test_a_million_echoes(tmp_path):
    (_, usual), (seconds, huge) = (saved(tmp_path / str(n), 1, n) for n in (20_000, 10**6))
    print(f"\n20,000 echoes: {usual:.0f} MB; a million: {huge:.0f} MB in {seconds:.0f} s")
    assert huge < 4 * usual
