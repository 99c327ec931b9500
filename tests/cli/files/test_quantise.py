import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rankcore.cli.files import quantise, read_recording, write_recording
from rankcore.golden.errors import Refusal


@pytest.mark.parametrize(
    ("values", "samples", "width", "signed"),
    [
        ([0, 0], [0, 0], 1, False),
        ([0.0, -0.0], [0, 0], 1, False),
        ([255, 0], [255, 0], 8, False),
        ([256], [256], 9, False),
        ([-1, 0], [-1, 0], 1, True),
        ([-128, 127], [-128, 127], 8, True),
        ([-128, 128], [-128, 128], 9, True),
        ([1000.0, 3.0], [1000, 3], 10, False),
        ([3.5, -1.25, 9.0], [350, -125, 900], 11, True),
        (np.float32([0.1, 0.7]), [1, 7], 3, False),
        ([1e-12, 2.5e-12], [10, 25], 5, False),
        (np.uint64([2**64 - 1]), [2**64 - 1], 64, False),
        ([-(2**63), 5], [-(2**63), 5], 64, True),
    ],
)
def test_exact_scaling_with_the_fewest_bits(values, samples, width, signed):
    values = np.asarray(values)
    result = quantise(values)
    assert (result.samples.tolist(), result.width, result.signed) == (samples, width, signed)
    restored = result.restore(result.samples)
    assert (restored.tolist(), restored.dtype) == (values.tolist(), values.dtype)


@pytest.mark.parametrize("values", [[300, 1], [300.0, 1.0], [-129, 0], [-1, 128]])
def test_integers_are_never_clipped(values):
    with pytest.raises(Refusal, match=r"--width 8 is too narrow.*give --width 9"):
        quantise(np.array(values), 8)


def test_signed_takes_a_bit_more():
    assert quantise(np.array([255]), signed=True).width == 9
    with pytest.raises(Refusal, match="65 signed bits"):
        quantise(np.uint64([2**63]), signed=True)


def test_a_narrow_width_rounds_decimals_and_says_by_how_much():
    result = quantise(np.array([3.5, -1.26, 9.0]), 8)
    assert result.samples.tolist() == [35, -13, 90]
    assert result.notes == [
        "Quantised to 8 bits: one count is 0.1, and the largest rounding error is 0.04."
    ]


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(["f2", "f4", "f8"]).flatmap(
        lambda kind: arrays(kind, 4, elements={"allow_nan": False, "allow_infinity": False})
    ),
    st.none() | st.integers(1, 64),
)
def test_any_floats_fit_and_keep_their_order(values, width):
    try:
        result = quantise(values, width)
    except Refusal:
        assert (values == np.round(values)).all()
        return
    counts = result.samples[np.argsort(values)].tolist()
    low = -(1 << result.width - 1) if result.signed else 0
    assert counts == sorted(counts)
    assert low <= counts[0] <= counts[-1] < low + (1 << result.width)
    restored = result.restore(result.samples)
    assert np.isfinite(restored).all()
    if not any("Quantised" in note for note in result.notes):
        assert restored.tolist() == values.tolist()


def test_cval_has_its_say_in_the_scale_and_the_width():
    result = quantise(np.array([1.5, 2.0]), cval=-10.25)
    assert (result.samples.tolist(), result.to_sample(-10.25)) == ([150, 200], -1025)
    assert (result.width, result.signed) == (12, True)
    narrow = quantise(np.uint8([1, 2]), cval=-3)
    assert narrow.restore(np.array([-3, 1])).tolist() == [-3, 1]
    for cval in (0.5, float("nan"), float("inf"), 10**400):
        with pytest.raises(Refusal, match="--cval"):
            quantise(np.array([1, 2]), cval=cval)


def test_decimals_with_more_digits_than_a_double_come_back_whole(tmp_path):
    lines = ["1234567890123456.78", "1234567890123456.79", "0.01"]
    (tmp_path / "in.csv").write_text("\n".join(lines))
    result = quantise(read_recording(tmp_path / "in.csv").values)
    assert result.samples.tolist() == [123456789012345678, 123456789012345679, 1]
    write_recording(tmp_path / "out.csv", result.restore(result.samples))
    written = (tmp_path / "out.csv").read_text().split()[1:]
    assert np.array(written, np.longdouble).tolist() == np.array(lines, np.longdouble).tolist()
