"""The one kind of building block: a stage between two streams."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from amaranth import Module, Shape, Signal, Value, unsigned
from amaranth.hdl import ShapeLike, ValueLike
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..parts.registers import delayed, valid_chain
from .calls import record_calls

Fields = Mapping[str, ShapeLike]

#: The shape of a one-bit field that has meaning even in a clock where `valid` is low. So the
#: registers that delay such a field have a reset.
STROBE: Shape = unsigned(1)


class Transfer:
    """A stream's valid flag and its payload's fields, as values that are read by name."""

    def __init__(self, valid: Value, **fields: ValueLike) -> None:
        self.valid = valid
        self.fields = {name: Value.cast(value) for name, value in fields.items()}

    @classmethod
    def on(cls, port: stream.Interface) -> "Transfer":
        """What a stream carries."""
        return cls(
            port.valid, **{name: port.payload[name] for name in port.payload.shape().members}
        )

    def __getattr__(self, name: str) -> Value:
        if name not in self.fields:
            raise AttributeError(f"there is no field {name!r}, only {', '.join(self.fields)}")
        return self.fields[name]

    def having(self, valid: Value | None = None, **fields: ValueLike) -> "Transfer":
        """A copy with another `valid`, or with these fields added or changed."""
        return Transfer(self.valid if valid is None else valid, **(self.fields | fields))

    def later(
        self, m: Module, name: str, clocks: int = 1, strobes: Collection[str] = (), **enables: Value
    ) -> "Transfer":
        """A copy that is delayed by `clocks`.

        The fields in `strobes` get a reset. A keyword gives a field's registers a clock enable.
        """
        fields = {
            field: valid_chain(m, value, clocks, f"{name}_{field}")[-1]
            if field in strobes
            else delayed(m, value, clocks, f"{name}_{field}", enables.get(field, 1))
            for field, value in self.fields.items()
        }
        return Transfer(valid_chain(m, self.valid, clocks, f"{name}_valid")[-1], **fields)

    def drive(self, m: Module, port: stream.Interface) -> None:
        """Drive a stream's `valid` and payload. Fields that the stream lacks are left out."""
        m.d.comb += port.valid.eq(self.valid)
        m.d.comb += [port.payload[n].eq(self.fields[n]) for n in port.payload.shape().members]


class Behind(NamedTuple):
    """What follows a stage in its pipeline, as far as that can make the stage refuse input."""

    #: The clocks from one of the stage's transfers to the next, if it sends all the time.
    interval: int = 1
    longest_wait: int = 0
    latency: int = 0


class Stage(wiring.Component):
    """A component with the streams `i` and `o`, whose payloads have the fields `takes` and `gives`.

    Samples are unsigned order keys. A result comes `latency` clocks after its input, and the stage
    behind cannot refuse it.

    A stage that `stalls` drives `i.ready`. Once that is high, it stays high until a transfer comes.
    A stage that `waits` starts a transfer only while `o.ready` is high. So it can feed a stage that
    stalls, which will still be ready when the transfer arrives.
    Each of `settings` is an input port of that name, which is steady throughout a frame.
    """

    i: stream.Interface
    o: stream.Interface

    # A stage may be made only to ask for its latency, so an unused one is no mistake.
    _MustUse__silence = True

    #: The most clocks from one input to the next.
    interval: int = 1
    #: How many clocks before the end of its `interval` it is ready, so that the stages before it
    #: can start the next input on its way.
    lead: int = 0
    #: The fewest clocks between its inputs. It has no ready for that, and needs a `Throttle`.
    spacing: int = 1
    #: The most clocks for which it refuses input after a reset, as it wipes a memory.
    startup: int = 0
    #: Whether each input gives exactly one output, so that other fields can travel beside it.
    in_step: bool = True

    def __init__(
        self,
        takes: Fields,
        gives: Fields,
        latency: int,
        *,
        settings: Fields | None = None,
        stalls: bool = False,
        waits: bool = False,
    ) -> None:
        self.takes, self.gives, self.settings = dict(takes), dict(gives), dict(settings or {})
        self.latency, self.stalls, self.waits = latency, stalls, waits
        super().__init__(
            {
                "i": In(stream.Signature(data.StructLayout(takes), always_ready=not stalls)),
                "o": Out(stream.Signature(data.StructLayout(gives), always_ready=not waits)),
                **{f"set_{name}": In(shape) for name, shape in self.settings.items()},
            }
        )

    def longest_wait(self, behind: Behind) -> int:
        """The most clocks in a row for which it refuses input, apart from its `startup`.

        A stage that stalls for more than its interval must say so here. A stage that `waits` adds
        what it loses to the stages `behind` it.
        """
        return max(self.interval - 1, behind.longest_wait * self.waits)

    def port(self, setting: str) -> Signal:
        """The input port of a setting."""
        port: Signal = getattr(self, f"set_{setting}")
        return port

    def setting(self, name: str, fixed: int) -> int | Value:
        """The port, if this is set at run time; otherwise `fixed`."""
        return self.port(name) if name in self.settings else fixed

    def nest(self, m: Module, name: str, stage: "Stage", i: Transfer) -> Transfer:
        """Build `stage` within this one, feed it `i` and our settings, and return its output."""
        m.submodules[name] = stage
        m.d.comb += [stage.port(setting).eq(self.port(setting)) for setting in stage.settings]
        i.drive(m, stage.i)
        return Transfer.on(stage.o)

    def build(self, m: Module, i: Transfer) -> Transfer:
        """The circuit, from its input to its output."""
        raise NotImplementedError

    def elaborate(self, platform: object) -> Module:
        m = Module()
        #: For the headings of the Verilog.
        self.calls = record_calls(m, lambda: self.build(m, Transfer.on(self.i)).drive(m, self.o))
        return m


class Wrapper(Stage):
    """A stage around an inner one, with the inner stage's fields and timing plus its own."""

    def __init__(
        self,
        inner: Stage,
        takes: Fields | None = None,
        gives: Fields | None = None,
        clocks: int = 0,
        stalls: bool = False,
    ) -> None:
        self.inner, self.interval, self.in_step = inner, inner.interval, inner.in_step
        self.spacing, self.startup = inner.spacing, inner.startup
        super().__init__(
            {**inner.takes, **(takes or {})},
            {**inner.gives, **(gives or {})},
            inner.latency + clocks,
            settings=inner.settings,
            stalls=stalls or inner.stalls,
        )

    def longest_wait(self, behind: Behind) -> int:
        return max(self.inner.longest_wait(behind), self.interval - 1)

    def through(self, m: Module, i: Transfer) -> Transfer:
        """Build the inner stage, and be ready whenever it is. Returns its output."""
        if self.inner.stalls:
            m.d.comb += self.i.ready.eq(self.inner.i.ready)
        return self.nest(m, "inner", self.inner, i)
