# amaranth: UnusedElaboratable=no
import numpy as np
import pytest

from rankcore.cli.cores import dut_for
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.hdl.median2d.networks import NetworkSelection
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame


# Adder trees of no level to seven, with and without constant votes.
@pytest.mark.parametrize(
    ("size", "rank"),
    [
        ("1", 0),
        ("3x1", 1),
        ("1x7", 3),
        ("3", 0),
        ("3x5", 7),
        ("5", 20),
        ("7", 24),
        ("9", 40),
        ("13", 84),
    ],
)
def test_counts_on_both_sides_of_the_threshold(size, rank, monkeypatch):
    monkeypatch.setattr(NetworkSelection, "suits", lambda *ranking: False)
    config = Median2dConfig(size=size, rank=rank, width=3, line_width=20, border="reflect")
    count = config.rankings[0].footprint.size
    # Most pixels lie far to one side or the other, in the proportion that makes each vote close.
    below = (rank + 0.5) / count
    odds = np.array([10 * below, *[0.2] * 6, 10 * (1 - below)])
    image = np.random.default_rng(0).choice(8, (16, 20), p=odds / odds.sum()).astype(np.uint64)
    dut, frame = dut_for(config), Frame(image)
    (beats,) = simulate(dut, [frame], "icarus")
    assert dut.design.facts["selection"] == "radix"
    assert np.array_equal(beats["data"], dut.stimulus.transaction(frame).expected["data"])
    assert len(set(beats["data"])) > 2
