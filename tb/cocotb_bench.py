"""The cocotb bench. On AXI4-Stream, cocotbext-axi drives the input and receives the output.
It writes and reads the registers too, if there are any.

It reads job.json, and leaves trace.bin for the scoreboard.
"""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from .bus import Bus, Field, Words, to_integers
from .cocotb_registers import Processor
from .plans import brief_script
from .player import play
from .script import Run, Script, Sink
from .trace import Recorder, Seen


class Pins:
    """The core's ports. Every clock edge passes through `edge`, which records it."""

    def __init__(self, dut: Any, bus: Bus) -> None:
        self.dut, self.bus, self.recorder = dut, bus, Recorder(bus)
        self.control = {role: dut[port] for role, port in bus.control.items()}

    def reset(self, active: bool) -> None:
        self.control["rst"].value = int(active != self.bus.framed)

    async def edge(self) -> Seen:
        await RisingEdge(self.control["clk"])
        levels = {role: str(handle.value) for role, handle in self.control.items()}
        seen, word = Seen.RESET if (levels["rst"] == "1") != self.bus.framed else Seen(0), 0
        for flag in (Seen.I_VALID, Seen.I_READY, Seen.O_VALID, Seen.O_READY):
            level = levels.get(str(flag.name).lower(), "1")
            seen |= {"0": Seen(0), "1": flag}.get(level, Seen.UNKNOWN_CONTROL)
        for field in self.bus.outputs if Seen.O_VALID in seen else ():
            try:
                word |= int(str(self.dut[field.port].value), 2) << 8 * field.start
            except ValueError:
                seen |= Seen.UNKNOWN_WORD
        self.recorder.edge(seen, word)
        return seen


@cocotb.test()
async def regression(dut: Any) -> None:
    job = json.loads(Path("job.json").read_text())
    stimulus = resolve_name(job["stimulus"])(resolve_name(job["config"])(**job["options"]))
    script = brief_script(Bus.of(job["manifest"], stimulus), stimulus, job["seed"])
    pins = Pins(dut, script.bus)
    Clock(pins.control["clk"], 10, "ns").start(start_high=False)
    try:
        await (_drive_axis if script.bus.framed else _drive_bare)(pins, script)
    finally:
        Path("trace.bin").write_bytes(pins.recorder.records)


async def _drive_bare(pins: Pins, script: Script) -> None:
    player = play(script)
    with contextlib.suppress(StopIteration):
        drive = next(player)
        while True:
            pins.reset(drive.reset)
            pins.control["i_valid"].value = int(drive.valid)
            for field in script.bus.inputs:
                pins.dut[field.port].value = (drive.word >> 8 * field.start) % (1 << field.width)
            seen = await pins.edge()
            drive = player.send((Seen.I_READY in seen, Seen.O_VALID in seen))


async def _drive_axis(pins: Pins, script: Script) -> None:
    rng, bus, dut = np.random.default_rng(script.seed), script.bus, pins.dut
    dut.s_axis_tvalid.value = dut.m_axis_tready.value = 0
    source = sink = processor = None
    for run in script.runs:
        pins.reset(True)
        for _ in range(run.reset_clocks):
            await pins.edge()
        pins.reset(False)
        if source is None or sink is None:  # Not before the first reset, as they refuse an X.
            common = {"clock": dut.aclk, "reset": dut.aresetn, "reset_active_level": False}
            source = AxiStreamSource(
                AxiStreamBus.from_prefix(dut, "s_axis"), byte_lanes=1, **common
            )
            sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), byte_lanes=1, **common)
            processor = Processor(dut, bus, rng) if bus.registers else None
        source.clear()
        sink.clear()
        words = bus.input_words([transaction.inputs for transaction in run.transactions], rng)
        for data, user in _packets(bus.inputs, words):
            source.send_nowait(AxiStreamFrame(data, tuser=user))
        await _pace(pins, script, run, words, source, sink, processor, rng)
        if run.reset_after is None:
            received = [sink.recv_nowait(compact=False) for _ in range(sink.count())]
            expected = bus.output_words([transaction.expected for transaction in run.transactions])
            packets = [(list(frame.tdata), frame.tuser or None) for frame in received]
            if packets != list(_packets(bus.outputs, expected)):
                raise AssertionError("cocotbext-axi received other packets than the model gives")


async def _pace(
    pins: Pins,
    script: Script,
    run: Run,
    words: Words,
    source: Any,
    sink: Any,
    processor: Processor | None,
    rng: np.random.Generator,
) -> None:
    """Pause the source and the sink, and change the settings, until the run ends or hangs."""
    settings = {
        pins.dut[field.port]: to_integers(words[:, field.span], field.width).tolist()
        for field in script.bus.inputs
        if field.name.startswith("cfg_") and not processor
    }
    if processor:
        processor.start(words[: run.inputs])
    inputs, outputs = run.inputs, run.outputs if run.reset_after is None else 0
    taken, given, waited, timeout, seen = 0, 0, 0, script.timeout, Seen(0)
    while (taken < inputs or given < outputs) and waited < timeout:
        for port, values in settings.items():
            port.value = values[min(taken, len(values) - 1)]
        source.pause = rng.random() < run.gaps
        if processor:
            await FallingEdge(pins.control["clk"])  # By now the source has put up its next word.
            offered = taken + int(pins.control["i_valid"].value)
            source.pause |= not processor.allows(offered, taken)
        stalls = {Sink.PATTERN: rng.random() < 0.4, Sink.AFTER_VALID: Seen.O_VALID not in seen}
        sink.pause = stalls.get(run.sink, False)
        seen = await pins.edge()
        takes, gives = Seen.I_VALID | Seen.I_READY in seen, Seen.O_VALID | Seen.O_READY in seen
        waited = 0 if takes or (gives and given < outputs) else waited + 1
        taken, given = taken + takes, given + gives
    sink.pause = False
    for _ in range(script.settle if run.reset_after is None else 0):
        await pins.edge()


def _packets(
    fields: tuple[Field, ...], words: Words
) -> Iterator[tuple[list[int], list[int] | None]]:
    """The `tdata` and the `tuser` of each packet that `tlast` ends."""
    lines = {field.name: to_integers(words[:, field.span], field.width) for field in fields}
    start = 0
    for stop in (np.flatnonzero(lines["last"]) + 1).tolist():
        user = lines["user"][start:stop].tolist() if "user" in lines else None
        yield lines["data"][start:stop].tolist(), user
        start = stop
