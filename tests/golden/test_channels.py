import numpy as np
import pytest
from scipy import ndimage

from rankcore.golden import Refusal, rank_filter
from rankcore.golden.channels import each_channel, whole_rounds


def test_each_column_is_filtered_alone():
    samples = np.random.default_rng(0).integers(0, 99, (30, 3))
    expected = ndimage.rank_filter(samples, 1, (5, 1), mode="mirror")
    assert (each_channel(rank_filter, samples, 5, rank=1, border="mirror") == expected).all()


@pytest.mark.parametrize("shape", [(6,), (6, 0), (2, 3, 1)])
def test_samples_without_columns_are_refused(shape):
    with pytest.raises(Refusal):
        each_channel(rank_filter, np.zeros(shape), 3)


def test_only_a_short_round_is_filled_up():
    assert whole_rounds(np.arange(4), 3, -8).tolist() == [[0, 1, 2], [3, -8, -8]]
    assert whole_rounds(np.arange(4), 2, -8).tolist() == [[0, 1], [2, 3]]
