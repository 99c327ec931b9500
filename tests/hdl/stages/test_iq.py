import itertools

import numpy as np
import pytest

from rankcore.golden.families import FAMILIES, ICE40
from rankcore.golden.iq import Law
from rankcore.hdl.stages.iq import Decibels, SerialSquareRoot, SquareRoot, iq_to_cell
from rankcore.hdl.stages.paced import PacedPipeline, Throttle


def ends_of(width):
    low, high = -(1 << width - 1), (1 << width - 1) - 1
    return [low, low + 1, low // 3, -1, 0, 1, high // 3, high]


@pytest.mark.parametrize("family", ["ice40", "xilinx"])
@pytest.mark.parametrize("width", [1, 2, 3, 4, 5, 17, 32])
def test_the_power_of_every_short_pair_and_of_the_longest(run_stage, family, width):
    numbers = range(-(1 << width - 1), 1 << width - 1) if width <= 5 else ends_of(width)
    pairs = list(itertools.product(numbers, repeat=2))
    words = [i % (1 << width) | q % (1 << width) << width for i, q in pairs]
    found = run_stage(iq_to_cell(Law(width, "square"), FAMILIES[family]), gaps=0, data=words)
    assert found["data"] == [i * i + q * q for i, q in pairs]


def powers_of(width):
    """All of a few bits; or else those around the squares and the powers of two that matter."""
    if width <= 4:
        return range((1 << 2 * width - 1) + 1)
    roots = np.random.default_rng(0).integers(1 << width - 1, size=8).tolist()
    marks = [root**2 for root in roots] + [1 << bit for bit in range(2 * width)]
    return [mark - less for mark in marks for less in (0, 1)]


@pytest.mark.parametrize(("width", "pace"), [(1, 1), (4, 1), (32, 1), (1, 4), (4, 4), (13, 10)])
def test_the_square_root(run_stage, width, pace):
    root = SquareRoot(width) if pace == 1 else SerialSquareRoot(width, pace)
    throttle = Throttle(root.takes, pace, bare=False)
    stage = PacedPipeline(pace, root.takes, ["data"], throttle=throttle, root=root)
    found = run_stage(stage, gaps=0.1, data=powers_of(width))["data"]
    assert len(found) == len(powers_of(width))
    assert all(r * r <= p < (r + 1) ** 2 for r, p in zip(found, powers_of(width), strict=True))


@pytest.mark.parametrize(("width", "step"), [(1, 1), (4, 0.25), (3, 9), (17, 0.02), (32, 0.001)])
def test_the_logarithm(run_stage, width, step):
    law = Law(width, "log", step)
    found = run_stage(Decibels(law.logarithm, law.cell_width, ICE40), data=powers_of(width))
    assert found["data"] == [law.of_power(power) for power in powers_of(width)]
