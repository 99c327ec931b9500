import itertools

import numpy as np
import pytest

from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.golden.footprints import SHAPES
from rankcore.hdl.median2d.networks import NetworkSelection


def selection(**options):
    config = Median2dConfig(**options)
    return NetworkSelection(*config.rankings[0], config.width, config.pixels, config.chip)


def comparators(network, outputs):
    return len({(node.a, node.b) for node in network.needed(outputs).values()})


@pytest.mark.parametrize("shape", SHAPES)
def test_every_rank_passes_the_zero_one_check(shape):
    for size in ("1", "1x3", "7x1", "3", "3x5", "5x3", "5"):
        count = Median2dConfig(size=size, shape=shape).rankings[0].footprint.sum()
        for rank in range(count):
            assert selection(size=size, shape=shape, rank=rank, pixels=2).is_correct()


@pytest.mark.parametrize("rank", range(9))
def test_3x3_on_every_window_of_bits(rank):
    chosen = selection(rank=rank)
    windows = np.array(list(itertools.product((0, 1), repeat=9))).T
    lanes = np.zeros_like(windows)
    for x, (row, tap) in itertools.product(range(3), chosen.kept.items()):
        column = windows[3 * x : 3 * x + 3]
        (lanes[chosen.grid[row][x].node],) = chosen.column_network.evaluate(column, [tap])
    (result,) = chosen.window_network.evaluate(lanes, chosen.results)
    assert np.array_equal(result, np.sort(windows, axis=0)[rank])


@pytest.mark.parametrize("part", ["column_network", "window_network"])
def test_the_check_catches_each_swapped_operation(part):
    chosen = selection()
    network = getattr(chosen, part)
    outputs = chosen.results if part == "window_network" else list(chosen.kept.values())
    for number, node in network.needed(outputs).items():
        network.nodes[number] = node._replace(is_max=not node.is_max)
        assert not chosen.is_correct()
        network.nodes[number] = node
    assert chosen.is_correct()


def test_columns_are_sorted_once_and_neighbours_share_comparators():
    alone, four = selection(), selection(pixels=4)
    assert comparators(alone.column_network, list(alone.kept.values())) == 3
    assert comparators(alone.window_network, alone.results) == 10
    assert comparators(four.window_network, four.results) == 34


@pytest.mark.parametrize("rank", [0, -1])
def test_erosion_and_dilation_take_the_fewest_comparators(rank):
    square, disk = selection(size="7x11", rank=rank), selection(size="7", shape="disk", rank=rank)
    assert comparators(square.column_network, list(square.kept.values())) == 7 - 1
    assert comparators(square.window_network, square.results) == 11 - 1
    assert comparators(disk.window_network, disk.results) == 29 - 1
