# amaranth: UnusedElaboratable=no
import numpy as np
import pytest

from rankcore.cli.cores import check, dut_for
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.hdl.median2d.core import Median2d
from rankcore.sim.replay import replay
from rankcore.tb.script import Run, Script
from rankcore.tb.stimulus import Frame
from rankcore.tb.trace import Seen

CASES = [
    # Every border, with a window that overhangs short frames on both sides at once.
    {"size": "3", "width": 8},
    {"size": "5", "border": "nearest", "signed": True, "width": 3},
    {"size": "7", "border": "reflect", "shape": "x"},
    {"size": "7", "border": "mirror", "shape": "ring", "rank": 2},
    {"size": "5", "border": "constant", "cval": -1, "signed": True, "shape": "diamond"},
    {"size": "3x5", "border": "pass", "shape": "cross"},
    {"size": "5x3", "border": "valid", "rank": -1},
    # Words narrower and wider than the window's reach.
    {"size": "3", "pixels": 4, "channels": 2},
    {"size": "1x7", "pixels": 2, "border": "reflect"},
    {"size": "3", "pixels": 8, "border": "mirror", "rank": 0, "line_width": 30},
    {"size": "3x7", "pixels": 2, "border": "pass", "shape": "disk", "channels": 2},
    {"size": "3x7", "pixels": 4, "border": "valid", "rank": 1, "signed": True},
    {"size": "3", "pixels": 2, "border": "constant", "cval": 2},
    # Rows, then columns.
    {"size": "3x5", "separable": True, "border": "mirror", "channels": 3},
    {"size": "5x3", "separable": True, "border": "pass", "pixels": 2},
    {"size": "3", "separable": True, "border": "valid", "pixels": 4, "rank": -1},
    # Mosaics, whose planes take turns or share a word.
    {"size": "5", "bayer": True, "border": "reflect", "shape": "cross"},
    {"size": "3", "bayer": True, "border": "valid", "pixels": 8, "line_width": 24},
    {"size": "3", "bayer": True, "border": "pass", "separable": True},
    # Defective pixels.
    {"size": "3", "bayer": True, "defects": 2, "width": 3},
    {"size": "1x3", "defects": 0, "runtime": True, "border": "valid", "signed": True},
    {"size": "3x1", "defects": 1, "runtime": True, "border": "constant", "cval": 3},
    {"size": "3", "defects": 0, "separable": True, "border": "pass", "pixels": 2, "bayer": True},
    {"size": "3", "defects": 1, "cluster": 2, "width": 3},
    {"size": "5x1", "defects": 0, "cluster": 3, "runtime": True, "rank": 0, "family": "xilinx"},
    # Other families.
    {"size": "3", "family": "xilinx", "defects": 9, "width": 7},
    {"size": "3", "family": "asic", "defects": 3, "width": 5},
    {"size": "5", "family": "ecp5", "shape": "disk"},
    {"size": "3", "family": "gowin", "pixels": 2},
    # The extremes of each size.
    {"size": "1", "width": 1},
    {"size": "5x1", "line_width": 1, "border": "reflect"},
    {"size": "3", "line_width": 2, "width": 64, "signed": True, "channels": 2, "shape": "cross"},
]


def label(options):
    return "-".join(f"{name}={value}" for name, value in options.items())


@pytest.mark.parametrize("options", CASES, ids=label)
def test_verilog_matches_the_model(options):
    check(Median2dConfig(**{"width": 2, "line_width": 17, **options}))


@pytest.mark.parametrize(
    ("options", "words", "idle"),
    [
        ({"size": "5x3", "rank": 0}, 7, 2 * (7 + 2) + 2),
        ({"size": "3", "border": "valid"}, 3, 0),
        ({"size": "3", "pixels": 2}, 2, 1 * (2 + 2) + 2 * 4),
        ({"size": "1x5"}, 1, 0),
    ],
)
def test_idle_clocks_are_exactly_the_documented_ones(options, words, idle):
    config = Median2dConfig(width=1, line_width=8, **options)
    dut = dut_for(config)
    frame = dut.stimulus.transaction(Frame(np.zeros((4, words * config.pixels), np.uint64)))
    trace = replay(dut, Script(dut.bus, [Run([frame, frame])]), "icarus")
    taken = trace.clocks[trace.where(Seen.I_VALID | Seen.I_READY, Seen.RESET)]
    assert taken[4 * words] - taken[0] - 4 * words == idle == frame.idle


@pytest.mark.parametrize(
    ("options", "selection"),
    [
        ({"size": "3"}, "network"),
        ({"size": "5"}, "radix"),
        ({"size": "31", "rank": 0}, "network"),
        ({"size": "63"}, "radix"),
        ({"size": "3x21", "separable": True}, "radix, network"),
    ],
)
def test_the_smaller_selection_is_taken(options, selection):
    assert Median2d(Median2dConfig(**options)).facts["selection"] == selection
