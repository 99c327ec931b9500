import numpy as np
import pytest

from rankcore.cli.cores import check, dut_for, generate
from rankcore.golden import CfarConfig, HampelConfig, MedianConfig, Refusal
from rankcore.hdl.stages import sideband
from rankcore.sim.replay import simulate
from rankcore.tb.scoreboard import Mismatch
from rankcore.tb.stimulus import Frame

pytestmark = pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")


def median(**options):
    return MedianConfig(**{"width": 2, "window": 4, "sideband": 7} | options)


def cfar(**options):
    return CfarConfig(width=2, method="ca", train=2, guard=0, scale=1, sideband=7, **options)


@pytest.mark.parametrize(
    "config",
    [
        median(border="mirror", family="xilinx"),
        median(border="hold", channels=2, window=3, sideband=65),
        median(border="valid", runtime=True, channels=2, arch="comparator", window=3),
        median(interface="valid", runtime=True, window=5, family="ecp5"),
        median(interface="valid", window=1),
        HampelConfig(width=2, window=3, sideband=64, border="pass"),
        cfar(edge="wrap", max_frame=12, list=True),
        cfar(interface="valid", runtime=True, interval=3),
    ],
    ids=lambda config: config.top,
)
def test_each_output_has_its_own_samples_sideband(config):
    check(config)


@pytest.mark.parametrize(
    ("options", "stamps"),
    [
        ({}, [10, 11, 12, 13, 14]),
        ({"border": "valid"}, [12, 13]),
        ({"interface": "valid", "window": 3}, [11, 12, 13]),
        ({"channels": 2}, [10, 11, 12, 13, 14, 0]),
    ],
)
def test_it_is_that_of_the_windows_centre(options, stamps):
    frame = Frame(np.array([3, 0, 1, 2, 0], np.uint64), payloads=np.arange(10, 15))
    (beats,) = simulate(dut_for(median(**options)), [frame], "icarus")
    assert beats["user"].tolist() == stamps


def test_a_queue_that_is_a_word_short_is_found(monkeypatch):
    queue = sideband.queue_in_registers
    monkeypatch.setattr(sideband, "queue_in_registers", lambda *a: queue(*a[:4], a[4] - 1, a[5]))
    with pytest.raises(Mismatch, match="sideband in m_axis_tuser"):
        check(median(window=3))


def test_a_long_one_is_in_ram_and_the_timing_is_unchanged():
    plain, short, long = (
        generate(median(arch="systolic", window=window, sideband=bits))
        for window, bits in ((41, 0), (3, 16), (41, 16))
    )
    assert (long.latency, long.interval) == (plain.latency, plain.interval)
    assert ("queue_head" in short.verilog, "queue_head" in long.verilog) == (False, True)
    assert long.manifest()["user_fields"] == {"sideband": {"offset": 0, "width": 16}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sideband": 257}, "--sideband 257 is out of range"),
        ({"block": "hold"}, "--sideband needs a sliding window"),
        ({"lanes": 2, "interface": "valid"}, "takes no --sideband"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(Refusal, match=message):
        median(**options)
