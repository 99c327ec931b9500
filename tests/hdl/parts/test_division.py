import pytest
from amaranth import ClockDomain, Module, Signal
from amaranth.sim import Simulator

from rankcore.golden.families import ICE40
from rankcore.hdl.parts.division import Divider

WIDTH = 5


@pytest.mark.parametrize("at_run_time", [False, True])
@pytest.mark.parametrize("divisor", [1, 2, 3, 7, 10, 19, 24, 31])
def test_every_mean_is_the_exact_floor(divisor, at_run_time):
    m = Module()
    m.domains.sync = ClockDomain()
    totals = range(divisor * (2**WIDTH - 1) + 1)
    divider = Divider(WIDTH, divisor, ICE40, at_run_time)
    total = Signal(divider.bits)
    by = Signal(divisor.bit_length(), init=divisor) if at_run_time else divisor
    mean, latency = divider.build(m, total, by), divider.clocks
    seen = []

    async def bench(context):
        for value in [*totals, *[0] * latency]:
            context.set(total, value)
            seen.append(context.get(mean))
            await context.tick()

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert seen[latency:] == [value // divisor for value in totals]
