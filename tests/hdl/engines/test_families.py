"""The forms that the small parts take for each family."""

import pytest

from rankcore.cli.cores import CORES, check
from rankcore.golden import MedianConfig, SorterConfig
from rankcore.golden.engines import choose_engine


def bare(arch, **options):
    return MedianConfig(arch=arch, interface="valid", **options)


@pytest.mark.parametrize(
    "config",
    [
        bare("ranks", family="xilinx", window=9, width=8),
        bare("ranks", family="xilinx", window=4, width=3, even="mean"),
        bare("ranks", family="asic", window=19, width=4, rank=4),
        bare("ranks", family="asic", window=9, width=6),  # The lag's taps need a second clock.
        bare("ranks", family="ecp5", window=7, width=12),
        bare("systolic", family="xilinx", window=10, width=12),
        bare("systolic", family="xilinx", window=7, width=2),
        bare("systolic", family="asic", window=3, width=5),
        bare("systolic", family="asic", window=2, width=5, rank=0),
        bare("systolic", family="asic", window=5, width=3, runtime=True),
        bare("ranks", family="asic", window=10, width=6),  # Banks, of which the last is not full.
        bare("flash", family="xilinx", window=10, width=5, even="mean"),
        MedianConfig(arch="flash", family="xilinx", window=5, width=3, rank=1, border="mirror"),
        MedianConfig(arch="still", family="asic", window=14, width=3, border="shrink"),
        bare("compact", family="asic", window=7, width=9, rank=5),
        bare("network", family="asic", window=7, width=5),
        bare("comparator", family="xilinx", window=3, width=5),
        bare("histogram", family="asic", window=6, width=3),
        bare("histogram", family="xilinx", window=4, width=5),
        bare("systolic", family="xilinx", window=4, width=5, channels=3),
        bare("ranks", family="intel", window=18, width=9),
        bare("systolic", family="altera", window=6, width=7),
        bare("ranks", family="gowin", window=9, width=4, channels=2),
        bare("ranks", family="gowin", window=25, width=23),  # Three limbs, and inverted ranks.
        MedianConfig(family="gowin", window=5, border="hold"),
        SorterConfig(family="asic", depth=5, width=4, payload=2),
        SorterConfig(family="asic", depth=7, width=2, payload=4),  # A ring, and so is the next.
        SorterConfig(family="asic", depth=8, width=5, index=True, descending=True, signed=True),
        SorterConfig(family="xilinx", depth=6, width=9, payload=2, mode="window"),
    ],
    ids=lambda config: config.top,
)
def test_results_do_not_depend_on_the_family(config):
    check(config)


@pytest.mark.parametrize(
    ("family", "window", "width", "winner"),
    [  # As measured against the runner-up.
        ("xilinx", 5, 16, "ranks"),
        ("xilinx", 31, 16, "ranks"),
        ("xilinx", 255, 8, "histogram"),
        ("intel", 3, 8, "network"),
        ("intel", 5, 16, "ranks"),
        ("asic", 5, 16, "network"),
        ("asic", 9, 8, "systolic"),
        ("asic", 63, 8, "systolic"),
    ],
)
def test_auto_forecasts_for_the_family(family, window, width, winner):
    spec = MedianConfig(family=family, window=window, width=width).rank_spec
    assert choose_engine("auto", spec)[0] == winner


@pytest.mark.parametrize(
    ("family", "options", "winner"),
    [  # As measured against the runner-up.
        ("xilinx", {"window": 31, "width": 16, "optimize": "area", "latency": 1}, "flash"),
        ("xilinx", {"window": 9, "width": 8, "optimize": "area", "latency": 1}, "flash"),
        ("intel", {"window": 9, "width": 8, "optimize": "area", "latency": 1}, "flash"),
        ("intel", {"window": 31, "width": 16, "optimize": "area", "latency": 1}, "flash"),
        ("asic", {"window": 31, "width": 16, "optimize": "area"}, "compact"),
        ("ice40", {"window": 31, "width": 16, "optimize": "area"}, "ranks"),
    ],
)
def test_optimize_picks_the_measured_winner(family, options, winner):
    config = MedianConfig(family=family, interface="valid", **options)
    assert CORES["median"].hardware(config).config.arch == winner
