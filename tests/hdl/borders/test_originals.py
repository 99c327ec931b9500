import numpy as np
import pytest

from rankcore.golden.families import ICE40
from rankcore.hdl.base.pipeline import Pipeline
from rankcore.hdl.base.stage import STROBE
from rankcore.hdl.borders.base import BorderSpec
from rankcore.hdl.borders.originals import HeldOriginals, Originals, Restore
from rankcore.hdl.stages.basic import Delay
from rankcore.tb.stimulus import pack


def delay(**fields):
    return Pipeline(fields, list(fields), delay=Delay(2))


@pytest.mark.parametrize(
    ("window", "channels", "lanes"),
    [(2, 1, 1), (5, 1, 1), (4, 3, 1), (21, 4, 1), (7, 1, 2), (3, 1, 4), (99, 1, 2)],
)
def test_the_original_is_the_centre_from_registers_or_a_queue(run_stage, window, channels, lanes):
    spec = BorderSpec(8, window, ICE40, channels=channels, lanes=lanes)
    samples = np.arange(100).reshape(-1, lanes)
    o = run_stage(Originals(delay(data=8 * lanes), spec), data=pack(samples, 8))
    behind = (window - 1) // 2 * channels
    first = -(-behind // lanes)
    assert o["original"][first:] == pack(samples[first:] - behind, 8).tolist()


def test_held_originals_come_in_order_and_each_channel_repeats_its_result(run_stage):
    inner = delay(data=4, keep=STROBE, repeat=1)
    stage = HeldOriginals(inner, BorderSpec(4, 3, ICE40, channels=2))
    o = run_stage(stage, data=[1, 2, 3, 4, 9, 9], repeat=[0] * 4 + [1] * 2, keep=[0] * 2 + [1] * 4)
    assert (o["data"][2:], o["original"][2:]) == ([3, 4, 3, 4], [1, 2, 3, 4])


def test_restore_takes_the_original_where_marked(run_stage):
    assert run_stage(Restore(4), data=[1, 2], original=[8, 9], raw=[0, 1]) == {"data": [1, 9]}
