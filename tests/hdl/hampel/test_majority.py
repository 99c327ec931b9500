import numpy as np
import pytest

from rankcore.golden.families import ICE40
from rankcore.hdl.hampel.majority import CountMajority, ScanMajority
from rankcore.hdl.stages.pacing import OneAtATime


@pytest.mark.parametrize("scans", [False, True])
@pytest.mark.parametrize("channels", [1, 2])
def test_more_than_half_within_the_band(run_stage, scans, channels):
    rng = np.random.default_rng(0)
    sample, (low, high) = rng.integers(8, size=40), np.sort(rng.integers(8, size=(2, 40)), axis=0)
    open_low, open_high = rng.random((2, 40)) < 0.2
    stage = (ScanMajority if scans else CountMajority)(3, 5, channels, ICE40)
    band = {"low": low, "high": high, "open_low": open_low, "open_high": open_high}
    given = run_stage(OneAtATime(stage), sample=sample, **band)["majority"]
    windows = np.array([np.roll(sample, age * channels) for age in range(5)])
    within = ((windows >= low) | open_low) & ((windows < high) | open_high)
    assert given[8:] == (within.sum(axis=0) > 2)[8:].tolist()
