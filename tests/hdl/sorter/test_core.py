import numpy as np
import pytest

from rankcore.cli.cores import check, dut_for
from rankcore.cli.run.sorter import RUNS
from rankcore.golden import SorterConfig
from rankcore.golden.configs.sorter import MODES
from rankcore.golden.families import ICE40
from rankcore.hdl.sorter.core import STAGES, Sorter
from rankcore.hdl.sorter.row import SortPackets, SortWindow
from rankcore.sim.replay import simulate
from rankcore.tb.sorter import STIMULI
from rankcore.tb.stimulus import Frame


@pytest.mark.parametrize(
    "options",
    [
        {"depth": 1, "width": 1},
        {"depth": 2, "width": 64, "signed": True},
        {"depth": 5, "width": 2, "payload": 6},
        {"depth": 6, "width": 7, "payload": 64, "descending": True, "signed": True},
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


def test_the_packet_stage_gives_the_least_keys_of_each_packet(run_stage):
    stage = SortPackets(3, 4, 2, ICE40)
    given = run_stage(stage, data=[7, 2, 7, 5, 1], payload=[0, 1, 2, 3, 0], last=[0, 0, 0, 1, 1])
    assert given == {"data": [2, 5, 7, 1], "last": [0, 0, 1, 1], "payload": [1, 3, 0, 0]}


def test_the_window_stage_starts_again_with_each_frame(run_stage):
    given = run_stage(SortWindow(2, 4, 0, ICE40, True), data=[7, 2, 5, 9, 1], last=[0, 0, 1, 0, 1])
    assert given == {"data": [0x72, 0x52, 0x91], "last": [0, 1, 1]}


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "packet", "depth": 3, "index": True, "max_frame": 5},
        {"mode": "packet", "depth": 4, "index": True, "payload": 64, "descending": True},
        {"mode": "word", "depth": 2, "width": 1, "index": True, "interface": "valid"},
        {"mode": "word", "depth": 5, "width": 3, "signed": True, "payload": 64, "index": True},
        {"mode": "word", "depth": 11, "keep": 3, "payload": 4, "descending": True},
        {"mode": "word", "depth": 7, "width": 3, "keep": 1, "index": True, "family": "asic"},
        {"mode": "word", "depth": 9, "width": 2, "index": True, "family": "xilinx"},
        {"mode": "word", "depth": 10, "keep": 4, "descending": True, "family": "xilinx"},
        {"mode": "merge", "depth": 1, "index": True},
        {"mode": "merge", "depth": 5, "width": 64, "signed": True, "payload": 3},
        {"mode": "merge", "depth": 32, "width": 16, "payload": 2},
        {
            "mode": "merge",
            "depth": 17,
            "width": 2,
            "payload": 30,
            "index": True,
            "descending": True,
        },
        {"mode": "merge", "depth": 27, "width": 3, "index": True, "family": "xilinx"},
    ],
    ids=str,
)
def test_regression_of_words_merges_and_indices(options):
    check(SorterConfig(**options))


def test_every_mode_is_in_every_table():
    assert MODES.keys() == STAGES.keys() == STIMULI.keys() == RUNS.keys()


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
def test_a_deep_packet_is_told_of_the_merge_sorter():
    deep, shallow = (Sorter(SorterConfig(depth=depth)).notes for depth in (256, 255))
    assert "--mode merge" in deep[0]
    assert not shallow + Sorter(SorterConfig(depth=256, mode="merge")).notes
