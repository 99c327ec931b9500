import math

import ml_dtypes
import numpy as np
import pytest

from rankcore.golden.formats import FLOAT_WIDTHS, SampleFormat
from rankcore.tb.samples import special_floats

TYPES = {"half": "f2", "bfloat16": ml_dtypes.bfloat16, "single": "f4", "double": "f8"}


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


def total_order(sample, bits):
    """IEEE 754, 5.10, from a float's value: NaNs lie outside, by their payloads, and -0 < +0."""
    sign = -1 if bits >> sample.width - 1 else 1
    with np.errstate(invalid="ignore"):
        value = float(np.array(bits, f"u{sample.width // 8}").view(TYPES[sample.float_type]))
    if math.isnan(value):
        return sign, sign * (bits % (1 << sample.width - 1)), 0
    return 0, value, sign


@pytest.mark.parametrize("name", TYPES)
def test_floats_are_in_total_order(name):
    sample = SampleFormat(FLOAT_WIDTHS[name], float_type=name)
    drawn = np.random.default_rng(0).integers(1 << sample.width, size=2000, dtype=np.uint64)
    bits = np.concatenate([drawn, special_floats(sample)])
    ordered = sample.from_sortable(np.sort(sample.to_sortable(bits)))
    assert ordered.tolist() == sorted(bits.tolist(), key=lambda each: total_order(sample, each))
    assert sample.from_floats(sample.to_floats(bits)).tolist() == bits.tolist()


@pytest.mark.parametrize(
    ("name", "number", "bits"),
    [
        ("half", 0.1, 0x2E66),
        ("half", 1e5, 0x7C00),
        ("bfloat16", 3.14159, 0x4049),
        ("bfloat16", "-nan", 0xFFC0),
        ("single", "-0.0", 0x8000_0000),
        ("double", "-inf", 0xFFF << 52),
    ],
)
def test_numbers_round_to_their_published_bits(name, number, bits):
    assert SampleFormat(FLOAT_WIDTHS[name], float_type=name).sample_of(number) == bits


def test_the_special_floats_have_every_class():
    sample = SampleFormat(16, float_type="half")
    shown = {str(each) for each in sample.to_floats(special_floats(sample))}
    assert {"0.0", "-0.0", "6e-08", "-6e-08", "inf", "-inf", "nan"} < shown
