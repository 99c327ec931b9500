"""A core's pins, the transfers on them, and the rules of its two streams."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...golden.configs.base import CoreConfig
from ...golden.configs.detector import DetectorConfig
from ...golden.formats import SampleFormat
from ...golden.logic import Wires, Word, joined
from ...golden.ports import Stream
from .iq import cell_of


def clock_port(config: CoreConfig) -> str:
    return "aclk" if config.framed else "clk"


class Side(NamedTuple):
    """The pins of one stream. Where a core has no ready, that is 1."""

    valid: Word
    ready: Word
    payload: dict[str, Word]  # `data` with its padding; `last` and `user` if there are any.

    def fields(self, stream: Stream, framed: bool) -> dict[str, Word]:
        """`data` without its padding, `last` if there are frames, and each field of `user`."""
        data = self.payload["data"]
        fields = {"data": joined(data[low:][:bits] for low, bits in stream.data_pieces(framed))}
        fields |= {
            n: self.payload["user"][low:][:bits] for n, (low, bits) in stream.user_fields.items()
        }
        return fields | ({"last": self.payload["last"]} if framed else {})


class Pins(NamedTuple):
    """The streams and the reset in one clock."""

    reset: Word
    i: Side
    o: Side
    has_ready: bool

    @classmethod
    def of(cls, config: CoreConfig, ports: Mapping[str, Word]) -> "Pins":
        reset = ~ports["aresetn"] if config.framed else ports["rst"]

        def side(prefix: str) -> Side:
            payload = {
                n: ports[prefix + n] for n in ("data", "last", "user") if prefix + n in ports
            }
            ready = ports.get(prefix + "ready", reset.graph.constant(1))
            return Side(ports[prefix + "valid"], ready, payload)

        i, o = ("s_axis_t", "m_axis_t") if config.framed else ("i_", "o_")
        return cls(reset, side(i), side(o), i + "ready" in ports)


def stream_rules(config: CoreConfig, before: Pins, now: Pins) -> dict[str, Word]:
    """What holds of any two successive clocks, from a clock of reset on."""
    stream, data = config.ports.output, now.o.payload["data"]
    value = now.o.fields(stream, config.framed)["data"]
    shown, held = (joined([pins.o.valid, *pins.o.payload.values()]) for pins in (now, before))
    stalled = before.o.valid & ~before.o.ready & ~before.reset
    loses_input = now.reset & now.i.ready & now.has_ready
    valid, ready = now.o.valid, now.o.ready.literal
    unready = valid.graph.substitution(lambda bit: 0 if bit == ready else bit)(valid.literal)
    return {
        "valid does not wait for ready": valid == Word(valid.graph, [unready]),
        "valid and ready are low in reset": before.reset.implies(~now.o.valid & ~loses_input),
        "a stalled output stays": stalled.implies(shown == held),
        "the padding is right": now.o.valid.implies(
            data == value.resized(len(data), stream.extends_sign)
        ),
    }


@dataclass(frozen=True, eq=False)
class Transfers:
    """All that a specification sees of a core."""

    ready: Wires
    take: Wires  # An input is transferred.
    #: The input's fields and `cfg_` ports; and `keys`, its samples as unsigned numbers in order.
    #: For I and Q, `keys` is the cell that they make.
    offered: dict[str, Wires]
    valid: Wires
    give: Wires  # An output is transferred.
    given: dict[str, Wires]

    @classmethod
    def of(cls, config: CoreConfig, pins: Pins, settings: Mapping[str, Word]) -> "Transfers":
        (source, sink), framed = config.ports, config.framed
        offered = {"last": pins.reset.graph.constant(0), **pins.i.fields(source, framed)}
        offered["keys"] = to_keys(offered["data"], source.sample)
        if isinstance(config, DetectorConfig) and config.iq:
            offered["keys"] = cell_of(offered["data"], config.law)
        return cls(
            ready=Wires(pins.i.ready.bits),
            take=Wires((pins.i.valid & pins.i.ready).bits),
            offered={name: Wires(word.bits) for name, word in {**offered, **settings}.items()},
            valid=Wires(pins.o.valid.bits),
            give=Wires((pins.o.valid & pins.o.ready).bits),
            given={name: Wires(word.bits) for name, word in pins.o.fields(sink, framed).items()},
        )


def to_keys(samples: Word, form: SampleFormat) -> Word:
    """Each sample of a word as its order key. See `SampleFormat`."""
    return _each(samples, form, lambda bits: _invert_negatives(bits, form) ^ form.always_inverted)


def from_keys(keys: Word, form: SampleFormat) -> Word:
    return _each(keys, form, lambda key: _invert_negatives(key ^ form.always_inverted, form))


def _invert_negatives(bits: Word, form: SampleFormat) -> Word:
    return bits ^ bits[-1].choose(form.inverted_if_negative, 0)


def _each(word: Word, form: SampleFormat, change: Callable[[Word], Word]) -> Word:
    return joined(map(change, word.lanes(form.width)))
