"""A script in Amaranth's own simulator: the last resort, as it never sees the Verilog."""

import contextlib
from pathlib import Path
from typing import Any

from amaranth import Cat, ClockDomain, Const, Module, Signal, Value
from amaranth.sim import Simulator

from ..hdl.core import Core
from ..tb.player import play
from ..tb.script import Script
from ..tb.trace import Recorder, Seen


def replay_natively(core: Core, script: Script, folder: Path, waves: bool) -> None:
    """Write trace.bin, and waves.vcd if asked, as replay.v would."""
    bus = script.bus
    m = Module()
    m.domains.sync = domain = ClockDomain()
    m.submodules.core = core
    i_word, o_word = Signal(8 * bus.input_bytes), Signal(8 * bus.output_bytes)
    i_valid, o_ready = Signal(), Signal()
    m.d.comb += core.i.valid.eq(i_valid)
    if bus.framed:
        m.d.comb += core.o.ready.eq(o_ready)
    for field in bus.inputs:
        port = getattr(core if field.name in core.settings else core.i.payload, field.name)
        m.d.comb += port.eq(i_word.bit_select(8 * field.start, field.width))
    for field in bus.outputs:
        m.d.comb += o_word.bit_select(8 * field.start, field.width).eq(core.o.payload[field.name])
    seen = Cat(domain.rst, i_valid, Value.cast(core.i.ready), core.o.valid, o_ready, Const(0, 1))
    controls = Cat(domain.rst, i_valid, o_ready, i_word)
    recorder = Recorder(bus)

    async def bench(context: Any) -> None:
        player = play(script)
        with contextlib.suppress(StopIteration), (folder / "trace.bin").open("wb") as trace:
            drive = next(player)
            while True:
                context.set(
                    controls, drive.reset | drive.valid << 1 | drive.ready << 2 | drive.word << 3
                )
                flags = context.get(seen)
                recorder.edge(flags, context.get(o_word))
                trace.write(recorder.records)
                recorder.records.clear()
                await context.tick()
                drive = player.send((bool(flags & Seen.I_READY), bool(flags & Seen.O_VALID)))

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    with simulator.write_vcd(str(folder / "waves.vcd")) if waves else contextlib.nullcontext():
        simulator.run()
