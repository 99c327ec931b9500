import pytest

from rankcore.hdl.median2d.zero_one import is_checkable, selects_rank
from rankcore.hdl.parts.network import Network


@pytest.mark.parametrize("rank", range(6))
def test_only_the_right_output_of_a_sorter_passes(rank):
    network = Network(6)
    singles = [[tap] for tap in network.inputs]
    verdicts = [selects_rank(network, singles, tap, rank) for tap in network.sort(network.inputs)]
    assert verdicts == [place == rank for place in range(6)]


def test_a_merge_passes_only_on_sorted_groups():
    network = Network(6)
    groups = [network.inputs[:3], network.inputs[3:]]
    output = network.merge(*groups)[2]
    assert selects_rank(network, groups, output, 2)
    assert not selects_rank(network, [[tap] for tap in network.inputs], output, 2)


@pytest.mark.parametrize("is_max", [False, True])
def test_an_input_from_outside_the_window_fails(is_max):
    network = Network(2)
    assert not selects_rank(
        network, [network.inputs[:1]], network.extreme(is_max, *network.inputs), 0
    )


def test_large_checks_are_quick_only_near_the_extremes():
    assert is_checkable(961, 1, 0) and is_checkable(961, 1, 960) and is_checkable(5, 5, 12)
    assert not is_checkable(49, 1, 24) and not is_checkable(63, 63, 1984)
