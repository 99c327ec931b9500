import pytest
from amaranth import Module, Signal

from rankcore.cli.cores import CORES, check
from rankcore.golden import MedianConfig
from rankcore.hdl.verilog.emit import emit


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


def test_a_core_may_do_without_and_behaves_the_same():
    config = MedianConfig(window=7, arch="ranks")
    ahead, plain = (CORES["median"].hardware(config) for _ in range(2))
    ahead.lookahead, plain.lookahead = True, False
    designs = emit(ahead), emit(plain)
    assert designs[0].verilog.count(" reg ") > designs[1].verilog.count(" reg ")
    for design in designs:
        check(design)
