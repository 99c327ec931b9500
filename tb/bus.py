"""A core's ports as one input word and one output word, so that one bench fits every core."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..golden.ports import BitField, Ports, Role, Stream
from .registers import WIRES, RegisterMap
from .stimulus import Beats, Stimulus

#: One row for each transfer, its lowest byte first.
Words = NDArray[np.uint8]

AXIS_CONTROL = {
    "clk": "aclk",
    "rst": "aresetn",
    "i_valid": "s_axis_tvalid",
    "i_ready": "s_axis_tready",
    "o_valid": "m_axis_tvalid",
    "o_ready": "m_axis_tready",
}


class Field(NamedTuple):
    """One port within a word: `data`, `last`, `user` or a `cfg_` port."""

    name: str
    port: str
    width: int
    #: Where its value lies within its `width` bits, lowest first. The rest is padding.
    pieces: tuple[BitField, ...]
    #: Whether the padding repeats the value's top bit, on an output. If not, it is zeros.
    signed: bool
    start: int  # In bytes.

    @property
    def bits(self) -> int:
        """The width without padding."""
        return sum(piece.width for piece in self.pieces)

    @property
    def stop(self) -> int:
        return self.start + (self.width + 7) // 8

    @property
    def span(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def select(self) -> str:
        """The part-select of this field in Verilog."""
        return f"[{8 * self.start} +: {self.width}]"

    @property
    def padding(self) -> Words:
        """The mask of the padding, as bytes."""
        used = sum((1 << width) - 1 << offset for offset, width in self.pieces)
        mask = (1 << self.width) - 1 - used
        return np.frombuffer(mask.to_bytes(self.stop - self.start, "little"), dtype=np.uint8)

    def spread(self, values: NDArray[Any]) -> Words:
        """The port's bytes for each value, with zeros as padding."""
        if len(self.pieces) > 1:
            rest, values = values.astype(object), np.zeros(len(values), object)
            for offset, width in self.pieces:
                values, rest = values | rest % (1 << width) << offset, rest >> width
        return to_words(values, self.stop - self.start)

    def gather(self, words: Words) -> NDArray[Any]:
        """The value on this port in each of these whole words."""
        if len(self.pieces) == 1:
            return to_integers(words[:, self.span] & ~self.padding, self.bits)
        port = to_integers(words[:, self.span], self.width)
        values = np.zeros_like(port)
        for offset, width in reversed(self.pieces):
            values = values << width | port >> offset & (1 << width) - 1
        return values.astype(np.uint64 if self.bits <= 64 else object)


