import numpy as np
import pytest

from rankcore.hdl.parts.network import Network


@pytest.mark.parametrize("lanes", range(1, 12))
def test_sorting_by_the_0_1_principle(lanes):
    words = (np.arange(1 << lanes) >> np.arange(lanes)[:, None]) & 1
    network = Network(lanes)
    outputs = network.evaluate(words, network.sort(network.inputs))
    np.testing.assert_array_equal(outputs, np.sort(words, axis=0))


def test_delayed_work_is_shared():
    network = Network()
    (now,) = network.inputs
    recent = network.extreme(True, now, now.older(1))
    assert network.extreme(True, now.older(6), now.older(5)) == recent.older(5)
    assert len(network.nodes) == 1
