"""The user's own bits, such as a time stamp, carried from each sample to its output."""

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.families import Family
from ..base.pipeline import Pipeline
from ..base.stage import STROBE, Fields, Stage, Transfer, Wrapper
from ..parts.counters import fill_counter, ring_pointer
from ..parts.queues import RAM_QUEUE_CLOCKS, queue_in_ram, queue_in_registers, ram_is_smaller
from ..parts.registers import wire


class Sideband(Wrapper):
    """Keeps each input's `sideband` in a queue, and gives it with the output for that input.

    It watches only the two ends of the inner stage, so it serves any engine, and adds no latency.
    That stage gives one output for each input, in order, and marks it with the strobe `keep`.
    """

    _strobe = "keep"

    def __init__(
        self, inner: Stage, bits: int, family: Family, waiting: int, channels: int = 1
    ) -> None:
        """At most `waiting` inputs wait for later ones before their results are under way.

        A frame that ends in the middle of a round of `channels` is filled up, as by a border. The
        sideband of the filling is 0.
        """
        super().__init__(inner, {"sideband": bits}, {"sideband": bits})
        self._family, self._channels = family, channels
        self._fills = channels > 1 and "last" in inner.takes
        #: The fewest clocks that a word stays in the queue, and the most words in it.
        self._least_stay, self.words = self.latency, waiting + self.latency
        if self.interval > 1:
            # One input for each interval of the latency, and one at either end. A slow stage also
            # takes a round's filling later than the queue does.
            under_way = -(-self.latency // self.interval) + 2
            self.words = waiting + under_way + (channels - 1) * self._fills

    def build(self, m: Module, i: Transfer) -> Transfer:
        o = self.through(m, i)
        push, word = wire(m, i.valid & self.i.ready, "push"), i.sideband
        if self._fills:
            filling = self._filling(m, push, i.last)
            push, word = push | filling, Mux(filling, 0, word)
        in_time = self._least_stay >= RAM_QUEUE_CLOCKS
        in_ram = in_time and ram_is_smaller(self._family, len(word), self.words)
        queue = queue_in_ram if in_ram else queue_in_registers
        return o.having(sideband=queue(m, word, push, o.fields[self._strobe], self.words, "queue"))

    def _filling(self, m: Module, push: Value, last: Value) -> Value:
        """High for one clock for each word that a frame's last round lacks. No input comes then."""
        filling = Signal()
        closes = _closes_round(m, self._channels, push | filling)
        with m.If(push | filling):
            m.d.sync += filling.eq((filling | last) & ~closes)
        return filling


class CentreSideband(Sideband):
    """The same for a window without padding, whose first and last inputs have no output.

    The inner stage gives a transfer for every input, whether it is kept or not. Each transfer gets
    the sideband of its window's centre, which is `reach` rounds older than that input.
    """

    _strobe = "centred"

    def __init__(
        self,
        inner: Stage,
        bits: int,
        family: Family,
        reach: int,
        channels: int = 1,
        setting: str | None = None,
    ) -> None:
        """With the name of a `setting`, that is the reach, and `reach` is its largest value."""
        settings = {}
        if setting and reach:
            settings[setting] = inner.settings.get(setting, reach.bit_length())
        centre = _Centred(reach, channels, settings)
        marked = Pipeline(inner.takes, [*inner.gives, "centred"], steps=inner, centre=centre)
        super().__init__(marked, bits, family, reach * channels, channels)
        self._least_stay += 0 if settings else reach * channels


class _Centred(Stage):
    """Sets `centred` from the transfer whose window has the very first input at its centre."""

    def __init__(self, reach: int, channels: int, settings: Fields) -> None:
        super().__init__({}, {"centred": STROBE}, 0, settings=settings)
        self._reach, self._channels = reach, channels

    def build(self, m: Module, i: Transfer) -> Transfer:
        if not self.settings:
            reached = fill_counter(m, self._reach * self._channels + 1, i.valid, "fill")
        else:
            (setting,), rounds = self.settings, Signal(range(self._reach + 1))
            reached = rounds == self.port(setting)
            closes = _closes_round(m, self._channels, i.valid)
            with m.If(i.valid & closes & ~reached):
                m.d.sync += rounds.eq(rounds + 1)
        return i.having(centred=i.valid & reached)


def _closes_round(m: Module, channels: int, word: Value) -> Value:
    """Whether it is the last channel's turn, in a stream that goes on with each `word`."""
    if channels == 1:
        return Const(1)
    return ring_pointer(m, channels, word, "channel") == channels - 1
