"""Every measured curve and map, in every format, with every mishap."""

import shutil
from collections import Counter

import pytest
from support.spoilt_decays import HELD_OUT, OUTCOMES, TUNING, Judge, load, trials


@pytest.mark.parametrize("group", ["tuning", "held_out"])
def test_the_whole_sweep(data, tmp_path, group):
    counts, alarms, odd = Counter(), Counter(), {}
    for name, entry in {"tuning": TUNING, "held_out": HELD_OUT}[group].items():
        judge = Judge(load(data, entry))
        for mishap, format, spoilt in trials(judge.case):
            (folder := tmp_path / "trial").mkdir()
            found = judge.outcome(spoilt, format, folder)
            shutil.rmtree(folder)
            if found is None:
                continue
            outcome, said = found
            if mishap == "none":
                alarms[bool(said)] += 1
            else:
                counts[outcome] += 1
            if outcome not in OUTCOMES[:2] or (mishap == "none" and said):
                odd.setdefault((outcome, name, mishap, *said[:1]), []).append(format)
    print()
    for key, formats in sorted(odd.items()):
        print(*(each[:110] for each in key), ", ".join(formats), sep=" | ")
    print(f"{counts.total()} spoilt:", ", ".join(f"{counts[each]} {each}" for each in OUTCOMES))
    print(f"Silent errors: {counts['silent'] / counts.total():.1%}")
    print(f"Needless alarms: {alarms[True]} of {alarms.total()} unspoilt")
    assert not counts["silent"]
