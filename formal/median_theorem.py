"""The theorems about the running rank-order filter.

Each output is tied to a list of samples, which the core supplies. One goal says that the list is
the output's window, and another that the output has the right rank in it. So nothing about the
list is trusted, and the border's lemmas never meet the engine's.
"""

import functools
from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

from ..golden.configs.median import MedianConfig
from ..hdl.lemmas import order
from ..hdl.lemmas.frames import Frames, Ledger
from ..hdl.lemmas.history import History
from ..hdl.lemmas.language import Clock, Fact, Steps, Wires, lemma
from ..hdl.lemmas.logic import Word, every
from .padding import BorderLemmas, PaddedFrame
from .theorem import Ports, Theorem
from .trailing import TrailingPace

ENGINES = ("network", "ranks", "systolic")


def median_theorem(config: MedianConfig) -> type[Theorem] | None:
    """The theorem for a configuration, if all of its stages have invariants."""
    plain = not (config.runtime or config.residual or config.block != "off")
    if not plain or config.channels * config.lanes > 1 or config.arch not in ENGINES:
        return None
    if not config.framed or config.border == "valid" or config.window == 1:
        return Trailing
    return Padded if config.border in ("nearest", "constant", "mirror", "reflect") else None


class MedianTheorem(Theorem):
    config: MedianConfig

    def __init__(self, config: MedianConfig, ports: Ports, core: Any) -> None:
        super().__init__(config, ports, core)
        self.engine = core.engine
        self.inputs = History(self._unsigned(ports.offered["data"]), ports.take)
        self.frames = Frames(ports.take, ports.offered.get("last", Wires((0,))), config.window + 2)

    @abstractmethod
    def flows(self, t: Clock) -> Fact:
        """Outputs come when they should, with `last` in place."""

    @abstractmethod
    def lists(self, t: Clock, age: Word) -> Fact:
        """With an output, each sample of `window` is the one that the options ask for."""

    @abstractmethod
    def fills(self, t: Clock) -> Iterator[Fact]:
        """The facts by which an output has a whole window of the engine behind it."""

    def goals(self, t: Clock) -> Iterator[Fact]:
        yield self.flows(t)
        yield self.lists(t, t.graph.word("age", self.config.window.bit_length()))
        yield self.ranks(t, t.graph.word("limit", self.config.width))

    def window(self, t: Clock) -> list[Word]:
        samples: list[Word] = self.engine.window_at(self.at_engine(t))
        return samples

    def at_engine(self, t: Clock) -> Clock:
        """When this clock's output left the engine."""
        return t - int(self.config.averages)

    @lemma(hiding=order.BOTH)
    def ranks(self, t: Clock, limit: Word) -> Steps:
        """The output has its rank in the window, or is the mean of the two that have theirs."""
        config, output = self.config, t[self._unsigned(self.ports.given["data"])]
        wanted = [config.rank_index]
        if config.even == "mean":
            wanted = sorted({(config.window - 1) // 2, config.window // 2})
        # The core supplies these too.
        results = [self.engine.result_at(self.at_engine(t), n)[1] for n in range(len(wanted))]
        claims = [output == (results[0] + results[-1])[1:]]
        claims += map(functools.partial(self._has_rank, t, limit), results, wanted)
        yield t[self.ports.give].implies(every(claims))
        yield from (self.engine.ranked(self.at_engine(t), n, limit) for n in range(len(wanted)))
        yield from self.fills(t)

    def covered(self, t: Clock) -> Word:
        whole = self.frames.length(t - self.ports.latency) >= self.config.window
        return t[self.ports.give] & whole & t[self.ports.given["data"]].any()

    def _has_rank(self, t: Clock, limit: Word, result: Word, rank: int) -> Word:
        return order.has_rank(result, self.window(t), rank, limit)

    def _unsigned(self, sample: Wires) -> Wires:
        """Bits that have the same order, and the same mean, as unsigned numbers."""
        return Wires((*sample.bits[:-1], sample.bits[-1] ^ self.config.signed))


class Trailing(MedianTheorem):
    """Each input that fills a window gives its result exactly `latency` clocks later."""

    def __init__(self, config: MedianConfig, ports: Ports, core: Any) -> None:
        super().__init__(config, ports, core)
        self.patience, self._pace = ports.latency, TrailingPace(ports, self.frames, config.window)

    def flows(self, t: Clock) -> Fact:
        return self._pace.flows(t)

    @lemma()
    def lists(self, t: Clock, age: Word) -> Steps:
        taken = t - (self.ports.latency - 1)
        window = self.inputs.latest(taken, self.config.window)
        asked = t[self.ports.give] & (age < len(window))
        yield asked.implies(age.select(self.window(t)) == age.select(window))
        yield self.engine.history.agrees(taken, self.inputs, len(window))
        yield from self.fills(t)

    def fills(self, t: Clock) -> Iterator[Fact]:
        yield self._pace.fills(t)


class Padded(MedianTheorem):
    """Each input is owed one result, in order. A frame's results all come before the next frame's
    inputs, `latency` clocks apart, so a result's window is always in the latest frame."""

    def __init__(self, config: MedianConfig, ports: Ports, core: Any) -> None:
        super().__init__(config, ports, core)
        window, self._border = config.window, core.filter.border
        self._after = (window - 1) // 2
        # A fold first walks out to its farthest sample, and turning round takes clocks.
        self._wait = window + (window // 2 + 5) * (config.border in ("mirror", "reflect"))
        self.patience = ports.latency + self._wait
        reach = window // 2 if config.border == "mirror" else self._after
        refuses, bits = Wires((ports.ready.bits[0] ^ 1,)), (self._wait + 2).bit_length()
        self._ledger = Ledger(self.frames, refuses, ports.give, ports.latency, reach, bits)
        fill = config.cval - config.sample_range[0]
        self._padded = PaddedFrame(self.inputs, self.frames, window, config.border, fill)
        self._delay = ports.latency - self._border.latency
        self._lemmas = BorderLemmas(
            self._border, self.engine.history, self._padded, self._ledger, self._delay
        )

    @lemma(plain=True)
    def flows(self, t: Clock) -> Steps:
        ports, ledger, frames = self.ports, self._ledger, self.frames
        before, owed, taken = ledger.before(t), ledger.owed(t), t - ports.latency
        ends = frames.ended(ledger.inputs(t)) & (owed == 1)
        inputs = ledger.inputs(t)
        # An even mirror reaches a sample further only for its first result.
        has_all = (owed > self._after) & (frames.length(inputs) > ledger.reach)
        # With no more owed than this, the window lies within the length that `frames` counts.
        timely = (has_all | (owed != 0) & frames.ended(inputs)) & (owed <= self._after + 2)
        yield every(
            [
                t[ports.give].implies(timely & (t[ports.given["last"]] == ends)),
                (taken[ports.take] & frames.ended(taken)).implies(before.owed == 0),
                *(count <= self._wait for count in before),
            ]
        )
        yield from (self._lemmas.in_step(t), self._lemmas.control(t - self._delay))

    @lemma()
    def lists(self, t: Clock, age: Word) -> Steps:
        window, ledger = self.config.window, self._ledger
        # The centre is the oldest input that is owed, and the newest sample is `after` later.
        newest = ledger.owed(t) + (window - 1 - self._after)
        place = (newest + age)[: (3 * window + 2).bit_length()]
        sample = self._padded.sample(ledger.inputs(t), place)
        yield (t[self.ports.give] & (age < window)).implies(age.select(self.window(t)) == sample)
        yield from (self._lemmas.in_step(t), self._lemmas.lists(t - (self._delay - 1), age))
        yield from self.fills(t)

    def fills(self, t: Clock) -> Iterator[Fact]:
        stepped = t - (self._delay - 1)
        yield from (self._lemmas.keeps(stepped), self._lemmas.counted(stepped))
