import numpy as np
import pytest

from rankcore.golden.families import FAMILIES
from rankcore.hdl.stages.counting import CompareWindow, CountBelow

WIDTH = 3


def steps(taps, count):
    """Random steps, and for each full window whether each tap is below the threshold."""
    rng = np.random.default_rng(0)
    rows = rng.integers(1 << WIDTH, size=(len(taps), count))
    threshold = rng.integers(1 << WIDTH, size=count)
    column = sum(row << WIDTH * n for n, row in enumerate(rows))
    full = max(age for ages in taps for age in ages)
    below = [
        [
            row[now - age] < threshold[now]
            for row, ages in zip(rows, taps, strict=True)
            for age in ages
        ]
        for now in range(full, count)
    ]
    return {"column": column, "threshold": threshold}, full, np.array(below)


@pytest.mark.parametrize("family", ["ice40", "xilinx", "asic"])
@pytest.mark.parametrize(
    "taps",
    [[[0, 1, 2, 6, 7, 8]], [[1], [], [0, 2]], [[0, 1, 120, 121]]],
    ids=["guards", "rows", "a gap in RAM"],
)
def test_each_tap_is_compared_with_the_present_threshold(run_stage, taps, family):
    inputs, full, below = steps(taps, taps[-1][-1] + 50)
    got = run_stage(CompareWindow(WIDTH, taps, FAMILIES[family], recall=0), **inputs)
    assert got["below"][full:] == (below @ (1 << np.arange(below.shape[1]))).tolist()
    assert got["recalled"][full:] == (np.roll(inputs["column"], taps[0][0]) % 8)[full:].tolist()


def test_a_sample_is_recalled_from_its_difference(run_stage):
    inputs, full, _ = steps([range(5)], 50)
    got = run_stage(CompareWindow(WIDTH, [range(5)], FAMILIES["ice40"], recall=2), **inputs)
    assert got["recalled"][full:] == inputs["column"][full - 2 : -2].tolist()


def test_the_count_has_its_head_start(run_stage):
    taps = [range(9), [0, 1, 7, 8], range(9)]
    inputs, full, below = steps(taps, 60)
    got = run_stage(CountBelow(WIDTH, taps, FAMILIES["ice40"], plus=5), **inputs)["count"]
    assert got[full:] == (below.sum(axis=1) + 5).tolist()
