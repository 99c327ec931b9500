import numpy as np
import pytest

from rankcore.hdl.engines.network import window_network


@pytest.mark.parametrize("window", range(1, 13))
def test_every_rank_by_the_0_1_principle(window):
    words = (np.arange(1 << window)[:, None] >> np.arange(window)) & 1
    for rank in range(window):
        network, outputs = window_network(window, (rank,))
        (stream,) = network.evaluate(words.reshape(1, -1), outputs)
        np.testing.assert_array_equal(stream[window - 1 :: window], np.sort(words)[:, rank])


@pytest.mark.parametrize("rank", [0, 999])
def test_an_extreme_takes_a_logarithm_of_comparators(rank):
    network, outputs = window_network(1000, (rank,))
    assert len(network.needed(outputs)) == 10
