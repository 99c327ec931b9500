"""Runs a script in Amaranth's simulator. That is the last resort, as it never sees the Verilog."""

import contextlib
from pathlib import Path
from typing import Any

from amaranth import Cat, ClockDomain, Const, Module, Signal, Value
from amaranth.sim import Simulator

from ..hdl.base.core import Core
from ..tb.bus import Bus, Field
from ..tb.player import Drive, play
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
        if bus.registers and field.name in core.settings:
            continue
        port = getattr(core if field.name in core.settings else core.i.payload, field.name)
        m.d.comb += port.eq(_value_bits(i_word, field))
    for field in bus.outputs:
        port = o_word.bit_select(8 * field.start, field.width)  # A sign extends into the padding.
        bits = port if field.signed else _value_bits(o_word, field)
        m.d.comb += bits.eq(core.o.payload[field.name])
    seen = Cat(domain.rst, i_valid, Value.cast(core.i.ready), core.o.valid, o_ready, Const(0, 1))
    controls = Cat(domain.rst, i_valid, o_ready, i_word)
    recorder = Recorder(bus)
    master = _Master(core, bus) if bus.registers else None

    async def bench(context: Any) -> None:
        player = play(script)
        with contextlib.suppress(StopIteration), (folder / "trace.bin").open("wb") as trace:
            drive = next(player)
            while True:
                waits = master.holds_up(context, drive) if master else False
                valid = drive.valid and not waits
                context.set(controls, drive.reset | valid << 1 | drive.ready << 2 | drive.word << 3)
                flags = context.get(seen)
                recorder.edge(flags, context.get(o_word))
                trace.write(recorder.records)
                recorder.records.clear()
                await context.tick()
                drive = player.send(
                    (valid and bool(flags & Seen.I_READY), bool(flags & Seen.O_VALID))
                )

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    with simulator.write_vcd(str(folder / "waves.vcd")) if waves else contextlib.nullcontext():
        simulator.run()


def _value_bits(word: Signal, field: Field) -> Value:
    """The bits of a field in a whole word, without its padding."""
    return Cat(word.bit_select(8 * field.start + offset, width) for offset, width in field.pieces)


class _Master:
    """Writes each frame's settings to the registers, as the Verilog socket does."""

    def __init__(self, core: Core, bus: Bus) -> None:
        assert bus.registers is not None
        self._core, self._bus, self._map = core, bus, bus.registers
        self._committed, self._after_last = self._map.resets, True
        self._writes: list[tuple[int, int]] = []

    def holds_up(self, context: Any, drive: Drive) -> bool:
        """Drive the slave for one clock, and say whether the offered word has to wait."""
        fields = {f.name: (drive.word >> 8 * f.start) % (1 << f.width) for f in self._bus.inputs}
        offered = {name: fields[name] for name in self._committed}
        start_bit = self._bus.start_bit
        first = self._after_last if start_bit is None else drive.word >> start_bit & 1
        if drive.reset:
            self._committed, self._after_last, self._writes = self._map.resets, True, []
        elif drive.valid and first and offered != self._committed:
            self._committed, self._writes = offered, list(self._map.writes(offered))
        slave, waits = self._core.s_axil, bool(self._writes)
        address, data = self._writes[0] if waits else (0, 0)
        levels = {"awaddr": address, "wdata": data, "awvalid": waits, "wvalid": waits}
        for name, level in (levels | {"wstrb": 0xF, "bready": 1}).items():
            context.set(getattr(slave, name), level)
        if waits and context.get(slave.awready):
            self._writes.pop(0)
        elif drive.valid and not (waits or drive.reset) and context.get(self._core.i.ready):
            self._after_last = bool(fields["last"])
        return waits
