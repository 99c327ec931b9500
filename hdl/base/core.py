"""What every core is: a pipeline of stages between two streams, with one way to stall."""

from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Const, EnableInserter, Module, Mux, Shape, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ...golden.configs.base import CoreConfig
from ...golden.ports import Stream
from ..parts.registers import reset_register
from .register_file import AXI_LITE, RegisterFile
from .settings import latch_settings
from .stage import Behind, Fields, Stage, Transfer


class Core(wiring.Component):
    """A component with the streams `i` and `o`, and a `cfg_` input for each run-time setting.

    Payloads are structs of `data`, then `last` if there are frames, then `user`. The datapath takes
    and gives each field of `user` under the name that `config.ports` declares.

    The datapath never sees the output stall. When the output does, all of the datapath freezes on a
    registered clock enable, and one skid register holds the word in flight.
    With `registers`, the AXI4-Lite slave `s_axil` takes the place of the `cfg_` inputs.
    """

    i: stream.Interface
    o: stream.Interface
    s_axil: Any

    # A core may be made only to see whether it meets `--latency`, so an unused one is no mistake.
    _MustUse__silence = True

    def __init__(self, config: CoreConfig, datapath: Stage) -> None:
        self.config, self.datapath, self.settings = config, datapath, config.settings
        self.latency, self.interval = datapath.latency, datapath.interval
        # With frames, `running` holds everything for the first clock after a reset.
        self.longest_wait = max(datapath.longest_wait(Behind()), datapath.startup + config.framed)
        #: Lines for the user about choices that we made, and extra keys for the manifest.
        self.notes: list[str] = []
        self.facts: dict[str, Any] = {"longest_wait": self.longest_wait}
        taken, given = config.ports
        _check_fields("takes", datapath.takes, taken, config.framed)
        _check_fields("gives", datapath.gives, given, config.framed)
        if given.user:
            self.facts["user_fields"] = {n: each._asdict() for n, each in given.user_fields.items()}
        control = {name: In(bits) for name, bits in self.settings.items()}
        self.slave = RegisterFile(config.run_time_settings) if config.registers else None
        if self.slave:
            control = {"s_axil": In(AXI_LITE)}
            self.facts["registers"] = {n: each._asdict() for n, each in self.slave.map.items()}
        bare = not config.framed
        i, o = (_payload(each, config.framed) for each in config.ports)
        super().__init__(
            {
                "i": In(stream.Signature(i, always_ready=bare and not datapath.stalls)),
                "o": Out(stream.Signature(o, always_ready=bare)),
                **control,
            }
        )

    def read_settings(self, m: Module, ports: Mapping[str, Value]) -> Mapping[str, Value]:
        """The value of each of the datapath's settings. By default, the `cfg_` ports, latched."""
        return latch_settings(m, self.config.run_time_settings, ports, self.awaits_frame(m))

    def awaits_frame(self, m: Module) -> Value:
        """Whether the next input is a frame's first; without frames, the first since reset."""
        i = self.datapath.i
        ends = i.payload.last if "last" in self.datapath.takes else Const(0)
        return reset_register(m, ends, "awaits_frame", i.valid & i.ready, init=1)

    def elaborate(self, platform: object) -> Module:
        m, inner, datapath = Module(), Module(), self.datapath
        inner.submodules.stages = datapath
        taken = Transfer.on(self.i)
        for name, (offset, width) in self.config.ports.input.user_fields.items():
            taken = taken.having(None, **{name: taken.user[offset : offset + width]})
        taken.drive(m, datapath.i)
        if self.slave:
            m.submodules.registers = self.slave  # Outside the datapath, which a stall freezes.
            wiring.connect(m, wiring.flipped(self.s_axil), self.slave.bus)
        if datapath.settings:
            ports = {name: getattr(self.slave or self, name) for name in self.settings}
            values = self.read_settings(inner, ports)
            m.d.comb += [datapath.port(name).eq(values[name]) for name in datapath.settings]

        given = Transfer.on(datapath.o)
        user_bits = Cat(given.fields[name] for name in self.config.ports.output.user_fields)
        given = given.having(user=user_bits)
        if not self.config.framed:
            m.submodules.datapath = inner
            given.drive(m, self.o)
            if datapath.stalls:
                m.d.comb += self.i.ready.eq(datapath.i.ready)
            return m

        running = Signal()  # Low in reset, like `stalled`.
        stalled = Signal()
        result = Cat(given.fields[name] for name in self.o.payload.shape().members)
        skid = Signal(len(result), reset_less=True)
        m.submodules.datapath = EnableInserter(running)(inner)
        refused = self.o.valid & ~self.o.ready
        m.d.sync += [running.eq(~refused), stalled.eq(refused)]
        with m.If(running):
            m.d.sync += skid.eq(result)
        m.d.comb += [
            self.i.ready.eq(datapath.i.ready & running),
            self.o.valid.eq(given.valid | stalled),
            self.o.payload.eq(Mux(stalled, skid, result)),
        ]
        return m


def _check_fields(verb: str, fields: Fields, declared: Stream, framed: bool) -> None:
    wanted = {"data": declared.data_bits} | ({"last": 1} if framed else {})
    wanted |= {field.name: field.width for field in declared.user}
    found = {name: Shape.cast(shape).width for name, shape in fields.items()}
    if found != wanted:
        raise TypeError(f"the datapath {verb} {found}, but the options' ports declare {wanted}")


def _payload(declared: Stream, framed: bool) -> data.StructLayout:
    members = {"data": Shape(declared.data_bits, declared.extends_sign)}
    if framed:
        members["last"] = Shape(1)
    if declared.user:
        members["user"] = Shape(declared.user_bits)
    return data.StructLayout(members)
