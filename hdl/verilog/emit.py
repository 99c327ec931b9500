"""From a core to one self-contained Verilog file."""

import itertools
from typing import NamedTuple

from amaranth import Elaboratable, Signal
from amaranth.hdl import Fragment

from ...golden.errors import Refusal
from ...host.notice import announced
from ..base.core import Core
from .design import Design, Port
from .folding import Folder
from .header import header_lines
from .lookahead import register_enables
from .lowering import Lowering
from .netlist import Bits
from .ports import Pinout
from .printer import Printer
from .simplify import simplify

OPENING = ("`resetall", "`timescale 1ns / 1ps", "`default_nettype none", "")
CLOSING = ("endmodule", "", "`resetall", "")


class Checks(NamedTuple):
    """Verilog with properties, and the wires of those of each kind: `assert`, `assume`, `cover`."""

    verilog: str
    wires: dict[str, list[str]]


class Translation:
    """Any design with one clock as a Verilog module. The first of its `pins` is the clock."""

    def __init__(
        self,
        design: Elaboratable,
        top: str,
        pins: dict[str, Signal],
        ports: dict[str, Port],
        *,
        header: tuple[str, ...] = (),
        lookahead: bool = True,
    ) -> None:
        self.top, self.ports = top, ports
        self.lowering = Lowering(Fragment.get(design, None).prepare(list(pins.values())))
        self.netlist = self.lowering.netlist
        self._folder = Folder(self.netlist)
        outputs = tuple(itertools.chain(*self.netlist.outputs.values()))
        simplify(self._folder, outputs)
        #: The enables that were given registers of their own, each with its register.
        self.ahead = register_enables(self._folder, outputs) if lookahead else {}
        self._printer = Printer(top, ports, self.netlist)
        self._lines = [*header, *OPENING, *self._printer.module()]
        self.verilog = "\n".join([*self._lines, *CLOSING])
        #: The cells that `verilog` declares.
        self.variables = dict(self._printer.names.variables)

    def with_properties(self) -> Checks:
        """The same lines, then the design's properties and the logic that only they read.

        The further lines drive nothing that the others read. Call this at most once.
        """
        printer, properties = self._printer, self.netlist.properties
        simplify(self._folder, tuple(check.bit for check in properties), printer.declared)
        named = {printer.names.identifier(check.name): check for check in properties}
        roots: dict[str, Bits] = {name: (check.bit,) for name, check in named.items()}
        lines = printer.logic(roots, "The properties.", "wire")
        lines += [f"    always @* {check.kind} ({name});" for name, check in named.items()]
        wires = {
            kind: [name for name, check in named.items() if check.kind == kind]
            for kind in ("assert", "assume", "cover")
        }
        return Checks("\n".join([*self._lines, *lines, *CLOSING]), wires)


def translate(core: Core) -> Translation:
    """The same configuration gives the same bytes, with no path or date in them."""
    pinout = Pinout(core)
    top = core.config.top
    if top in pinout.ports:
        raise Refusal(f"--name {top!r} is the name of one of the core's ports: choose another")
    header = (*header_lines(core, pinout.ports), "")
    lookahead = getattr(core, "lookahead", True)
    return Translation(pinout, top, pinout.pins, pinout.ports, header=header, lookahead=lookahead)


def emit(core: Core) -> Design:
    """A core's Verilog, with what its manifest says."""
    with announced(f"Generating {core.config.top}, which is large.", after=5):
        module = translate(core)
    return Design(
        core.config,
        module.verilog,
        module.ports,
        core.latency,
        core.interval,
        core.notes,
        core.facts,
    )
