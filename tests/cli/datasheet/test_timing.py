import itertools
import re
from xml.etree import ElementTree

import pytest

from rankcore.cli.cores import dut_for
from rankcore.cli.datasheet.timing import COLUMNS, _around, simulate
from rankcore.golden import MedianConfig, rank_filter
from rankcore.tb.scoreboard import Mismatch


def lanes(figure):
    """The values that are written in each lane, by its name."""
    groups = ElementTree.fromstring(figure.svg).iter("g")
    texts = [
        list(each.itertext()) for each in groups if re.search(r"wavelane_\d", each.get("id", ""))
    ]
    return {name: values for name, *values in filter(None, texts)}


def test_the_diagram_shows_the_samples_and_their_medians():
    config = MedianConfig(window=3, width=12, signed=True, interface="valid")
    (figure,) = simulate(dut_for(config)).figures
    shown = lanes(figure)
    samples, results = ([int(text) for text in shown[port]] for port in ("i_data", "o_data"))
    # A value that is held for several clocks is written once.
    medians = [key for key, _ in itertools.groupby(rank_filter(samples, 3, border="valid"))]
    assert len(results) >= 3 and min(samples) < 0
    assert results == medians[: len(results)]
    assert "input at clock 2 completes the result at clock 4" in figure.caption


def test_a_long_window_is_drawn_with_gaps_and_its_idle_clocks_are_counted():
    dut = dut_for(MedianConfig(window=63, width=2))
    timing = simulate(dut)
    start, end = map(int, re.findall(r"clock (\d+)", timing.figures[0].caption))
    assert end - start == dut.design.latency
    assert {"0", str(start), str(end)} <= set(lanes(timing.figures[0])["clock"])
    assert timing.idle == 62  # The border's copies of the first sample and of the last.


def test_a_wrong_core_is_never_drawn(corrupted):
    design = dut_for(MedianConfig(width=2)).design
    with pytest.raises(Mismatch):
        simulate(dut_for(corrupted(design)))


@pytest.mark.parametrize("moments", [[0, 3], [0, 2, 40, 42], [0, 500, 1000]])
def test_the_columns_hold_each_moment_and_mark_each_gap(moments):
    columns = _around(moments, 1000)
    assert len(columns) == COLUMNS and set(moments) <= set(columns)
    assert all(None in pair or pair[1] == pair[0] + 1 for pair in itertools.pairwise(columns))
