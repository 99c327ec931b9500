"""A self-checking bench in plain Verilog, for any simulator."""

import dataclasses

from ..tb.harness import portable_files
from ..tb.plans import regression_script
from .dut import Dut


def testbench_files(dut: Dut, stem: str, seed: int = 0) -> dict[str, str]:
    """The texts of `<stem>.v` and of its vectors, by file name. They belong in one folder."""
    bus = dataclasses.replace(dut.bus, top=dut.design.top)  # It is for the user's own file.
    return portable_files(regression_script(bus, dut.stimulus, seed), stem)
