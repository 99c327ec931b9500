import numpy as np
import pytest
from scipy import ndimage

from rankcore.golden import Cfar2dConfig, cfar2d_detect
from rankcore.golden.families import FAMILIES
from rankcore.hdl.cfar.threshold import rule_of
from rankcore.hdl.cfar2d.centre import CellUnderTest, MapPeaks
from rankcore.hdl.cfar2d.entry import WrapLines
from rankcore.hdl.cfar2d.lines import SomeLines, line
from rankcore.hdl.cfar2d.ranks import BeatenReferences, RankedReference
from rankcore.hdl.cfar2d.sums import WindowMean

ICE40 = FAMILIES["ice40"]
CELLS = np.random.default_rng(0).integers(8, size=(7, 9))
ROW, COLUMN = np.indices(CELLS.shape)


def above(age):
    return np.pad(CELLS, ((age, 0), (0, 0)))[: len(CELLS)]


def run_map(run_stage, stage, rows=1, **more):
    """Send the fields that the stage takes, for each cell of the map."""
    fields = {"first": COLUMN == 0, "last": COLUMN == 8, "start": ROW + COLUMN == 0, "data": CELLS}
    fields |= {line(age): above(age) for age in range(8)}
    fields["references"] = sum(above(age) << 3 * (rows - 1 - age) for age in range(rows))
    fields |= more
    columns = {n: np.broadcast_to(fields.get(n, 0), CELLS.shape).ravel() for n in stage.takes}
    return {
        n: np.reshape(v, (-1, len(v) // 7 if len(v) % 9 else 9))
        for n, v in run_stage(stage, **columns).items()
    }


def test_some_lines(run_stage):
    got = run_map(run_stage, SomeLines(3, [1, 4], line_words=10))
    assert np.array_equal(list(got.values()), [above(0), above(1), above(4)])


@pytest.mark.parametrize(
    ("train", "guard", "shape"),
    [
        ("1x2", "1", "box"),
        ("2", "0", "cross"),
        ("0x2", "0x1", "box"),
        ("2x0", "0", "box"),
        ("1x0", "0x2", "cross"),
    ],
)
def test_the_mean(run_stage, train, guard, shape):
    mask = Cfar2dConfig(train=train, guard=guard, shape=shape).footprint
    (lines, columns), sums = mask.shape, ndimage.correlate(CELLS, mask.astype(int))
    got = run_map(run_stage, WindowMean(3, mask, 9, ICE40))["noise"][lines - 1 :, columns - 1 :]
    assert np.array_equal(
        got, sums[lines // 2 : 7 - lines // 2, columns // 2 : 9 - columns // 2] // mask.sum()
    )


@pytest.mark.parametrize("k", [3, None])
def test_the_rank(run_stage, k):
    mask = Cfar2dConfig(train="1", guard="0").footprint
    got = run_map(run_stage, RankedReference(3, mask, k, ICE40), rows=3, k=3)["noise"]
    assert np.array_equal(got[2:], ndimage.rank_filter(CELLS, 2, footprint=mask)[1:-1, 1:-1])


def test_counting_and_peaks(run_stage):
    config = Cfar2dConfig(train="1x2", guard="0", width=3, scale=1.1, k=6)
    counting = BeatenReferences(rule_of(config), config.footprint, config.rank)
    got = run_map(run_stage, counting, rows=3)["above"][2:, 4:]
    assert np.array_equal(got, cfar2d_detect(CELLS, config).detect[1:-1, 2:-2])
    peaks = cfar2d_detect(CELLS + 1, Cfar2dConfig(train="1x2", guard="0", scale=1e-3, peaks=True))
    got = run_map(run_stage, MapPeaks(3, config.reach, ICE40))["peak"][2:, 4:]
    assert got.any()
    assert np.array_equal(got, peaks.detect[1:-1, 2:-2])


@pytest.mark.parametrize("clocks", [0, 100], ids=["in registers", "in RAM"])
def test_the_cell_under_test_drains_from_the_last_line(run_stage, clocks):
    stage = CellUnderTest(3, (1, 2), ("pass", "pass"), clocks, ICE40, counts_lines=True)
    got = run_map(run_stage, stage)
    assert np.array_equal(got["data"], CELLS[:-1])
    assert np.array_equal(got["tested"], ((ROW > 0) & (abs(COLUMN - 4) <= 2))[:-1])


def test_wrapped_lines_keep_their_maps_settings(run_stage):
    stage = WrapLines(3, 2, 4, {"k": 2}, ICE40)
    inputs = {"data": [7, 1, 2, 3, 5], "start": [1, 1, 0, 0, 0], "last": [0, 0, 0, 1, 1]}
    got = run_stage(stage, **inputs, k=[1, 2, 3, 3, 3])
    assert got["data"] == [2, 3, 1, 2, 3, 1, 2, 5, 5, 5, 5, 5]
    assert (np.flatnonzero(got["start"]).tolist(), got["k"][0]) == ([0], 2)
