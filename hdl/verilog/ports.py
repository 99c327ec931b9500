"""A core's streams under the port names that users wire up."""

from typing import Any

from amaranth import ClockDomain, Elaboratable, Module, Signal
from amaranth.lib.wiring import Out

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
        self._stream(source, core.i, self._input, self._output)
        self._stream(sink, core.o, self._output, self._input)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.domains.sync = self._domain
        m.submodules.core = self.core
        m.d.comb += self._links
        return m

    def _stream(self, prefix: str, stream: Any, forward: Any, backward: Any) -> None:
        forward(prefix + "valid", stream.valid)
        if not stream.signature.always_ready:
            backward(prefix + "ready", stream.ready)
        for field in stream.payload.shape().members:
            value = stream.payload[field]
            padding = -len(value) % 8 if field == "data" and self.core.config.framed else 0
            forward(prefix + field, value, padding)

    def _input(self, name: str, value: Any, padding: int = 0) -> None:
        self._links.append(value.eq(self._pin(name, "input", len(value) + padding)))

    def _output(self, name: str, value: Any, padding: int = 0) -> None:
        self._links.append(self._pin(name, "output", len(value) + padding).eq(value))

    def _pin(self, name: str, direction: str, width: int) -> Signal:
        self.pins[name] = Signal(width, name=name)
        self.ports[name] = Port(direction, width)
        return self.pins[name]
