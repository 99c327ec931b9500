import numpy as np
import pytest

from rankcore.cli.cores import check, dut_for
from rankcore.golden import SorterConfig
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame


@pytest.mark.parametrize(
    "options",
    [
        {"depth": 1, "width": 1},
        {"depth": 2, "width": 64, "signed": True},
        {"depth": 5, "width": 2, "payload": 6},
        {"depth": 9, "width": 7, "payload": 64, "descending": True, "signed": True},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("mode", "interface"), [("packet", "axis"), ("window", "axis"), ("window", "valid")]
)
def test_regression(options, mode, interface):
    check(SorterConfig(mode=mode, interface=interface, **options))


def test_a_long_packet_gives_its_top_keys_in_arrival_order():
    config = SorterConfig(depth=4, payload=4, descending=True)
    frame = Frame(np.array([7, 9, 2, 7, 9, 7, 1]))
    (beats,) = simulate(dut_for(config), [frame], "icarus")
    assert beats["data"].tolist() == [9, 9, 7, 7]
    assert beats["user"].tolist() == [1, 4, 0, 3]