@dataclass(frozen=True)
class Bus:
    """What a bench needs to know of a design, from its declared ports and its manifest."""

    top: str
    framed: bool
    latency: int
    interval: int
    longest_wait: int
    #: The most clocks that the core may refuse input after a reset.
    startup: int
    control: dict[str, str]
    inputs: tuple[Field, ...]
    outputs: tuple[Field, ...]
    ports: Ports
    #: If there are registers, the `cfg_` fields of an input word reach the core through them.
    registers: RegisterMap | None

    @classmethod
    def of(cls, manifest: Mapping[str, Any], stimulus: Stimulus[Any]) -> "Bus":
        config = stimulus.config
        registers = RegisterMap.of(manifest["registers"]) if config.registers else None
        source, sink = ("s_axis_t", "m_axis_t") if config.framed else ("i_", "o_")
        bare_control = {name: name for name in AXIS_CONTROL if name in manifest["ports"]}
        return cls(
            top=manifest["top"],
            framed=config.framed,
            latency=manifest["latency"],
            interval=manifest["interval"],
            longest_wait=manifest["longest_wait"],
            startup=stimulus.startup_clocks,
            control=AXIS_CONTROL if config.framed else bare_control,
            inputs=_lay_out(source, config.ports.input, config.framed, config.settings),
            outputs=_lay_out(sink, config.ports.output, config.framed, {}),
            ports=config.ports,
            registers=registers,
        )

    @property
    def has_ready(self) -> bool:
        """Whether the core can refuse input. If not, the benches see `i_ready` high."""
        return "i_ready" in self.control

    @property
    def user_fields(self) -> dict[str, BitField]:
        """Where each field lies in the output's `user`."""
        return self.ports.output.user_fields

    @property
    def start_bit(self) -> int | None:
        """The bit of an input word that starts a video frame. Other frames start after `last`."""
        start = self.ports.input.place_of(Role.START)
        if start is None:
            return None
        return next(8 * field.start for field in self.inputs if field.name == "user") + start.offset

    @property
    def setup_clocks(self) -> int:
        """The most clocks that a transaction waits while its settings are written to registers.

        A video transaction may hold two frames: a broken one, and a whole one.
        """
        return self.registers.clocks * (2 if self.start_bit else 1) if self.registers else 0

    @property
    def input_bytes(self) -> int:
        return self.inputs[-1].stop

    @property
    def output_bytes(self) -> int:
        return self.outputs[-1].stop

    def input_words(self, frames: list[Beats], rng: np.random.Generator) -> Words:
        """The frames on the input ports, with garbage in the padding."""
        words = _encode(self.inputs, frames)
        data = self.inputs[0]
        if data.bits < data.width:
            lanes = words[:, data.span]
            lanes |= rng.integers(256, size=lanes.shape, dtype=np.uint8) & data.padding
        return words

    def output_words(self, frames: list[Beats]) -> Words:
        """The frames on the output ports, with the padding that the core must give."""
        words = _encode(self.outputs, frames)
        data = self.outputs[0]
        if data.signed and data.bits < data.width:
            byte, bit = divmod(data.bits - 1, 8)
            words[:, data.span] |= (words[:, [byte]] >> bit & 1) * data.padding
        return words

    def output_beats(self, words: Words) -> Beats:
        """The fields of output words, without padding."""
        return {field.name: field.gather(words) for field in self.outputs}

    def socket(self) -> str:
        """The Verilog module `<top>_socket`: the core behind the ports that all benches use."""
        wires = {port: role for role, port in self.control.items()}
        if self.framed:
            wires["aresetn"] = "!rst"
        wires |= {field.port: f"i_word{field.select}" for field in self.inputs}
        wires |= {field.port: f"o_word{field.select}" for field in self.outputs}
        master = ""
        if self.registers:
            starts = {field.name: 8 * field.start for field in self.inputs}
            master = self.registers.master(starts, self.start_bit)
            wires = {p: wire for p, wire in wires.items() if p not in self.registers.widths} | WIRES
        ties = [
            f"o_word[{8 * field.stop - 1}:{8 * field.start + field.width}] = 0"
            for field in self.outputs
            if field.width % 8
        ]
        if not self.has_ready:
            ties.append("i_ready = 1'b1")
        connections = ",\n".join(f"    .{port}({wire})" for port, wire in wires.items())
        return (
            f"module {self.top}_socket (\n"
            "  input wire clk, rst, i_valid, o_ready,\n"
            "  output wire i_ready, o_valid,\n"
            f"  input wire [{8 * self.input_bytes - 1}:0] i_word,\n"
            f"  output wire [{8 * self.output_bytes - 1}:0] o_word\n"
            f");\n{master}  {self.top} core (\n{connections}\n  );\n"
            + "".join(f"  assign {tie};\n" for tie in ties)
            + "endmodule\n"
        )


def to_integers(words: Words, bits: int) -> NDArray[Any]:
    """Each row as one number: uint64, or a Python integer if `bits` needs it."""
    if bits > 64:
        return np.array([int.from_bytes(row.tobytes(), "little") for row in words], dtype=object)
    whole = np.zeros((len(words), 8), dtype=np.uint8)
    whole[:, : words.shape[1]] = words[:, :8]
    return whole.view("<u8")[:, 0]


def to_words(values: NDArray[Any], size: int) -> Words:
    """Each number as a row of `size` bytes."""
    if values.dtype == object or size > 8:
        joined = b"".join(int(value).to_bytes(size, "little") for value in values)
        return np.frombuffer(joined, dtype=np.uint8).reshape(-1, size)
    return np.ascontiguousarray(values, dtype="<u8").view(np.uint8).reshape(-1, 8)[:, :size]


def _lay_out(
    prefix: str, stream: Stream, framed: bool, settings: Mapping[str, int]
) -> tuple[Field, ...]:
    """The ports of a stream, then the settings. Each starts on a byte."""
    width, pieces = stream.data_port_width(framed), stream.data_pieces(framed)
    fields = [Field("data", f"{prefix}data", width, pieces, stream.extends_sign, 0)]
    for name, width in {"last": int(framed), "user": stream.user_bits, **settings}.items():
        if width:
            port = name if name in settings else prefix + name
            fields.append(Field(name, port, width, (BitField(0, width),), False, fields[-1].stop))
    return tuple(fields)


def _encode(fields: tuple[Field, ...], frames: list[Beats]) -> Words:
    counts = [len(beats["data"]) for beats in frames]
    words = np.empty((sum(counts), fields[-1].stop), dtype=np.uint8)
    for beats, count, end in zip(frames, counts, np.cumsum(counts), strict=True):
        for field in fields:
            words[end - count : end, field.span] = field.spread(beats[field.name])
    return words
