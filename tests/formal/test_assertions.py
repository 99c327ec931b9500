"""A quick part of `python -m bench.assertions`."""

import re
from pathlib import Path

import pytest

from bench import assertions
from bench.measure import configs_of
from rankcore.cli.cores import CORES
from rankcore.formal.assertions import symbiyosys
from rankcore.golden.configs.sorter import MODES


@pytest.mark.parametrize("name", [assertions.HOST, "ready_does_nothing_without_valid"])
def test_a_core_and_its_slave_are_proved_and_a_valid_that_waits_for_ready_is_not(name):
    met, line = assertions.attempt(name)
    assert met, line


def test_every_core_and_mode_is_covered_and_every_assertion_has_a_fault():
    configs = [configs_of(command)[0] for command in assertions.COMMANDS]
    assert {config.core for config in configs} == set(CORES)
    assert {config.mode for config in configs if config.core == "sorter"} == set(MODES)
    text = "".join(file.read_text() for file in Path(symbiyosys.__file__).parent.glob("*.sv"))
    labels = re.findall(r"(\w+):\s+assert\b", text)
    assert len(labels) == text.count("assert (")
    assert set(labels) == {name.rpartition(".")[2] for name in assertions.FAULTS}
