"""Each engine, on both sides of every size at which its structure changes."""

import pytest

from rankcore.cli.cores import check
from rankcore.golden import MedianConfig
from rankcore.golden.engines import ARCHITECTURES as ENGINES


def bare(arch, **options):
    return MedianConfig(arch=arch, interface="valid", **options)


@pytest.mark.parametrize("arch", ENGINES)
@pytest.mark.parametrize(
    "options",
    [
        {"window": 1, "width": 1},
        {"window": 2, "width": 6, "rank": 0},
        {"window": 4, "width": 6, "even": "mean", "signed": True},
        {"window": 8, "width": 3, "rank": -1},  # A count of 8 needs a fourth bit.
    ],
    ids=str,
)
def test_small_windows(arch, options):
    check(bare(arch, **options))


@pytest.mark.parametrize("arch", [arch for arch in ENGINES if arch != "histogram"])
def test_64_bits(arch):
    check(bare(arch, window=6, width=64, signed=True))


@pytest.mark.parametrize("arch", [name for name, kind in ENGINES.items() if kind.has_runtime])
@pytest.mark.parametrize("interface", ["valid", "axis"])
def test_run_time_settings(arch, interface):
    check(MedianConfig(arch=arch, interface=interface, window=12, width=6, runtime=True))


@pytest.mark.parametrize(
    "config",
    [
        bare("ranks", window=19, width=12, rank=4),  # Compares ranks; samples in RAM.
        bare("ranks", window=37, width=3),  # A two-stage encoder.
        bare("ranks", window=257, width=3, family="xilinx"),  # Too long to remember every order.
        bare("systolic", window=14, width=32),  # History in RAM.
        bare("network", window=11, width=5),
        bare("network", window=70, width=16, rank=-2),  # Delays in RAM.
        bare("histogram", window=300, width=7),  # A history that is no power of two.
    ],
    ids=lambda config: config.top,
)
def test_larger_structures(config):
    check(config, "verilator" if config.window > 50 else "icarus")
