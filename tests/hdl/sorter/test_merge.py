import itertools

import numpy as np
import pytest

from rankcore.cli.cores import dut_for
from rankcore.golden import SorterConfig
from rankcore.hdl.sorter import merge
from rankcore.sim.replay import replay
from rankcore.tb.plans import plain_script
from rankcore.tb.scoreboard import check_trace
from rankcore.tb.stimulus import Frame
from rankcore.tb.trace import Seen


@pytest.fixture(autouse=True)
def shortest_first_runs(monkeypatch):
    """Small depths then have RAMs too, so that all their cases can be tried."""
    monkeypatch.setattr(merge, "first_run", lambda depth, *_: min(depth, merge.SHORTEST_RUN))


def clocks_of(packets, **options):
    """Check packets that come back to back. Gives the latency, and when keys went in and out."""
    dut = dut_for(SorterConfig(mode="merge", index=True, **options))
    script = plain_script(dut.bus, [dut.stimulus.transaction(Frame(np.array(p))) for p in packets])
    trace = replay(dut, script, "icarus")
    check_trace(script, trace)
    flags = Seen.I_VALID | Seen.I_READY, Seen.O_VALID | Seen.O_READY
    return dut.bus.latency, *(trace.clocks[trace.where(each, Seen.RESET)] for each in flags)


def test_every_packet_of_zeros_and_ones():
    packets = [p for length in range(1, 9) for p in itertools.product((0, 1), repeat=length)]
    _, taken, _ = clocks_of(packets, depth=8, width=1)
    assert len(taken) == np.ptp(taken) + 1 == 3586


def test_every_length_behind_every_other_is_on_time():
    depth, rng = 13, np.random.default_rng(0)
    lengths = np.array(list(itertools.product(range(1, depth + 1), repeat=2))).ravel()
    latency, taken, given = clocks_of([rng.integers(8, size=n) for n in lengths], depth=depth)
    assert (np.diff(taken) == 1).all()
    for start, length in zip(np.cumsum(lengths) - lengths, lengths, strict=True):
        late = given[start] - (taken[start] + depth - 1 + latency)
        assert late == 0 if length == depth else late <= 0
        assert (np.diff(given[start : start + length]) == 1).all()


def test_single_keys_queue_up_behind_a_full_packet():
    packets = [np.arange(24)[::-1], *([key] for key in range(70)), np.arange(32)[::-1]]
    _, taken, _ = clocks_of(packets * 2, depth=32, descending=True)
    assert (np.diff(taken) == 1).all()
