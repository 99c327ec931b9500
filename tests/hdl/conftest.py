import numpy as np
import pytest
from amaranth import ClockDomain, Module
from amaranth.sim import Simulator


def _run_stage(stage, gaps=0.3, settings=None, tail=None, **columns):
    """Send one stage the transfers in `columns`, with gaps, and return its outputs by field.

    If the stage is in step with its input, every output must come after exactly its latency.
    """
    m = Module()
    m.domains.sync = ClockDomain()
    m.submodules.stage = stage
    count, rng = len(next(iter(columns.values()))), np.random.default_rng(0)
    outputs, taken, given = {name: [] for name in stage.gives}, [], []

    async def bench(ctx):
        for name, value in (settings or {}).items():
            ctx.set(stage.port(name), value)
        if stage.waits:
            ctx.set(stage.o.ready, 1)
        clock, left, valid = 0, stage.latency + (40 if tail is None else tail), False
        while left:
            rested = not taken or clock >= taken[-1] + stage.spacing
            valid = valid or (len(taken) < count and rested and rng.random() >= gaps)
            ctx.set(stage.i.valid, valid)
            for name, column in columns.items():
                ctx.set(stage.i.payload[name], int(column[len(taken)]) if valid else 0)
            if valid and ctx.get(stage.i.ready):
                taken.append(clock)
                valid = False
            if ctx.get(stage.o.valid):
                given.append(clock)
                for name, values in outputs.items():
                    values.append(ctx.get(stage.o.payload[name]))
            await ctx.tick()
            clock, left = clock + 1, left - (len(taken) == count)
            assert clock < 100_000, "the stage hung"

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    if stage.in_step and stage.interval == 1:
        assert given == [clock + stage.latency for clock in taken]
    return outputs


@pytest.fixture
def run_stage():
    return _run_stage
