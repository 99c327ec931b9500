"""The manifest's `longest_wait`. Every regression checks that no wait is longer."""

import dataclasses

import numpy as np
import pytest

from bench.measure import configs_of
from rankcore.cli.cores import check, dut_for, generate
from rankcore.golden import MedianConfig
from rankcore.sim.replay import replay
from rankcore.tb.plans import plain_script
from rankcore.tb.scoreboard import Mismatch, longest_wait


@pytest.mark.parametrize(
    "line",
    [
        "median --window 4 --channels 2",
        "median --window 4 --arch heap --border mirror",
        "median --window 4 --arch heap --border hold",
        "median --window 4 --arch pipeheap --border reflect --channels 2",
        "median --window 5 --block linear",
        "median --window 3 --arch histogram --runtime --width 6",
        "median --window 5 --arch fastheap --border valid --runtime",
        "median2d --size 3 --line-width 4",
        "cfar --train 2 --guard 1 --scale 2",
        "cfar --train 2 --guard 0 --scale 2 --runtime",
        "sorter --depth 2",
    ],
)
def test_some_frame_waits_that_long(line):
    (config,) = configs_of(line if "--width" in line else f"{line} --width 2")
    dut = dut_for(config)
    frames = dut.stimulus.frames(np.random.default_rng(0))
    script = plain_script(dut.bus, [dut.stimulus.transaction(frame) for frame in frames])
    seen = longest_wait(script, replay(dut, script, "icarus"))
    assert seen == dut.design.manifest()["longest_wait"]


def test_a_manifest_that_promises_a_clock_too_few_fails():
    design = generate(MedianConfig(window=3, width=1))
    facts = design.facts | {"longest_wait": 1}
    with pytest.raises(
        Mismatch, match="refused for 2 clocks, but the manifest's longest_wait is 1"
    ):
        check(dataclasses.replace(design, facts=facts))


def test_the_header_turns_it_into_the_depth_of_a_fifo():
    def header(**options):
        lines = generate(MedianConfig(window=9, width=1, **options)).verilog.splitlines()
        return " ".join(line.strip("/ ") for line in lines[:30])

    assert "at most 35 clocks" in (slow := header(arch="pipeheap"))
    assert "FIFO of 36 / K words, rounded up: 9 at K = 4" in slow
    assert "FIFO" not in header(arch="ranks", interface="valid")
