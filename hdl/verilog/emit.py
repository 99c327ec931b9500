"""From a core to a Verilog file."""

import itertools
from typing import NamedTuple

from amaranth import Elaboratable, Signal
from amaranth.hdl import Fragment

from ...golden.errors import Refusal
from ...host.notice import announced
from ..base.core import Core
from .buses import gather_buses
from .design import Design, Port
from .folding import Folder
from .header import header_lines
from .layout import comment
from .lookahead import register_enables
from .lowering import Lowering
from .netlist import Bit, Bits
from .ports import Pinout
from .printer import Printer
from .simplify import simplify

OPENING = ("`resetall", "`timescale 1ns / 1ps", "`default_nettype none", "")
CLOSING = ("", "`resetall", "")


class Place(NamedTuple):
    """A bit of the Verilog: the name that yosys gives its wire, and its offset from the lowest."""

    name: str
    offset: int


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
        ram_modules: bool = False,
    ) -> None:
        self.top, self.ports = top, ports
        self.lowering = Lowering(Fragment.get(design, None).prepare(list(pins.values())))
        self.netlist = self.lowering.netlist
        folder = Folder(self.netlist)
        outputs = tuple(itertools.chain(*self.netlist.outputs.values()))
        simplify(folder, outputs)
        #: The enables that were given registers of their own, each with its register.
        self.ahead = register_enables(folder, outputs)
        gather_buses(self.netlist, outputs)
        printer = Printer(top, ports, self.netlist, ram_modules)
        self.verilog = "\n".join([*header, *OPENING, *printer.module(), "endmodule", *CLOSING])
        self.rams = tuple(printer.rams.values())
        #: With `ram_modules`, the modules that `verilog` has instances of.
        self.ram_verilog = _ram_file(top, printer.ram_modules()) if ram_modules else None
        #: The cells that `verilog` declares.
        self.variables = printer.names.variables
        self._on_buses = {
            bit: copy
            for cell in self.variables
            if cell.kind == "bus"
            for bit, copy in zip(self.netlist.resolve(cell.lanes[0]), cell.out, strict=True)
        }

    def nets(self, signal: Signal) -> Bits | None:
        """The netlist's bits for a signal, of which 0 and 1 are constants. None if it is unused."""
        bits = self.lowering.source.signals.get(signal)
        return None if bits is None else self.netlist.resolve(tuple(bits))

    def locate(self, bit: Bit) -> Place | None:
        """Where the Verilog has a bit of the netlist.

        None if the bit is a constant, was dropped, or is folded into an expression. A memory's
        bits are its columns.
        """
        (bit,) = self.netlist.resolve((bit,))
        for net in (bit, self._on_buses.get(bit, bit)):
            if net > 1 and (variable := self.variables.get(self.netlist.driver[net])):
                return Place(variable.name, self.netlist.offset[net])
        return None


def _ram_file(top: str, modules: list[list[str]]) -> str:
    if not modules:
        return f"// {top} has no RAM.\n"
    header = comment(
        f"The RAMs of {top}, made by rankcore. You may put a macro in place of the body of any "
        "module. Then check the result: `rankcore verify` takes this file and the core's, each "
        "after a --verilog."
    )
    return "\n".join([*header, "", *OPENING, "\n\n".join(map("\n".join, modules)), *CLOSING])


def translate(core: Core, ram_modules: bool = False) -> Translation:
    """The same configuration gives the same bytes, with no path or date in them."""
    pinout = Pinout(core)
    top = core.config.top
    if top in pinout.ports:
        raise Refusal(f"--name {top!r} is the name of one of the core's ports: choose another")
    header = (*header_lines(core, pinout.ports, ram_modules), "")
    return Translation(
        pinout, top, pinout.pins, pinout.ports, header=header, ram_modules=ram_modules
    )


def emit(core: Core, ram_modules: bool = False) -> Design:
    """A core's Verilog, with what its manifest says. With `ram_modules`, RAMs are modules."""
    with announced(f"Generating {core.config.top}, which is large.", after=5):
        module = translate(core, ram_modules)
    return Design(
        core.config,
        module.verilog,
        module.ports,
        core.latency,
        core.interval,
        core.notes,
        core.facts,
        module.rams,
        module.ram_verilog,
    )
