"""What a border is: the stage that turns frames into the one endless stream of an engine."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.families import Family
from ..base.stage import STROBE, Behind, Fields, Stage, Transfer
from ..lemmas.language import Clock, Fact
from ..parts.counters import fill_counter
from .rounds import Rounds, closes_round


@dataclass(frozen=True)
class BorderSpec:
    """The window that a border serves. With `runtime`, the longest."""

    width: int
    window: int
    family: Family
    runtime: bool = False
    framed: bool = True
    #: The engine may refuse a sample.
    stalls: bool = False
    #: The engine is busy after every sample. So the border starts a step only when its previous
    #: step has reached the engine.
    paced: bool = False
    channels: int = 1
    #: Samples in each word. More than one needs the bare interface, which has no border.
    lanes: int = 1
    #: Every step takes the engine's interval, even one that skips the engine.
    spaced: bool = False

    def rounds(self, m: Module, name: str) -> Rounds:
        """A new counter of whose turn it is among the channels."""
        return Rounds(m, self.channels, name, self.family, self.paced)


class Flow(NamedTuple):
    """The handshake between `Border.build` and a border's own `feed`."""

    step: Value  # High when `feed` may start a step.
    ready: Value  # `feed` drives this high when it takes input.
    rounds: Rounds  # `feed` counts its steps here.


class Border(Stage):
    """Pads each frame, and marks what is to become of each result.

    A step is one word for the engine: an input sample, or padding. Frames follow each other through
    the engine without a reset. Only windows that lie within one padded frame are kept, so no
    frame's samples reach another's outputs. Beside `data`, each step has these fields:

    keep    a strobe: this step gives an output
    last    it ends the frame, whether or not it gives an output
    real    its sample is an input, and not padding
    repeat  it skips the engine, and gives the previous output again
    raw     its output is the input, unchanged
    odd     its window holds an odd count, so that there is no mean to take

    With channels, a border treats a round as it would one sample: its state changes only with the
    round's last word. A frame that ends in mid-round is first filled up with the least value.

    With `runtime` the settings are `window`, and its reach `before` and `after` the centre.
    """

    in_step = False
    #: The border's latency.
    clocks: ClassVar[int]
    #: Which of `real`, `repeat`, `raw` and `odd` it gives.
    marks: ClassVar[tuple[str, ...]] = ()
    #: Whether every input gets an output.
    pads: ClassVar[bool] = True

    def __init__(self, spec: BorderSpec) -> None:
        self.spec, busy = spec, spec.framed or spec.stalls
        takes = {"data": spec.width, "last": 1} if spec.framed else {"data": spec.width}
        gives: Fields = {
            "data": spec.width,
            "keep": STROBE,
            **dict.fromkeys(("last", *self.marks), 1),
        }
        sizes = dict.fromkeys(
            ("window", "before", "after") * spec.runtime, spec.window.bit_length()
        )
        super().__init__(takes, gives, self.clocks, settings=sizes, stalls=busy, waits=busy)

    @property
    def extent(self) -> tuple[Any, Any, Any]:
        """The window, and its reach before and after: numbers, or values if set at run time."""
        window = self.spec.window
        reach = self.setting("before", window // 2), self.setting("after", (window - 1) // 2)
        return self.setting("window", window), *reach

    @property
    def own_rounds(self) -> int:
        """The most rounds in a row that it sends without taking input."""
        return 0

    @property
    def waiting_rounds(self) -> int:
        """The most rounds of input that it has taken without having sent their outputs' steps."""
        return self.spec.window // 2

    def longest_wait(self, behind: Behind) -> int:
        # A frame may end with a round's first word, and the rest of that round is filled up.
        filling = (self.spec.channels - 1) * self.spec.framed
        return (1 + filling + self.own_rounds * self.spec.channels) * behind.interval - 1

    def feed(self, m: Module, i: Transfer, flow: Flow) -> tuple[Transfer, Value]:
        """Build the border. Returns its output, and whether a step is still in its registers."""
        raise NotImplementedError

    def facts(self, t: Clock) -> Iterator[Fact]:
        """For invariants: the lemmas that say which input this clock's `data` is."""
        return iter(())

    def build(self, m: Module, i: Transfer) -> Transfer:
        spec, step, ready = self.spec, Signal(), Signal()
        self.step = step  # For the invariants.
        flow = Flow(step, ready, spec.rounds(m, "step"))
        taking: Value = ready
        if not spec.framed:
            i = i.having(last=Const(0))
        elif spec.channels > 1:
            filling = Signal()
            i = Transfer(i.valid | filling, data=Mux(filling, 0, i.data), last=i.last | filling)
            with m.If(i.valid & ready):
                m.d.sync += filling.eq(i.last & ~flow.rounds.closing)
            taking = ready & ~filling
        o, under_way = self.feed(m, i, flow)
        m.d.comb += step.eq(self.o.ready & ~under_way if spec.paced else self.o.ready)
        if self.stalls:
            m.d.comb += self.i.ready.eq(taking)
        return o

    def keeping_full_windows(self, m: Module, o: Transfer) -> Transfer:
        """Count a frame's steps, and keep the results from the first full window on."""
        full = fill_counter(m, self.extent[0], closes_round(o), "frame_fill", restart=o.last)
        return o.having(keep=o.valid & full)
