"""A self-checking bench in plain Verilog, for any simulator."""

from ..hdl.verilog.design import Design
from ..tb.harness import portable_files
from ..tb.plans import regression_script
from .cores import traffic_for
from .replay import bus_of


def testbench_files(design: Design, stem: str, seed: int = 0) -> dict[str, str]:
    """The texts of `<stem>.v` and of its vectors, by file name. They belong in one folder."""
    return portable_files(regression_script(bus_of(design), traffic_for(design.config), seed), stem)
