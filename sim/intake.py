"""Takes in a user's Verilog: it must compile, and its top must have the ports of the options.

The tool that will run the Verilog is also the one that reads it here. Each tool knows another part
of the language: yosys, for one, stops at much of what simulation models are made of.
"""

import dataclasses
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..golden.errors import Refusal
from ..hdl.verilog.design import Port
from ..hdl.verilog.naming import DISPLACED, modules_in, names_in
from ..host.process import ToolFailure
from ..host.yowasp import run_yosys
from . import icarus, verilator
from .dut import Dut
from .simulators import choose, found_simulators
from .sources import Sources

_LISTED_MODULES = 5
_ERROR = re.compile(r"(?i)^(?!.*\bwarning\b).*\b(error|sorry)\b.*", re.MULTILINE)


class Reading(NamedTuple):
    """What a tool made of the Verilog."""

    ports: dict[str, Port]
    log: str


class _Uncompiled(Refusal):
    """One tool cannot read the Verilog. Another one may."""


def with_sources(dut: Dut, sources: Sources) -> Dut:
    """`dut` with the user's Verilog in place of the generated."""
    modules, top = list(modules_in(sources.text)), dut.design.top
    if top not in modules:
        listed = ", ".join(modules[:_LISTED_MODULES]) + ", ..." * (len(modules) > _LISTED_MODULES)
        remedy = f"give the options that made it, and --name if the top is one of {listed}"
        raise Refusal(f"no module {top} is in {sources}" + f": {remedy}" * bool(modules))
    design = dataclasses.replace(dut.design, verilog=sources.text)
    return dataclasses.replace(dut, design=design, sources=sources)


def check_for_proof(dut: Dut) -> None:
    """Refuse Verilog that yosys cannot read, or in which a module has no body."""
    _check(dut, "yosys", lambda dut, folder: _yosys(dut, folder, "hierarchy -simcheck"))


def check_for_netlist(dut: Dut) -> None:
    """Refuse Verilog that yosys cannot read. It may use the cells of the iCE40."""
    linking = "read_verilog -lib +/ice40/cells_sim.v\nhierarchy -check"
    _check(dut, "yosys", lambda dut, folder: _yosys(dut, folder, linking))


def simulator_for(dut: Dut, requested: str) -> str:
    """`requested`, if it can run this Verilog. `auto` stays if either simulator would do."""
    first = choose(requested, verilog_for="--verilog")
    names = [name for name in _SIMULATORS if name in found_simulators()]
    readings, refusals = {}, []
    for name in names if requested == "auto" else [first]:
        try:
            readings[name] = _check(dut, *_SIMULATORS[name])
        except _Uncompiled as refusal:
            refusals.append(refusal)
    if not readings:
        raise refusals[0]
    # Verilator would ignore the delays, and with them any fault that they cause.
    has_delays = any(re.search(r"%Warning-\w+DLY", reading.log) for reading in readings.values())
    return "auto" if len(readings) > 1 and not has_delays else next(iter(readings))


def _check(dut: Dut, tool: str, read: Callable[[Dut, Path], Reading]) -> Reading:
    assert dut.sources is not None
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        try:
            reading = read(dut, Path(scratch))
        except ToolFailure as error:
            if not error.log:  # The tool itself is missing.
                raise
            reason = dut.sources.failed_include(error.log)
            raise _Uncompiled(reason or _first_error(dut, dut.sources, tool, error.log)) from None
    if reason := dut.sources.failed_include(reading.log):  # Icarus compiles what came before it.
        raise _Uncompiled(reason)
    _compare_ports(dut, dut.sources, reading.ports)
    return reading


def _compare_ports(dut: Dut, sources: Sources, found: dict[str, Port]) -> None:
    def described(port: Port | None) -> str:
        return (
            f"an {port.direction} of {port.width} bit{'s' * (port.width > 1)}" if port else "none"
        )

    wanted, top = dut.design.ports, dut.design.top
    if names := [name for name in wanted | found if wanted.get(name) != found.get(name)]:
        name, start = names[0], modules_in(sources.text)[top]
        state = f"is {described(found[name])}" if name in found else "is missing"
        others = f"; {', '.join(names[1:])} differ{'s' * (len(names) == 2)} too" * (len(names) > 1)
        place = _declaration(sources.text, name, start) if name in found else start
        raise Refusal(
            f"{sources.place(place)}: the port {name} of {top} {state}, but the options give "
            f"{described(wanted.get(name))}{others}"
        )


