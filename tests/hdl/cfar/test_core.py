import numpy as np
import pytest

from rankcore.cli.cores import check, dut_for, generate
from rankcore.golden.cfar_rates import MEANS, RANKED
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.sim.replay import replay, simulate
from rankcore.tb.script import Run, Script
from rankcore.tb.stimulus import Frame
from rankcore.tb.trace import Seen

SMALL = {"train": 3, "guard": 1, "width": 5, "scale": 1.5}
VARIANTS = [
    {"train": 8, "guard": 2, "width": 16, "scale": None},
    {"train": 1, "guard": 0, "width": 1, "interface": "valid", "peaks": True},
    {"edge": "side", "k": 3, "signed": True, "peaks": True, "scale": 6},
    {"edge": "wrap", "max_frame": 12, "peaks": True, "k": 1},
    {"train": 2, "edge": "side", "runtime": True},
    {"train": 2, "interface": "valid", "runtime": True, "detector": "log", "signed": True},
    {"train": 1, "width": 64, "signed": True, "scale": 1e9},
    {"method": "osgo", "train": 6, "guard": 7, "width": 16, "edge": "side"},
    {"method": "osso", "edge": "wrap", "max_frame": 7, "runtime": True, "peaks": True},
    {"method": "ca", "train": 18, "guard": 2, "width": 16, "scale": None},
    {"method": "ca", "edge": "side", "runtime": True, "peaks": True, "signed": True},
    {"method": "ca", "train": 1, "guard": 0, "width": 64, "edge": "wrap", "max_frame": 1},
    {"method": "go", "train": 5, "edge": "side", "detector": "log", "scale": 3},
    {"method": "so", "train": 4, "interface": "valid", "signed": True, "scale": 0.3},
    {"gapless": True, "peaks": True, "signed": True},
    {"method": "ca", "train": 1, "guard": 0, "list": True, "max_frame": 5, "no_noise": True},
    {"method": "go", "list": True, "max_frame": 6, "edge": "wrap", "runtime": True},
    {"no_noise": True, "list": True, "max_frame": 16, "signed": True, "peaks": True},
    {"no_noise": True, "edge": "side", "guard": 40, "width": 16, "k": 3, "scale": None},
    {"no_noise": True, "method": "osgo", "edge": "side", "runtime": True, "signed": True},
    {"no_noise": True, "method": "osso", "interface": "valid", "detector": "log", "scale": 3},
    {"family": "xilinx", "train": 8, "guard": 2, "width": 16, "scale": None},
    {"family": "asic", "edge": "side", "signed": True, "scale": None},
    {"family": "asic", "no_noise": True, "runtime": True, "width": 12},
    {"family": "ecp5", "method": "ca", "guard": 20, "gapless": True},
    {"family": "gowin", "method": "osgo", "guard": 20},
    {"iq": True, "family": "xilinx", "detector": "log", "db_per_count": 0.02, "no_noise": True},
    {"iq": True, "width": 3, "edge": "wrap", "max_frame": 7, "runtime": True, "peaks": True},
    {"width": 1, "signed": True, "family": "asic", "scale": 0.3, "runtime": True},
]


def words(options):
    return ",".join(f"{key}={value}" for key, value in options.items())


@pytest.mark.parametrize("options", VARIANTS, ids=words)
def test_the_verilog_matches_the_model(options):
    check(CfarConfig(**SMALL | options))


@pytest.mark.parametrize("method", RANKED + MEANS)
def test_faults_that_other_detectors_have_shipped(method):
    k = 2 if method in RANKED else None
    config = CfarConfig(method=method, train=3, guard=2, k=k, scale=4, edge="side")
    frames = {
        "full_scale": [255] * 20,
        "flat_after_loud": [9] * 20,
        "silent": [0] * 20,
        "wrapping_threshold": [65] * 9 + [255] + [65] * 9,
        "mean_not_sum": [10] * 9 + [41] + [10] * 9 + [40] + [10] * 9,
        "loud_guards": [10] * 7 + [250, 250, 41, 250, 250] + [10] * 7,
        "quiet_guards": [10] * 7 + [0, 0, 40, 0, 0] + [10] * 7,
        "ranks": [30, 10, 20, 0, 0, 0, 0, 0, 60, 40, 50],
    }
    sent = [Frame(np.array(f)) for f in frames.values()]
    outputs = dict(zip(frames, simulate(dut_for(config), sent, "icarus"), strict=True))
    detect = {name: np.flatnonzero(beats["user"] & 1).tolist() for name, beats in outputs.items()}
    noise = {name: (beats["user"] >> 1).tolist() for name, beats in outputs.items()}
    for name in ("full_scale", "flat_after_loud", "silent", "wrapping_threshold"):
        assert detect[name] == [], name
    assert noise["flat_after_loud"] == [9] * 20
    assert detect["mean_not_sum"] == [9]
    assert noise["loud_guards"][9] == noise["quiet_guards"][9] == 10
    expected = {"os": 20, "osgo": 50, "osso": 20, "ca": 35, "go": 50, "so": 20}
    assert noise["ranks"][5] == expected[method]


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        ({}, lambda reach, latency: reach),
        ({"runtime": True}, lambda reach, latency: reach + latency),
        ({"gapless": True}, lambda reach, latency: 0),
        ({"edge": "wrap"}, lambda reach, latency: 2 * reach + 2),
        ({"edge": "wrap", "runtime": True}, lambda reach, latency: latency - 1),
    ],
    ids=["line", "line-runtime", "gapless", "circle", "circle-runtime"],
)
def test_idle_clocks_and_latency_follow_the_manual(options, idle):
    config, length = CfarConfig(method="ca", **SMALL | options), 20
    dut = dut_for(config)
    transaction = dut.stimulus.transaction(Frame(np.arange(length)))
    trace = replay(dut, Script(dut.bus, [Run([transaction] * 4)]), "icarus")
    taken = trace.clocks[trace.where(Seen.I_VALID | Seen.I_READY, Seen.RESET)]
    given = trace.clocks[trace.where(Seen.O_VALID | Seen.O_READY, Seen.RESET)]
    assert taken[3 * length] - taken[2 * length] == length + idle(config.reach, dut.design.latency)
    completing = length - 1 if config.edge == "wrap" else config.reach
    assert given[0] - taken[completing] == dut.design.latency


def test_the_manifest_gives_the_factor():
    manifest = generate(CfarConfig(method="osgo", train=1, scale=6.25)).manifest()
    assert (manifest["scale_q"], manifest["scale_frac"], manifest["interval"]) == (25, 2, 1)
    assert manifest["ports"]["m_axis_tuser"]["width"] == 9
