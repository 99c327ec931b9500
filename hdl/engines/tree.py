"""What the two engines share that keep the window in one tree of two heaps.

Each sample has a *tag*, which stays with it as it moves. In the first window after a reset, each
sample adds a node to the tree and takes that node's number as its tag. From then on the tags come
round in the same order, so a new sample's tag is that of the oldest one, which it replaces. A node
is read only once it has been added, and so no RAM needs wiping.
"""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.engines import RankSpec
from ...golden.engines.trees import Tree
from ..parts.compare import exceeds
from ..parts.memory import Ram
from ..parts.registers import register, wire
from .base import RankEngine


class Turn(NamedTuple):
    """What is known of a sample before it comes."""

    #: Bit 0 says that it names a node of the high heap, and the rest are the index there.
    tag: Value
    channel: Value
    #: Whether the sample adds a node, where later ones replace a sample.
    adds: Value
    #: Whether its window is whole.
    full: Value
    #: How many nodes the low and the high heap have, with this sample.
    sizes: tuple[Value, Value]


class TreeEngine(RankEngine):
    """A sample first opens a hole at the root, and then sinks from there to where it fits.

    The hole opens by a *push*: each sample on the path from the root to the oldest one moves a
    level down, which overwrites the oldest. The new sample is compared with the old root to choose
    a heap. In the *sink*, the better child moves up for as long as it beats the new sample. A
    sample *beats* another if it belongs nearer to the root, and ties may go either way.
    """

    def __init__(self, spec: RankSpec, tree: Tree, spacing: int, latency: int) -> None:
        self.tree, self.spacing = tree, spacing
        #: Turns a sample into the form in which one side of a comparator is stored, or back.
        self.polarity = (1 << spec.width) - 1 if spec.family.comparator == "adder" else 0
        super().__init__(spec, latency)

    def greater(self, value: Value, stored: Value) -> Value:
        """Whether `value` is greater than a sample that is stored under `polarity`."""
        return exceeds(value, ~(stored ^ self.polarity), self.spec.family)

    def turns(self, m: Module, step: Value) -> Turn:
        """Give each sample its tag, in turn: the root, the high heap, and then the low heap.

        `step` moves on to the next sample. Steps are at least 4 clocks apart.
        """
        bits, rank = self.tree.levels, self.ranks[-1]
        low_size, high_size = (
            Cat(Value.cast(size), Const(0, bits))[:bits] for size in (rank, self.window - 1 - rank)
        )
        if self.spec.runtime:
            high_size = register(m, high_size, "high_size")
        index, high, adds = Signal(bits), Signal(init=1), Signal(init=1)
        # Run-time sizes settle only just before the first step, which leaves no clock to spare.
        heap_ends = (wire if self.spec.runtime else register)(
            m, index == Mux(high, high_size, low_size), "heap_ends"
        )
        to_low = high & (low_size != 0)
        wraps = wire(m, heap_ends & ~to_low, "tags_wrap")
        channel, last_channel = self.count_channels(m, step)
        with m.If(step & last_channel):
            m.d.sync += [
                index.eq(Mux(heap_ends, to_low, index + 1)),
                high.eq(Mux(heap_ends, ~to_low, high)),
                adds.eq(adds & ~wraps),
            ]
        sizes = Mux(adds, Mux(high, 0, index), low_size), Mux(adds & high, index, high_size)
        return Turn(Cat(high, index), channel, adds, ~adds | wraps, sizes)

    def copy_of(
        self, m: Module, word: Value, write: Value, written: Value, shown: Value, name: str
    ) -> Value:
        """A word for each channel. That of the channel `shown` is the result.

        `word` replaces that of the channel `written`, and shows `copy_clocks` later.
        """
        if self.spec.channels == 1:
            return register(m, word, name, write)
        ram = Ram(m, name, len(word), self.spec.channels)
        ram.write(written, word, write)
        return ram.read(shown)


def copy_clocks(spec: RankSpec) -> int:
    """The clocks of `TreeEngine.copy_of`: one for a register, and two through a RAM."""
    return 1 if spec.channels == 1 else 2


def address(place: Value, words: int, channel: Value) -> Value:
    """Where a channel's word lies in a RAM of the depth that `words_for` gives."""
    return Cat(place[: (words - 1).bit_length()], channel)
