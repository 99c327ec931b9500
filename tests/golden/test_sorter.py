import numpy as np
import pytest

from rankcore.golden import Refusal, merge_order, packet_order, window_order, word_order


@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint64])
def test_orders_equal_pythons_stable_sort(descending, dtype):
    limits = np.iinfo(dtype)
    values = np.array([limits.min, limits.min + 1, 5, limits.max - 1, limits.max], dtype=dtype)
    keys = np.random.default_rng(1).choice(values, 30)

    def in_order(positions):
        return sorted(positions, key=lambda n: int(keys[n]), reverse=descending)

    assert packet_order(keys, 40, descending=descending).tolist() == in_order(range(30))
    assert packet_order(keys, 7, descending=descending).tolist() == in_order(range(30))[:7]
    windows = [in_order(range(start, start + 7)) for start in range(24)]
    assert window_order(keys, 7, descending=descending).tolist() == windows
    runs = [n for start in range(0, 30, 7) for n in in_order(range(start, min(start + 7, 30)))]
    assert merge_order(keys, 7, descending=descending).tolist() == runs
    words = [
        [n - start for n in in_order(range(start, start + 6))[:4]] for start in range(0, 30, 6)
    ]
    assert word_order(keys.reshape(5, 6), 4, descending=descending).tolist() == words


def test_a_short_frame_has_no_window():
    assert window_order([3, 1], 3).shape == (0, 3)


def test_a_depth_of_zero_is_refused():
    with pytest.raises(Refusal, match="--depth 0"):
        packet_order([1], 0)
