"""The thesis's properties and theorems. Where one is false as printed, so says a counterexample."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rankcore.golden.analysis.matrix import median_matrix
from rankcore.golden.analysis.root import find_root, pass_bound
from rankcore.golden.analysis.structure import CONSTANT, EDGE, find_structure
from rankcore.golden.median import rank_filter

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
halves = st.integers(1, 4)
signals = (
    st.sampled_from([1, 3, 100])
    .flatmap(lambda top: st.lists(st.integers(0, top), min_size=1, max_size=40))
    .map(np.array)
)
#: A table for the values 0 to 100 that never falls.
rising_maps = st.lists(st.integers(0, 5), min_size=101, max_size=101).map(np.cumsum)
signs = st.sampled_from([1, -1])


def median(signal, half):
    return rank_filter(signal, 2 * half + 1)


def is_root(signal, half):
    return np.array_equal(median(signal, half), signal)


def is_monotonic(signal):
    return (np.diff(signal) >= 0).all() or (np.diff(signal) <= 0).all()


def is_lomo(signal, m):
    return all(is_monotonic(signal[start : start + m]) for start in range(len(signal)))


def runs(values):
    return [(value, len(list(run))) for value, run in itertools.groupby(values)]


@st.composite
def column_sums(draw):
    half = draw(halves)
    signal = np.r_[draw(signals), draw(st.permutations(range(2 * half)))]
    return half, median_matrix(signal, 2 * half + 1).column_sums


@seeded
@given(signals, halves, st.integers(-9, 9))
def test_scaling_commutes(signal, half, factor):
    assert np.array_equal(median(factor * signal, half), factor * median(signal, half))


def test_negative_scaling_needs_an_odd_window():
    assert rank_filter([0, -1], 2).tolist() != (-rank_filter([0, 1], 2)).tolist()


@seeded
@given(signals, halves, st.integers(-1000, 1000))
def test_an_offset_commutes(signal, half, offset):
    assert np.array_equal(median(signal + offset, half), median(signal, half) + offset)


@seeded
@given(signals, halves, st.integers(1, 9))
def test_a_delay_commutes(signal, half, delay):
    delayed = np.pad(signal, (delay, 0), mode="edge")
    assert np.array_equal(median(delayed, half)[delay:], median(signal, half))


def test_superposition_fails():
    first, second = np.array([0, 1, 0, 0]), np.array([0, 0, 1, 0])
    assert not (median(first, 1) + median(second, 1)).any()
    assert median(first + second, 1).tolist() == [0, 1, 1, 0]


@seeded
@given(signals, halves, rising_maps, signs)
def test_theorem_3_1_monotone_maps_commute(signal, half, table, sign):
    assert np.array_equal(median(sign * table[signal], half), sign * table[median(signal, half)])


@seeded
@given(signals, st.integers(0, 50), signs)
def test_theorem_3_2_a_monotonic_signal_is_a_root_of_every_window(signal, half, sign):
    assert is_root(sign * np.sort(signal), half)


@seeded
@given(signals, halves, st.data())
def test_theorem_2_1_lomo_m_is_a_root_up_to_k_of_m_minus_2(levels, half, data):
    signal = levels.repeat(half + 1)
    assert is_lomo(signal, half + 2)
    assert is_root(signal, data.draw(st.integers(0, half)))


@seeded
@given(signals, halves, st.integers(0, 3))
def test_theorem_2_2_the_roots_are_exactly_the_lomo_k_plus_2_signals(signal, half, passes):
    for _ in range(passes):
        signal = median(signal, half)
    assert is_root(signal, half) == is_lomo(np.pad(signal, half, mode="edge"), half + 2)


@pytest.mark.parametrize(("half", "period"), [(2, 6), (3, 8)])
def test_theorem_2_3_endless_roots_that_are_nowhere_monotonic_have_two_values(half, period):
    cycles = np.array(list(itertools.product(range(3), repeat=period)))
    windows = np.stack([np.roll(cycles, shift, axis=1) for shift in range(-half, half + 1)])
    steps = np.diff(windows[: half + 1], axis=0)
    monotonic = ((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)).any(axis=1)
    roots = cycles[(np.median(windows, axis=0) == cycles).all(axis=1) & ~monotonic]
    assert {len(set(root)) for root in roots} == {2}


def test_theorem_2_3_is_wrong_that_the_two_values_alternate():
    endless = np.tile([0, 0, 1, 0, 1, 1, 0, 1], 4)
    assert not any(is_monotonic(endless[start : start + 4]) for start in range(8))
    assert np.array_equal(rank_filter(endless, 7, border="valid"), endless[3:-3])


@seeded
@given(signals, halves, st.integers(0, 3))
def test_theorem_2_4_roots_consist_of_neighbourhoods_and_edges(signal, half, passes):
    for _ in range(passes):
        signal = median(signal, half)
    kinds = set(find_structure(signal, 2 * half + 1).kinds)
    assert is_root(signal, half) == (kinds <= {CONSTANT, EDGE})


def test_theorem_2_4_is_wrong_to_leave_out_edges():
    assert is_root([1, 2, 3], 1)
    assert EDGE in find_structure([1, 2, 3], 3).kinds


@seeded
@given(signals, halves)
def test_theorem_2_5_a_root_is_a_root_of_every_smaller_window(signal, half):
    root = find_root(signal, 2 * half + 1).signal
    assert all(is_root(root, smaller) for smaller in range(half + 1))


def test_theorem_2_5_is_wrong_that_the_roots_are_nested_by_pass():
    signal = [0, 1, 0, 1, 0, 1]
    assert not is_root(median(signal, 1), 1)


@seeded
@given(signals, halves, rising_maps, signs)
def test_theorem_3_3_a_monotone_map_of_a_root_is_a_root(signal, half, table, sign):
    assert is_root(sign * table[find_root(signal, 2 * half + 1).signal], half)


def test_theorem_3_3_is_wrong_for_any_sequence():
    assert not is_root(2 * np.array([0, 1, 0]) + 1, 1)


@seeded
@given(signals, halves)
def test_the_bound_on_the_passes_holds(signal, half):
    for _ in range((len(signal) - 1) // 2 if len(signal) % 2 else (len(signal) - 2) // 2):
        signal = median(signal, half)
    assert is_root(signal, half)


@pytest.mark.parametrize("length", range(1, 12))
def test_an_oscillation_reaches_the_bound(length):
    assert find_root(np.arange(length) % 2, 3).passes == pass_bound(length)


@seeded
@given(st.integers(1, 9), st.integers(1, 9))
def test_a_pulse_survives_exactly_if_it_is_wider_than_k(width, half):
    pulse = np.pad(np.ones(width, int), 1)
    assert np.array_equal(median(pulse, half), pulse * (width > half))


@seeded
@given(column_sums())
def test_column_sums_1_total_the_number_of_windows(case):
    half, sums = case
    assert sums.sum() == len(sums) - 2 * half


@seeded
@given(column_sums())
def test_column_sums_2_lie_between_zero_and_the_window(case):
    half, sums = case
    assert sums.min() >= 0 and sums.max() <= 2 * half + 1


@seeded
@given(column_sums())
def test_column_sums_3_of_two_neighbours(case):
    half, sums = case
    assert (sums[1:] + sums[:-1]).max() <= 2 * half + 2


@seeded
@given(column_sums(), st.integers(1, 12))
def test_column_sums_4_of_n_neighbours(case, n):
    half, sums = case
    assert np.convolve(sums, np.ones(n)).max() <= 2 * half + n


@seeded
@given(column_sums())
def test_column_sums_5_a_positive_sum_repeats_at_most_l_over_s_times(case):
    half, sums = case
    for value in set(sums) - {0}:
        assert np.sum(sums == value) <= (len(sums) - 2 * half) // value


@seeded
@given(column_sums())
def test_column_sums_6_a_sum_above_one_repeats_at_most_2k_over_s_minus_1_times_in_a_row(case):
    half, sums = case
    assert all(count <= 2 * half // (value - 1) for value, count in runs(sums) if value > 1)


def test_column_sums_6_is_wrong_as_printed():
    assert median_matrix([0, 2, 1, 0, 2], 3).column_sums.tolist() == [0, 0, 3, 0, 0]
    assert (2 * 1 + 1) // (3 - 1) - 1 == 0


@seeded
@given(column_sums())
def test_column_sums_7_no_window_is_all_zero(case):
    half, sums = case
    assert all(count <= 2 * half for value, count in runs(sums) if value == 0)
