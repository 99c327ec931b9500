"""The unfinished count and the thermometer codes, for every input."""

import pytest
from amaranth import Cat, Module, Signal
from amaranth.sim import Simulator

from rankcore.hdl.parts.select import position_of
from rankcore.hdl.parts.tally import Tally
from rankcore.hdl.parts.thermometer import from_first, from_place


def outputs(build, width, inputs):
    m, given = Module(), Signal(width)
    result, seen = build(m, given), []

    async def bench(ctx):
        for value in inputs:
            ctx.set(given, value)
            seen.append(ctx.get(Cat(result)))

    simulator = Simulator(m)
    simulator.add_testbench(bench)
    simulator.run()
    return seen


@pytest.mark.parametrize(("bits", "width", "group"), [(1, 1, 3), (8, 4, 3), (9, 2, 3), (10, 4, 6)])
def test_a_tally_counts_modulo_its_width(bits, width, group):
    def build(m, given):
        return Tally.of(given, width).compressed(m, "first", group).total(m, "total")

    every = range(1 << bits)
    assert outputs(build, bits, every) == [value.bit_count() % (1 << width) for value in every]


@pytest.mark.parametrize("length", [1, 4, 5, 21])
def test_codes_are_set_from_a_place_up(length):
    places = range(length + 1)
    codes, hot = [(1 << length) - (1 << n) for n in places], [1 << n for n in places]
    assert outputs(lambda m, v: from_place(m, v, length, "c"), length.bit_length(), places) == codes
    assert outputs(lambda m, v: from_first(m, v[:length], "c"), length + 1, hot) == codes
    assert outputs(lambda m, v: position_of(v), length + 1, hot) == list(places)
