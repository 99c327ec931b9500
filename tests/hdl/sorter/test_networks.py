import dataclasses

import pytest

from bench.networks import sorts
from rankcore.golden.configs.sorter import MODES
from rankcore.hdl.sorter.networks import BLOCK_SIZES, sorting_network


@pytest.mark.parametrize("block_size", BLOCK_SIZES)
def test_every_depth_sorts_all_zeros_and_ones(block_size):
    sizes = [(depth, depth) for depth in MODES["word"].depths]
    sizes += [(depth, keep) for depth in (*range(2, 13), 21) for keep in range(1, depth)]
    for depth, keep in [*sizes, (32, 4), (100, 10), (128, 1), (128, 37)]:
        network = sorting_network(depth, keep, block_size)
        assert len(network.outputs) == keep
        assert sorts(network), (depth, keep)


@pytest.mark.parametrize(("keep", "block_size"), [(8, 2), (8, 4), (4, 2)])
def test_the_check_notices_any_block_that_is_turned_round(keep, block_size):
    network = sorting_network(8, keep, block_size)
    for number, block in enumerate(network.blocks):
        top = len(block.inputs) - 1
        turned = block._replace(outputs={top - rank: wire for rank, wire in block.outputs.items()})
        blocks = (*network.blocks[:number], turned, *network.blocks[number + 1 :])
        assert not sorts(dataclasses.replace(network, blocks=blocks))


def test_sizes_are_batchers_and_the_top_keys_take_fewer():
    networks = [sorting_network(*sizes, 2) for sizes in [(8, 8), (16, 16), (32, 4), (32, 1)]]
    assert [(len(n.blocks), n.clocks) for n in networks] == [(19, 6), (63, 10), (96, 12), (31, 5)]
