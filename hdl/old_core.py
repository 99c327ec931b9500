"""What every core is: a datapath between two streams, with one way to stall."""

from typing import Any

from amaranth import EnableInserter, Module, Mux, Shape, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..golden.configs.base import CoreConfig
from . import core


class Core(core.Core):
    """A component with the streams `i` and `o`, and an input for each run-time setting.

    Payloads are structs of `data`, then `last` if there are frames, then `user` if the core has
    one. Subclasses write `datapath` as if the output never stalled. When it does, the whole
    datapath freezes on a registered clock enable, and one skid register holds the word in flight.
    """

    latency: int
    interval: int = 1

    def __init__(
        self,
        config: CoreConfig,
        *,
        lanes: tuple[int, int] = (1, 1),
        user_bits: tuple[int, int] = (0, 0),
        settings: dict[str, int] | None = None,
        always_ready: bool = True,
    ) -> None:
        """`lanes` (samples per word) and `user_bits` are those of the input and of the output.

        `always_ready` says that the datapath never refuses a sample when there are no frames.
        """
        self.config = config
        self.settings = settings or {}
        #: Lines for the user about choices that we made, and extra keys for the manifest.
        self.notes: list[str] = []
        self.facts: dict[str, Any] = {}
        bare = not config.framed
        taken, given = (_payload(config, *side) for side in zip(lanes, user_bits, strict=True))
        wiring.Component.__init__(
            self,
            {
                "i": In(stream.Signature(taken, always_ready=bare and always_ready)),
                "o": Out(stream.Signature(given, always_ready=bare)),
                **{name: In(bits) for name, bits in self.settings.items()},
            },
        )

    def datapath(self, m: Module, i: Any, o: Any) -> None:  # type: ignore
        """Drive `i.ready`, `o.valid` and `o.payload`, from registers and never from an input."""
        raise NotImplementedError

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        i = stream.Signature(self.i.payload.shape()).create(path=("taken",))
        o = stream.Signature(self.o.payload.shape(), always_ready=True).create(path=("result",))
        m.d.comb += [i.valid.eq(self.i.valid), i.payload.eq(self.i.payload)]
        if not self.config.framed:
            self.datapath(m, i, o)
            m.d.comb += [self.o.valid.eq(o.valid), self.o.payload.eq(o.payload)]
            if not self.i.signature.always_ready:
                m.d.comb += self.i.ready.eq(i.ready)
            return m

        running = Signal()  # Low in reset, like `stalled`.
        stalled = Signal()
        skid = Signal(o.payload.shape(), reset_less=True)
        datapath = Module()
        self.datapath(datapath, i, o)
        m.submodules.datapath = EnableInserter(running)(datapath)
        refused = self.o.valid & ~self.o.ready
        m.d.sync += [running.eq(~refused), stalled.eq(refused)]
        with m.If(running):
            m.d.sync += skid.eq(o.payload)
        m.d.comb += [
            self.i.ready.eq(i.ready & running),
            self.o.valid.eq(o.valid | stalled),
            self.o.payload.eq(Mux(stalled, skid, o.payload)),
        ]
        return m


def _payload(config: CoreConfig, lanes: int, user_bits: int) -> data.StructLayout:
    fields = {"data": Shape(config.width * lanes, config.signed)}
    if config.framed:
        fields["last"] = Shape(1)
    if user_bits:
        fields["user"] = Shape(user_bits)
    return data.StructLayout(fields)
