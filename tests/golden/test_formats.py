import numpy as np
import pytest

from rankcore.golden.formats import SampleFormat


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("width", [1, 5])
def test_keys_count_up_from_the_least_whole_number(width, signed):
    sample = SampleFormat(width, signed)
    low, high = sample.range
    assert [sample.key_of(number) for number in range(low, high + 1)] == list(range(1 << width))


@pytest.mark.parametrize(
    "sample", [SampleFormat(64), SampleFormat(64, True), SampleFormat(64, float_type="double")]
)
def test_keys_come_back_as_their_bits_in_arrays_and_alone(sample):
    bits = np.array([0, 1, 1 << 63, (1 << 63) - 1, (1 << 64) - 1], np.uint64)
    assert sample.to_key(bits).tolist() == [sample.to_key(each) for each in bits.tolist()]
    assert sample.from_key(sample.to_key(bits)).tolist() == bits.tolist()
