"""A processor that sets a core's registers in the cocotb bench, with cocotbext-axi's master."""

import itertools
from typing import Any

import cocotb
import numpy as np
from cocotb.triggers import RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp

from .bus import Bus, Words, to_integers
from .registers import RegisterWord

UNMAPPED = 0xFC


class Processor:
    """Commits each frame's settings during the frame before it, with pauses on every channel."""

    def __init__(self, dut: Any, bus: Bus, rng: np.random.Generator) -> None:
        assert bus.registers is not None
        self._bus, self._map, self._rng, self._clock = bus, bus.registers, rng, dut.aclk
        lite = AxiLiteBus.from_prefix(dut, "s_axil")
        self._master = AxiLiteMaster(lite, dut.aclk, dut.aresetn, reset_active_level=False)
        write, read = self._master.write_if, self._master.read_if
        for channel in (write.aw_channel, write.w_channel, write.b_channel, read.r_channel):
            channel.set_pause_generator(itertools.cycle((rng.random(37) < 0.3).tolist()))
        self._taken = self._released = 0

    def start(self, words: Words) -> None:
        """Serve the input words that follow a reset."""
        self._taken = self._released = 0
        cocotb.start_soon(self._serve(words))

    def allows(self, word: int, taken: int) -> bool:
        """Whether the input word of this index may be offered, now that `taken` have passed."""
        self._taken = taken
        return word < self._released

    async def _serve(self, words: Words) -> None:
        fields = {f.name: to_integers(words[:, f.span], f.width) for f in self._bus.inputs}
        if (bit := self._bus.start_bit) is None:
            starts = np.flatnonzero(np.append(1, fields["last"][:-1]))
        else:
            starts = np.flatnonzero(words[:, bit // 8] >> bit % 8 & 1)
        committed, previous = self._map.resets, -1
        for word in self._map.words:
            await self._expect(word.offset, word.of(committed))
        for start in starts.tolist():
            self._released = start
            while self._taken <= previous:
                await RisingEdge(self._clock)
            wanted, previous = {name: int(fields[name][start]) for name in committed}, start
            if wanted != committed or self._rng.random() < 0.25:
                await self._commit(committed := wanted)
        self._released = len(words)

    async def _commit(self, settings: dict[str, int]) -> None:
        for word in self._map.words:
            await self._write(word, word.of(settings))
        await self._master.write_dword(self._map.commit, 1)
        # These must change nothing until the next commit.
        word = self._map.words[self._rng.integers(len(self._map.words))]
        await self._write(word, ~word.of(settings) % (1 << 32))
        await self._master.write_dword(UNMAPPED, 0xFFFF_FFFF)
        for offset in (word.offset, self._map.commit):
            # For no bytes at an unaligned address, the master makes one write with no strobe.
            await self._master.write(offset + 1, b"")
        await self._expect(word.offset, ~word.of(settings) % (1 << word.bits))
        await self._expect(int(self._rng.choice([UNMAPPED, self._map.commit])), 0)

    async def _write(self, word: RegisterWord, value: int) -> None:
        """In one piece, or in two with byte strobes."""
        data, split = value.to_bytes(4, "little"), int(self._rng.choice([0, 0, 1, 2, 3]))
        for offset, piece in ((split, data[split:]), (0, data[:split])):
            if piece and (await self._master.write(word.offset + offset, piece)).resp:
                raise AssertionError(f"a write to {word.offset:#x} was not answered with OKAY")

    async def _expect(self, offset: int, value: int) -> None:
        answer = await self._master.read(offset, 4)
        found = int.from_bytes(answer.data, "little")
        if (answer.resp, found) != (AxiResp.OKAY, value):
            raise AssertionError(f"the register at {offset:#x} reads {found}, not {value}")
