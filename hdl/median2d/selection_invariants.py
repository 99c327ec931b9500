"""That each kind of selection finds its rank in the window of a `Scan`."""

from collections.abc import Iterator

import numpy as np
from amaranth import Const, Value

from ...golden.logic import Word, every, joined
from ..lemmas import order
from ..lemmas.language import Clock, Fact, Steps, lemma
from ..lemmas.network import Pipelined, formula
from ..parts.network import Tap
from .invariants import View, WindowLink
from .networks import NetworkSelection


def _ran(t: Clock, clocks: int) -> Word:
    """Whether there have been so many clocks since the reset."""
    return (t - clocks)[Const(1)]


@lemma()
def _passes(
    t: Clock, built: Pipelined, clocks: int, outputs: list[tuple[Value, Tap]], limit: Word
) -> Steps:
    """A network's outputs are below a limit as its formula says of its inputs."""
    lanes = [(t - clocks)[history.data] for history in built.histories]
    is_below = formula(built.nodes, lambda lane, _: order.less(lanes[lane], limit))
    rules = (order.less(t[value], limit) == is_below(*tap) for value, tap in outputs)
    yield _ran(t, clocks).implies(every(rules))
    if clocks:
        yield built.holds(t, clocks - 1, limit)
        yield from (history.blank(t - clocks, 0) for history in built.histories)


class NetworkLink:
    def __init__(self, window: WindowLink, kernel: NetworkSelection, channel: int) -> None:
        self._window, self._kernel, self._channel = window, kernel, channel
        count = len(kernel.kept)
        self._slides = window.registers.slides[channel * count :][:count]
        pairs = zip(self._slides, kernel.kept.values(), strict=True)
        self._sorted = [(slide.samples[0], tap) for slide, tap in pairs]
        self._views = [self._view(tap) for tap in kernel.kept.values()]

    def _view(self, tap: Tap) -> View:
        nodes = self._kernel.column_network.nodes

        def of_column(column: list[Word], limit: Word) -> Word:
            return formula(nodes, lambda row, _: order.less(column[row], limit))(*tap)

        def entering(t: Clock, limit: Word) -> Iterator[Fact]:
            built = self._kernel.column_network.built[self._channel]
            yield _passes(t, built, self._slides[0].delay, self._sorted, limit)

        return View(order.less, of_column, entering)

    @lemma(counting=True)
    def _counts(self, marks: Word) -> Word:
        """Both networks together select the rank from zeros and ones, listed column by column."""
        kernel, rows = self._kernel, len(self._kernel.footprint)

        def kept(lane: int, _: int) -> Word:
            column = marks[lane - lane % rows :]
            return formula(kernel.column_network.nodes, lambda n, _: column[n])(
                *kernel.kept[lane % rows]
            )

        members = joined(marks[int(n)] for n in np.flatnonzero(kernel.footprint.T))
        is_below = formula(kernel.window_network.nodes, kept)(*kernel.results[0])
        return is_below == (order.ones(members) > kernel.rank)

    def selects(
        self, t: Clock, wait: int, result: Value, xs: list[Word], limit: Word
    ) -> Iterator[Fact]:
        """The facts by which this clock's result has its rank among the columns at `xs`."""
        kernel, channel = self._kernel, self._channel
        clocks = kernel.latency - self._slides[0].delay
        built = kernel.window_network.built[channel]
        yield _passes(t, built, clocks, [(result, kernel.results[0])], limit)
        for slide, view in zip(self._slides, self._views, strict=True):
            places = (xs[right + len(xs) // 2] for right in slide.held)
            yield from (
                self._window.holds(t - clocks, slide, view, channel, x, limit) for x in places
            )
        window = self._window.scan.window(t - (2 + kernel.latency), wait, channel, xs)
        yield self._counts(order.marks([sample for column in window for sample in column], limit))
