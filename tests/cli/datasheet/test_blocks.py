import itertools

import numpy as np
import pytest

from rankcore.cli.cores import CORES
from rankcore.cli.datasheet.blocks import BlockDiagram


def holds(outer, inner):
    below, right = inner.y + inner.height, inner.x + inner.width
    starts_within = outer.x < inner.x and outer.y < inner.y
    return starts_within and right < outer.x + outer.width and below < outer.y + outer.height


def are_apart(a, b):
    return a.x + a.width < b.x or a.y + a.height < b.y


@pytest.mark.parametrize("core", CORES)
def test_the_outermost_stages_add_up_to_the_latency_and_no_boxes_cross(core):
    for seed in range(5):
        config = CORES[core].stimulus.random_config(np.random.default_rng(seed))
        hardware = CORES[core].hardware(config)
        diagram = BlockDiagram.of(hardware.datapath, "in", "out")
        for a, b in itertools.combinations(diagram.boxes, 2):
            assert holds(a, b) or holds(b, a) or are_apart(a, b) or are_apart(b, a)
        clocks = [label for label in diagram.labels if label.kind == "clocks"]
        edge = max(label.x for label in clocks)
        outermost = [label.text.split()[0] for label in clocks if label.x == edge]
        assert sum(int(count.replace(",", "")) for count in outermost) == hardware.latency
