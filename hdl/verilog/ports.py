"""A core's streams under the port names that users wire up."""

from typing import Any

from amaranth import Cat, ClockDomain, Elaboratable, Module, Signal
from amaranth.lib.wiring import Out

from ...golden.ports import Stream
from ..base.core import Core
from ..base.register_file import AXI_LITE
from .design import Port

AXIS_NAMES = ("aclk", "aresetn", "s_axis_t", "m_axis_t")
BARE_NAMES = ("clk", "rst", "i_", "o_")


class Pinout(Elaboratable):
    """The top level. `pins` holds a signal, and `ports` a description, for each port in order."""

    def __init__(self, core: Core) -> None:
        self.core = core
        self.pins: dict[str, Signal] = {}
        self.ports: dict[str, Port] = {}
        self._links: list[Any] = []
        self._domain = ClockDomain("sync")
        framed = core.config.framed
        clock, reset, source, sink = AXIS_NAMES if framed else BARE_NAMES
        self._input(clock, self._domain.clk)
        reset_pin = self._pin(reset, "input", 1)
        self._links.append(self._domain.rst.eq(~reset_pin if framed else reset_pin))
        if core.config.registers:
            for name, member in AXI_LITE.members.items():
                connect = self._input if member.flow == Out else self._output
                connect(f"s_axil_{name}", getattr(core.s_axil, name))
        else:
            for name in core.settings:
                self._input(name, getattr(core, name))
        self._stream(source, core.i, core.config.ports.input, "input")
        self._stream(sink, core.o, core.config.ports.output, "output")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.domains.sync = self._domain
        m.submodules.core = self.core
        m.d.comb += self._links
        return m

    def _stream(self, prefix: str, stream: Any, declared: Stream, direction: str) -> None:
        forward, backward = self._input, self._output
        if direction == "output":
            forward, backward = backward, forward
        forward(prefix + "valid", stream.valid)
        if not stream.signature.always_ready:
            backward(prefix + "ready", stream.ready)
        self._data(prefix + "data", stream.payload.data, declared, direction)
        for field in stream.payload.shape().members:
            if field != "data":
                forward(prefix + field, stream.payload[field])

    def _data(self, name: str, value: Any, declared: Stream, direction: str) -> None:
        framed = self.core.config.framed
        pin = self._pin(name, direction, declared.data_port_width(framed))
        pieces = [pin[offset : offset + width] for offset, width in declared.data_pieces(framed)]
        # With the padding all at the top, an assignment drops it, or extends the sign into it.
        bits = pin if len(pieces) == 1 else Cat(pieces)
        self._links.append(value.eq(bits) if direction == "input" else bits.eq(value))

    def _input(self, name: str, value: Any) -> None:
        self._links.append(value.eq(self._pin(name, "input", len(value))))

    def _output(self, name: str, value: Any) -> None:
        self._links.append(self._pin(name, "output", len(value)).eq(value))

    def _pin(self, name: str, direction: str, width: int) -> Signal:
        self.pins[name] = Signal(width, name=name)
        self.ports[name] = Port(direction, width)
        return self.pins[name]
