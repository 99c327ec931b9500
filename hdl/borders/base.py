"""What a border is: a stage before the engine, and one after it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from amaranth import Module, Signal, Value
from amaranth.lib import data

from ...golden.configs.median import MedianConfig

TAG = data.StructLayout(
    {
        "keep": 1,  # It gives an output.
        "last": 1,  # It ends the frame, whether or not it gives an output.
        "real": 1,  # Its sample is an input, and not padding.
        "repeat": 1,  # It bypasses the engine, and gives the previous output again.
        "raw": 1,  # Its output is the input, unchanged.
        "odd": 1,  # Its window holds an odd count, so that there is no mean to take.
    }
)


class Beat(NamedTuple):
    """One step of the window: a sample on its way to the engine, or a result on its way back."""

    valid: Value
    data: Value
    tag: Any


class Extent(NamedTuple):
    """The window's length, and its reach on each side. They are values if set at run time."""

    window: Any
    before: Any
    after: Any


@dataclass
class Border:
    """Turns frames into the one endless stream that an engine filters.

    Frames follow each other through the engine without a reset. Only windows that lie within
    one padded frame are kept, so no frame's samples reach another's outputs.
    """

    config: MedianConfig
    extent: Extent

    #: Clocks from an input to its beat, and from a result to its output.
    lead = 0
    trail = 0

    def feed(self, m: Module, i: Any, step: Value) -> tuple[Beat, Value]:
        """The beats, and whether one is on its way. A new one starts only with `step`."""
        raise NotImplementedError

    def deliver(self, m: Module, fed: Beat, result: Beat, in_flight: int) -> Beat:
        """The outputs. Up to `in_flight` beats lie between `fed` and `result`."""
        return result


def retag(m: Module, tag: Any, name: str, **fields: Any) -> Any:
    """A copy of `tag`, or of an empty one for 0, with these fields changed."""
    changed = Signal(TAG, name=name)
    m.d.comb += changed.as_value().eq(tag)
    m.d.comb += [changed[field].eq(value) for field, value in fields.items()]
    return changed


def staged(m: Module, beat: Beat, name: str, load: Value | int = 1) -> Beat:
    """The beat one clock later. Its data changes only with `load`."""
    valid = Signal(name=f"{name}_valid")
    sample = Signal(len(beat.data), name=name, reset_less=True)
    tag = Signal(TAG, name=f"{name}_tag", reset_less=True)
    m.d.sync += [valid.eq(beat.valid), tag.eq(beat.tag)]
    with m.If(load):
        m.d.sync += sample.eq(beat.data)
    return Beat(valid, sample, tag)
