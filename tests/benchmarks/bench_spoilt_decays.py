"""Every measured curve and map, with every mishap, in every format unless it is very long."""

from collections import Counter

import pytest
from support.spoilt_decays import HELD_OUT, LONG, OUTCOMES, TUNING, load, sweep


@pytest.mark.parametrize("group", ["tuning", "held_out"])
def test_the_whole_sweep(data, tmp_path, group):
    counts, alarms, odd = Counter(), Counter(), {}
    for name, entry in {"tuning": TUNING, "held_out": HELD_OUT}[group].items():
        turn = 0 if name in LONG else None
        for mishap, format, outcome, said in sweep(load(data, entry), tmp_path, turn):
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
