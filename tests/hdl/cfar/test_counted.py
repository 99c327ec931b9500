import itertools

import pytest

from rankcore.golden.cfar_factor import FixedPoint
from rankcore.hdl.cfar.counted import CompareReferences, CountBeaten, Verdict
from rankcore.hdl.cfar.threshold import Rule


def test_the_centre_is_compared_with_both_sides(run_stage, window, cells):
    stage, centres = (
        CompareReferences(window, Rule(4, FixedPoint(1, 0), window.family)),
        cells[::-1],
    )
    beaten = run_stage(stage, level=cells, data=centres, past_reach=[1] * 30)["beaten"]
    for step in range(8, 30):
        bits = [cells[step - age] < centres[step] for age in (0, 1, 2, 6, 7, 8)]
        assert beaten[step] == sum(bit << n for n, bit in enumerate(bits))


@pytest.mark.parametrize("edges", [False, True])
@pytest.mark.parametrize(("method", "rank"), [("os", 0), ("os", 3), ("osgo", 1), ("osso", 2)])
def test_counting_agrees_with_ranking(run_stage, window, method, rank, edges):
    cases = list(itertools.product(range(64), [(1, 1), (1, 0), (0, 1)][: 3 if edges else 1]))
    above = run_stage(
        CountBeaten(window, method, rank, edges),
        beaten=[bits for bits, _ in cases],
        leading_whole=[whole[0] for _, whole in cases],
        lagging_whole=[whole[1] for _, whole in cases],
    )["above"]
    for (bits, whole), found in zip(cases, above, strict=True):
        # A beaten cell is 0 and any other 1, so the centre is above an estimate of 0.
        sides = [[~bits >> 3 * side + n & 1 for n in range(3)] for side in (0, 1) if whole[side]]
        if method == "os":
            estimate = sorted(itertools.chain(*sides))[rank // (3 - len(sides))]
        else:
            estimate = (max if method == "osgo" else min)(sorted(side)[rank] for side in sides)
        assert found == (estimate == 0)


def test_a_verdict_needs_every_condition(run_stage, window):
    stage = Verdict(Rule(4, FixedPoint(1, 0), window.family, signed=True), peaks=False)
    found = run_stage(stage, data=[0, 8, 15], above=[1, 0, 1], tested=[0, 1, 1])
    assert found == {"data": [8, 0, 7], "detect": [0, 0, 1]}
