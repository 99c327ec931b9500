import dataclasses

import pytest

from rankcore.golden.configs.median import MedianConfig
from rankcore.synth.rows import Row


@pytest.fixture
def make_row():
    """A valid row of an iCE40 report, with some keys changed."""

    def make(**changes):
        figures = {"lc": 100, "bram": 0, "fmax_mhz": 105.0}
        figures |= {name: changes.pop(name) for name in figures.keys() & changes.keys()}
        row = Row(
            core="median",
            target="ice40",
            device="hx8k",
            top="m",
            options=MedianConfig(window=9, arch="ranks").options(),
            requested={},
            latency=4,
            interval=1,
            seeds=3,
            figures=figures,
            tools={"yosys": "1"},
        )
        return dataclasses.replace(row, **changes)

    return make
