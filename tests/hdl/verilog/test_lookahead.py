import pytest
from amaranth import Module, Signal


@pytest.mark.parametrize(
    ("width", "from_port", "registered"), [(12, False, True), (11, False, False), (12, True, False)]
)
def test_a_wide_enable_of_flags_becomes_a_register(translated, width, from_port, registered):
    m = Module()
    data = Signal(width)
    valid = Signal()
    going = Signal()
    held = Signal(width, reset_less=True)
    m.d.sync += [going.eq(data[0]), valid.eq(data[1])]
    with m.If(going & (data[2] if from_port else valid)):
        m.d.sync += held.eq(data)
    verilog = translated(m, [data], {"y": held}).verilog
    assert ("_enable) held <= data;" in verilog) == registered
