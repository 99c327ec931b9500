"""Run-time settings as registers behind an AXI4-Lite slave."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.configs.settings import Setting
from ..parts.registers import wire

ADDRESS_BITS, WORD_BYTES = 8, 4

#: AXI4-Lite as its master sees it.
AXI_LITE = wiring.Signature(
    {
        "awaddr": Out(ADDRESS_BITS),
        "awprot": Out(3),
        "awvalid": Out(1),
        "awready": In(1),
        "wdata": Out(8 * WORD_BYTES),
        "wstrb": Out(WORD_BYTES),
        "wvalid": Out(1),
        "wready": In(1),
        "bresp": In(2),
        "bvalid": In(1),
        "bready": Out(1),
        "araddr": Out(ADDRESS_BITS),
        "arprot": Out(3),
        "arvalid": Out(1),
        "arready": In(1),
        "rdata": In(8 * WORD_BYTES),
        "rresp": In(2),
        "rvalid": In(1),
        "rready": Out(1),
    }
)


class Register(NamedTuple):
    """One entry of the map. Beyond 32 bits it goes on in the following words."""

    offset: int  # In bytes.
    width: int
    reset: int


class RegisterFile(wiring.Component):
    """An AXI4-Lite slave. Writes go to shadow registers, and a commit makes them the settings.

    It has the port `bus`, and an output `cfg_NAME` for each setting. Reads give back the shadows. A
    commit copies them all in one clock, before its response. Every response is OKAY: an address
    with no register reads as 0 and ignores writes. An access takes three clocks, and all outputs
    are registers. It costs two flip-flops for each bit of a setting, and one word for reading.
    """

    bus: Any

    # As with its core, one that is made only to be asked about is no mistake.
    _MustUse__silence = True

    def __init__(self, settings: Sequence[Setting]) -> None:
        self._settings = settings
        self.map = {"commit": Register(0, 1, 0)}
        offset = WORD_BYTES
        for setting in settings:
            self.map[setting.name] = Register(offset, setting.width, setting.nominal)
            offset += -(-setting.width // (8 * WORD_BYTES)) * WORD_BYTES
        outputs = {each.port: Out(each.width, init=each.nominal) for each in settings}
        super().__init__({"bus": In(AXI_LITE), **outputs})

    def elaborate(self, platform: object) -> Module:
        m, bus = Module(), self.bus
        # Ready rises for one clock, once a whole request waits and the last response has gone.
        writing, reading = Signal(name="writing"), Signal(name="reading")
        m.d.comb += [bus.awready.eq(writing), bus.wready.eq(writing), bus.arready.eq(reading)]
        m.d.sync += [
            writing.eq(bus.awvalid & bus.wvalid & ~writing & ~bus.bvalid),
            bus.bvalid.eq(writing | bus.bvalid & ~bus.bready),
            reading.eq(bus.arvalid & ~reading & ~bus.rvalid),
            bus.rvalid.eq(reading | bus.rvalid & ~bus.rready),
        ]

        shadows, words = [], {}
        for setting in self._settings:
            offset, width, reset = self.map[setting.name]
            shadows.append(shadow := Signal(width, init=reset, name=f"{setting.name}_shadow"))
            for index, low in enumerate(range(0, width, 8 * WORD_BYTES), offset // WORD_BYTES):
                words[index] = shadow[low : low + 8 * WORD_BYTES]

        def written(index: int) -> Value:
            address: Value = bus.awaddr
            return writing & (address[2:] == index)

        # A write with no strobe writes no byte. A width converter makes one for the unused half
        # of a wider word, so a 64-bit master's write to 0x04 may arrive with such a write to 0x00.
        committing = written(self.map["commit"].offset // WORD_BYTES) & bus.wstrb.any()
        with m.If(wire(m, committing, "committing")):
            m.d.sync += Cat(getattr(self, s.port) for s in self._settings).eq(Cat(shadows))
        for index, word in words.items():
            with m.If(written(index)):
                for low in range(0, len(word), 8):
                    with m.If(bus.wstrb[low // 8]):
                        m.d.sync += word[low : low + 8].eq(bus.wdata[low : low + 8])

        read_data = Signal(max(map(len, words.values())), reset_less=True)
        m.d.comb += bus.rdata.eq(read_data)
        with m.If(reading), m.Switch(bus.araddr[2:]):
            for index, word in words.items():
                with m.Case(index):
                    m.d.sync += read_data.eq(word)
            with m.Default():
                m.d.sync += read_data.eq(0)
        return m