def _declaration(text: str, port: str, start: int) -> int:
    """Where the module at `start` gives a port its direction."""
    declaring = False
    for name, match, _ in names_in(text[start:]):
        declaring |= name in ("input", "output", "inout")
        if declaring and name == port:
            return start + match.start()
    return start


def _first_error(dut: Dut, sources: Sources, tool: str, log: str) -> str:
    """One line of a tool's log, with the user's file, line and module names."""
    found = _ERROR.search(log)
    line = (found[0] if found else log.strip().partition("\n")[0]).replace("`\\", "`")
    line = re.sub(r"(?i)%?error(-\w+)?: ", "", line, count=1).strip()
    own, default = dut.design.top, dut.bus.top
    line = re.sub(rf"\b{default}({DISPLACED})?\b", lambda name: default if name[1] else own, line)
    if (message := sources.located(line)) == line:
        # yosys gives no line for a module that is missing, but it quotes the name first.
        quoted = re.search(r"`([^']+)'", line)
        uses = (m.start() for name, m, _ in names_in(sources.text) if quoted and name == quoted[1])
        place = next(map(sources.place, uses), str(sources))
        message = f"{place}: {line}"
    return f"{message.rstrip('.')} (from {tool})"


def _icarus(dut: Dut, folder: Path) -> Reading:
    sources = {"core.v": dut.verilog_for("icarus")}
    log = icarus.compile_top(sources, folder, dut.bus.top, dut.is_systemverilog)
    program = (folder / icarus.PROGRAM).read_text(encoding="latin-1")
    scope = re.search(rf'(?m)^\S+ \.scope module, "{dut.bus.top}" [^,\n]*;\n((?: .*\n)*)', program)
    found = re.findall(r'\.port_info \d+ /(\w+) (\d+) "(.*)";', scope[1] if scope else "")
    return Reading({name: Port(way.lower(), int(width)) for way, width, name in found}, log)


def _verilator(dut: Dut, folder: Path) -> Reading:
    options = ["--top-module", dut.bus.top, "-Werror-MODDUP", "-Wwarn-ASSIGNDLY", "-Wwarn-STMTDLY"]
    log = verilator.translate({"core.v": dut.verilog_for("verilator")}, options, folder)
    header = (folder / "Vtop.h").read_text(encoding="latin-1")
    ways = {"IN": "input", "OUT": "output", "INOUT": "inout"}
    found = re.findall(r"VL_(INOUT|IN|OUT)\w*\(&(\w+),(-?\d+),(-?\d+)", header)
    ports = {name: Port(ways[way], abs(int(high) - int(low)) + 1) for way, name, high, low in found}
    return Reading(ports, log)


def _yosys(dut: Dut, folder: Path, linking: str) -> Reading:
    top = dut.bus.top
    # This is all that `resetall means to yosys, but it would count two lines too many for each.
    text = dut.verilog_for("yosys").replace("`resetall", "`default_nettype wire")
    (folder / "core.v").write_text(text, encoding="utf-8")
    script = f"read_verilog -sv core.v\n{linking} -top {top}\ntee -q -o ports.txt portlist {top}"
    log = run_yosys(script, folder)
    listed = (folder / "ports.txt").read_text(encoding="utf-8")
    found = re.findall(r"(?m)^(\w+) \[(-?\d+):(-?\d+)\] (.*)", listed)
    ports = {name: Port(way, abs(int(high) - int(low)) + 1) for way, high, low, name in found}
    return Reading(ports, log)


#: Icarus comes first: it knows X and delays.
_SIMULATORS = {"icarus": ("Icarus Verilog", _icarus), "verilator": ("Verilator", _verilator)}
