import numpy as np
import pytest

from rankcore.golden.cfar_factor import cheapest, signed_digits


def test_signed_digits_sum_to_the_number_and_start_positive():
    for number in range(1, 3000):
        digits = signed_digits(number)
        assert sum(sign << shift for shift, sign in digits) == number
        assert digits[0][1] == 1
        assert len(digits) <= min(number.bit_count(), number.bit_length() // 2 + 2)


def test_any_factor_is_met_within_a_fifth_of_a_percent():
    for factor in np.geomspace(1e-6, 1e15, 500).tolist():
        assert cheapest(factor, stated=False).value == pytest.approx(factor, rel=0.002)
        assert factor <= cheapest(factor, stated=True).value < 1.002 * factor


@pytest.mark.parametrize(
    ("factor", "fixed"),
    [(6.0, (6, 0)), (2.5, (5, 1)), (1001.0, (1001, 0)), (1 + 2**-16, (65537, 16))],
)
def test_a_stated_binary_fraction_is_exact(factor, fixed):
    assert cheapest(factor, stated=True) == fixed
