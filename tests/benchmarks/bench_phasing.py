"""Phasing, judged on simulations that its constants were not chosen on (those had seeds to 13)."""

import numpy as np
import pytest
from support.simulations.multiplets import KINDS, trial


@pytest.mark.parametrize("stored", ["none", "right", "stale"])
def test_random_phases(stored):
    print(f"\nStored: {stored}")
    outcomes = np.array([[trial(kind, seed, stored) for seed in range(100, 130)] for kind in KINDS])
    right, warned = outcomes[..., 0], outcomes[..., 1]
    for kind, good, told in zip(KINDS, right, warned, strict=True):
        print(
            f"{kind}: {good.sum()} of {len(good)} right, {np.sum(good & told)} of them with a "
            f"warning; {np.sum(~good & ~told)} wrong without one"
        )
    assert right.mean() >= 0.8
    # Antiphase peaks say too little to overrule every stale phase, so that case is only reported.
    judged = [(kind, stored) != ("dqf-cosy", "stale") for kind in KINDS]
    assert not np.any((~right & ~warned)[judged])
