"""Runs the cocotb bench.

cocotb's own runner needs make for Verilator, and leaves its children behind on Ctrl-C, so the
simulators are started here, with the environment that cocotb documents.
"""

import dataclasses
import json
import os
import re
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import find_libpython
from cocotb_tools import config as cocotb_config

from ..hdl.verilog.design import Design
from ..hdl.verilog.naming import with_default_name
from ..host.process import LOG_TAIL, ToolFailure, run_tool
from ..tb.scoreboard import Mismatch, check_trace
from ..tb.script import Script
from ..tb.trace import Trace
from . import icarus, verilator
from .dut import Dut

#: The environment variables that cocotb reads, with their older spellings.
_SETTINGS = re.compile(
    r"(COCOTB|GPI|PYGPI)_.*|MODULE|TESTCASE|TOPLEVEL(_LANG)?|RANDOM_SEED|COVERAGE(_RCFILE)?"
)


def cosimulate(dut: Dut, script: Script, simulator: str) -> str:
    """Run `tb.cocotb_bench` on the brief script, check it, and return a line on what it did."""
    if not script.runs:
        return "The cocotb bench did not run: at this size one frame is too slow for it."
    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython.find_libpython()
    if libpython is None:
        return "The cocotb bench did not run: it needs this Python's shared library, libpython."
    design = dataclasses.replace(with_default_name(dut.design), verilog=dut.verilog_for(simulator))
    job = {
        "config": _import_path(design.config),
        "stimulus": _import_path(dut.stimulus),
        "options": dataclasses.asdict(design.config),
        "manifest": design.manifest(),
        "seed": script.seed,
    }
    # The user's own cocotb settings are meant for their benches, not for ours.
    environment: dict[str, str | None] = dict.fromkeys(filter(_SETTINGS.fullmatch, os.environ))
    environment |= {
        "GPI_USERS": f"{libpython};{cocotb_config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "COCOTB_TOPLEVEL": design.top,
        "COCOTB_TEST_MODULES": "rankcore.tb.cocotb_bench",
        "COCOTB_RESULTS_FILE": "results.xml",
        "COCOTB_LOG_LEVEL": "WARNING",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(simulator == "verilator")),
    }
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        folder = Path(scratch)
        (folder / "job.json").write_text(json.dumps(job))
        command = _icarus(dut, folder) if simulator == "icarus" else _verilator(design)
        log = run_tool(command, folder, env=environment, check=False).stdout[-LOG_TAIL:]
        if not (folder / "results.xml").exists() or not (folder / "trace.bin").exists():
            raise ToolFailure(f"the cocotb bench did not finish:\n{log}")
        trace = Trace.read(folder / "trace.bin", script.bus)
        timing = not script.bus.registers  # The master's random pauses hold frames up.
        try:
            outputs = sum(map(len, check_trace(script, trace, timing=timing)))
        except Mismatch as error:
            raise Mismatch(f"in the cocotb bench, {error}") from None
        results = ElementTree.parse(folder / "results.xml")
        faults = [*results.iter("failure"), *results.iter("error"), *results.iter("skipped")]
        if faults or results.find(".//testcase") is None:
            raise Mismatch(f"the cocotb bench failed:\n{log}")
    through = ", through cocotbext-axi's source and sink" if script.bus.framed else ""
    through += ", and its AXI4-Lite master" * bool(script.bus.registers)
    return f"{outputs:,} more outputs are right in the cocotb bench{through}."


def _import_path(instance: object) -> str:
    """How the simulator's own Python process finds the class of an object."""
    return f"{type(instance).__module__}:{type(instance).__qualname__}"


def _icarus(dut: Dut, folder: Path) -> list[str | Path]:
    sources = {"core.v": dut.verilog_for("icarus")}
    program = icarus.build(sources, folder, dut.bus.top, dut.is_systemverilog)
    return ["vvp", "-n", "-m", cocotb_config.lib_entry("vpi", "icarus"), program, "-none"]


def _verilator(design: Design) -> list[str | Path]:
    ports = (f'public_flat_rw -module "{design.top}" -var "{port}"\n' for port in design.ports)
    sources = {
        "ports.vlt": "`verilator_config\n" + "".join(ports),
        "core.v": design.verilog,
        "main.cpp": (cocotb_config.share_dir / "lib/verilator/verilator.cpp").read_text("utf-8"),
    }
    libraries = str(cocotb_config.libs_dir)
    link = ["-Xlinker", "-rpath", "-Xlinker", libraries, "-L", libraries, "-lcocotbvpi_verilator"]
    options = ["--vpi", "--top-module", design.top]
    return [
        verilator.build(sources, options, runtime=["verilated_vpi", "verilated_dpi"], link=link)
    ]
