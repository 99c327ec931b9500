import pytest
from amaranth import ClockDomain, Signal

from rankcore.hdl.verilog.design import Port
from rankcore.hdl.verilog.emit import Translation


@pytest.fixture
def translated():
    """The `Translation` of a module, with `clk`, `rst`, these inputs and these outputs."""

    def translate(m, inputs, outputs, **options):
        m.domains.sync = sync = ClockDomain()
        pins = {signal.name: signal for signal in (sync.clk, sync.rst, *inputs)}
        ports = {name: Port("input", len(signal)) for name, signal in pins.items()}
        for name, value in outputs.items():
            pins[name], ports[name] = Signal(len(value), name=name), Port("output", len(value))
            m.d.comb += pins[name].eq(value)
        return Translation(m, "printed", pins, ports, **options)

    return translate
