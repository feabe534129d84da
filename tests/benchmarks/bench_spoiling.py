"""Every mishap on every measured spectrum, in each format. It takes several minutes."""

from collections import Counter

import pytest
from support.simulations.spoiling import DEVELOPMENT, HELD_OUT, cases, outcome, source


@pytest.mark.parametrize("names", [HELD_OUT, DEVELOPMENT], ids=["held out", "development"])
def test_spoiling(data, tmp_path, names):
    spoilt, unspoilt = Counter(), Counter()
    for k, name in enumerate(names):
        origin = source(data, name)
        for i, (format, mishap) in enumerate(cases(origin)):
            verdict, said = outcome(origin, format, mishap, tmp_path / f"{k}-{i}")
            (unspoilt if mishap == "nothing" else spoilt)[verdict] += 1
            if verdict not in ("right", "mended"):
                words = " | ".join(text[:60] for text in said[:3])
                print(f"{name}, {format}, {mishap}: {verdict}. {words}", flush=True)
    print(f"\nSpoilt: {dict(spoilt)}\nUnspoilt: {dict(unspoilt)}")
    print(f"Silent errors: {spoilt['silent']} of {spoilt.total()}")
    print(f"Needless alarms: {unspoilt['alarm']} of {unspoilt.total()}", flush=True)
    assert spoilt["silent"] == spoilt["misled"] == 0
