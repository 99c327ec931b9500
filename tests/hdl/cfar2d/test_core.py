import numpy as np
import pytest

from rankcore.cli.cores import check, dut_for, generate
from rankcore.golden import Cfar2dConfig
from rankcore.sim.replay import replay
from rankcore.tb.plans import plain_script
from rankcore.tb.scoreboard import check_trace
from rankcore.tb.stimulus import Frame
from rankcore.tb.trace import Seen

SMALL = {"train": "1", "guard": "0", "width": 4, "line_width": 7, "scale": 1.3}
CASES = {
    "counting": {"no_noise": True, "guard": "0x1", "width": 8, "scale": 5.3, "peaks": True},
    "counting, signed, below 1": {"no_noise": True, "signed": True, "scale": 0.3, "list": True},
    "counting at run time": {"no_noise": True, "runtime": True, "signed": True, "edge": "wrap"},
    "counting down a column": {
        "no_noise": True,
        "train": "2x0",
        "detector": "log",
        "list": True,
        "family": "xilinx",
    },
    "I and Q": {"iq": True, "width": 3, "detector": "linear", "no_noise": True, "list": True},
    "a network": {"shape": "cross", "peaks": True, "width": 3},
    "a radix selection of k": {"runtime": True, "width": 2, "list": True},
    "one line as a circle": {"train": "0x2", "edge": "wrap", "list": True, "peaks": True},
    "sums, with the cells in RAM": {"method": "ca", "train": "1x2", "width": 33, "signed": True},
    "sums of a cross": {
        "method": "ca",
        "shape": "cross",
        "guard": "1x0",
        "edge": "wrap",
        "list": True,
        "runtime": True,
    },
}


@pytest.mark.parametrize("options", CASES.values(), ids=CASES)
def test_the_verilog_matches_the_model(options):
    check(Cfar2dConfig(**SMALL | options))


def test_the_manifest_places_every_field():
    manifest = generate(Cfar2dConfig(**SMALL, list=True)).manifest()
    places = {name: tuple(field.values()) for name, field in manifest["user_fields"].items()}
    assert places == {
        "start": (0, 1),
        "detect": (1, 1),
        "noise": (2, 4),
        "column": (6, 16),
        "row": (22, 16),
    }
    assert (manifest["scale_q"], manifest["scale_frac"]) == Cfar2dConfig(**SMALL).factor


@pytest.mark.parametrize(
    ("options", "idle"),
    [({}, 1 * (6 + 2) + 2), ({"list": True}, 0), ({"list": True, "edge": "wrap"}, 4 * (2 + 2))],
)
def test_the_idle_clocks_of_a_map(options, idle):
    dut = dut_for(Cfar2dConfig(**SMALL, **options, no_noise=True))
    maps = np.random.default_rng(0).integers(16, size=(4, 4, 6))
    script = plain_script(dut.bus, [dut.stimulus.transaction(Frame(each)) for each in maps])
    trace = replay(dut, script, "icarus")
    check_trace(script, trace)
    starts = trace.clocks[trace.where(Seen.I_VALID | Seen.I_READY, Seen.RESET)][:: maps[0].size]
    assert np.diff(starts)[-1] == maps[0].size + idle
