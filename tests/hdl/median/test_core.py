import numpy as np
import pytest

from rankcore.cli.cores import check, dut_for, generate
from rankcore.golden import MedianConfig
from rankcore.golden.median import BORDERS
from rankcore.hdl.median.core import Mean, Residual
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame, unpack


def through(config, *frames):
    outputs = simulate(dut_for(config), [Frame(np.array(frame)) for frame in frames], "icarus")
    return [unpack(beats["data"], config.width, config.signed)[:, 0].tolist() for beats in outputs]


@pytest.mark.parametrize("arch", ["comparator", "systolic"])
def test_known_values_and_no_leak_between_frames(arch):
    frames = [9, 1, 5, 7, 0, 8, 3], [255] * 6, [4], [0, 0]
    outputs = through(MedianConfig(window=5, arch=arch), *frames)
    assert outputs == [[9, 7, 5, 5, 5, 3, 3], [255] * 6, [4], [0, 0]]


def test_the_mean_stage_takes_the_upper_sample_of_an_odd_count(run_stage):
    middles = {"data": [15, 8, 8], "lower": [14, 3, 3]}
    assert run_stage(Mean(4), **middles) == {"data": [14, 5, 5]}
    assert run_stage(Mean(4, marked=True), **middles, odd=[0, 1, 0]) == {"data": [14, 8, 5]}
    odd_window = run_stage(Mean(4, window_bits=3), settings={"window": 5}, **middles)
    assert odd_window == {"data": [15, 8, 8]}


def test_each_lane_has_its_own_mean_and_residual(run_stage):
    assert run_stage(Mean(4, lanes=2), data=[0x3F], lower=[0x0E]) == {"data": [0x1E]}
    assert run_stage(Residual(3), original=[0, 7], data=[7, 0]) == {"data": [-7, 7]}
    assert run_stage(Residual(3, lanes=2), original=[0o51], data=[0o23]) == {"data": [0x3E]}


def test_a_mean_rounds_toward_minus_infinity():
    config = MedianConfig(window=2, signed=True, even="mean", border="valid")
    assert through(config, [-100, -91], [127, 127], [-128, 127]) == [[-96], [127], [-1]]


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize(
    "options",
    [
        {"window": 2, "even": "lower"},
        {"window": 7, "signed": True, "width": 5},
        {"window": 4, "arch": "comparator", "even": "mean", "width": 4},
        {"window": 6, "arch": "systolic", "runtime": True, "width": 4},
    ],
    ids=["2", "7", "slow", "runtime"],
)
def test_borders(border, options):
    check(MedianConfig(border=border, cval=3 * (border == "constant"), **options))


@pytest.mark.parametrize("runtime", [False, True])
def test_an_odd_window_shrinks_to_even_counts(runtime):
    check(MedianConfig(window=5, border="shrink", even="mean", runtime=runtime))


@pytest.mark.parametrize("block", ["decimate", "hold", "linear"])
@pytest.mark.parametrize(
    "options",
    [
        {"window": 1},
        {"window": 3, "signed": True, "width": 12},
        {"window": 4, "even": "mean", "interface": "valid"},
        {"window": 7, "width": 4, "arch": "comparator", "rank": 1},
    ],
    ids=["1", "3", "4", "7"],
)
def test_blocks(block, options):
    check(MedianConfig(block=block, **options))


@pytest.mark.parametrize("window", [1, 2, 9, 100])
def test_the_timing_of_the_thesis_engines(window):
    systolic = generate(MedianConfig(window=window, arch="systolic", interface="valid"))
    assert (systolic.latency, systolic.interval) == (1, 1)
    slow = generate(MedianConfig(window=window, arch="comparator", interface="valid", runtime=True))
    assert slow.interval == window + 4


def test_only_an_engine_that_can_be_busy_has_a_ready_port():
    def has_ready(arch, width):
        return "i_ready" in generate(MedianConfig(arch=arch, width=width, interface="valid")).ports

    assert has_ready("comparator", 4) and has_ready("histogram", 8)
    assert not has_ready("systolic", 8) and not has_ready("histogram", 4)
