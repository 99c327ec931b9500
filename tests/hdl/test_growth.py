"""Amaranth rebuilds an expression for each slice of it, which can make `generate` take hours."""

import pytest
from amaranth.hdl import Fragment, _xfrm

from rankcore.cli.cores import CORES
from rankcore.golden import CfarConfig, HampelConfig, Median2dConfig, MedianConfig, SorterConfig


class Visits(_xfrm.FragmentTransformer, _xfrm.ValueTransformer, _xfrm.StatementTransformer):
    count = 0

    def on_value(self, value):
        self.count += 1
        return super().on_value(value)


def work_for(config):
    visits = Visits()
    visits.on_fragment(Fragment.get(CORES[config.core].hardware(config), None))
    return visits.count


@pytest.mark.parametrize(
    ("kind", "size", "options"),
    [
        (MedianConfig, {"window": (49, 97)}, {"arch": "ranks"}),
        (MedianConfig, {"window": (49, 97)}, {"arch": "ranks", "channels": 3}),
        (MedianConfig, {"window": (257, 513)}, {"arch": "ranks", "family": "xilinx", "width": 2}),
        (MedianConfig, {"window": (49, 97)}, {"arch": "systolic"}),
        (MedianConfig, {"window": (49, 97)}, {"arch": "systolic", "channels": 3}),
        (HampelConfig, {"window": (49, 97)}, {}),
        (SorterConfig, {"depth": (48, 96)}, {"mode": "window"}),
        (CfarConfig, {"train": (24, 48)}, {"method": "osgo"}),
        (CfarConfig, {"train": (24, 48)}, {"no_noise": True}),
        (Median2dConfig, {"size": ("5", "7")}, {"defects": 9, "family": "asic"}),
    ],
    ids=str,
)
def test_twice_the_window_is_about_twice_the_work(kind, size, options):
    ((name, sizes),) = size.items()
    small, large = (work_for(kind(**{name: each}, **options)) for each in sizes)
    assert 1.2 < large / small < 2.4
