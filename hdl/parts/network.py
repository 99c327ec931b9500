"""Selection networks over a stream: graphs of minima and maxima, and their pipelines.

Two operations that differ only by a delay are one node, so work done for one window serves the
later windows that hold the same samples. Only nodes that an output needs are built.
"""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from amaranth import Module, Mux, Signal, Value
from numpy.typing import NDArray

from ...golden.families import Family
from ...golden.logic import Word
from ..lemmas.history import History
from ..lemmas.language import Clock
from ..lemmas.network import Holder, Pipelined
from .compare import exceeds
from .memory import delay_line
from .registers import wire


class Tap(NamedTuple):
    """The value that a node had `delay` samples ago."""

    node: int
    delay: int = 0

    def older(self, samples: int) -> "Tap":
        return Tap(self.node, self.delay + samples)


class Node(NamedTuple):
    is_max: bool
    a: Tap
    b: Tap


class Network:
    """A graph whose first `lanes` nodes are its inputs."""

    def __init__(self, lanes: int = 1) -> None:
        self.inputs = [Tap(lane) for lane in range(lanes)]
        self.nodes: dict[int, Node] = {}
        self._numbers: dict[Node, int] = {}
        #: The invariant of each circuit that `build` has made.
        self.built: list[Pipelined] = []

    def extreme(self, is_max: bool, a: Tap, b: Tap) -> Tap:
        """The maximum or the minimum of two taps."""
        shared = min(a.delay, b.delay)
        node = Node(is_max, *sorted((a.older(-shared), b.older(-shared))))
        number = self._numbers.setdefault(node, len(self.inputs) + len(self.nodes))
        self.nodes[number] = node
        return Tap(number, shared)

    def extreme_of(self, is_max: bool, taps: Sequence[Tap]) -> Tap:
        """The maximum or the minimum of many taps, as a balanced tree."""
        if len(taps) == 1:
            return taps[0]
        halves = taps[: len(taps) // 2], taps[len(taps) // 2 :]
        return self.extreme(is_max, *(self.extreme_of(is_max, half) for half in halves))

    def merge(self, a: Sequence[Tap], b: Sequence[Tap]) -> list[Tap]:
        """Batcher's odd-even merge of two ascending lists of any lengths."""
        if not a or not b:
            return [*a, *b]
        if len(a) == len(b) == 1:
            return [self.extreme(is_max, a[0], b[0]) for is_max in (False, True)]
        even, odd = self.merge(a[::2], b[::2]), self.merge(a[1::2], b[1::2])
        merged = [even[0]]
        for low, high in zip(odd, even[1:], strict=False):
            merged += self.merge([low], [high])
        pairs = len(merged) // 2
        return merged + odd[pairs:] + even[pairs + 1 :]

    def sort(self, taps: Sequence[Tap]) -> list[Tap]:
        """The taps in ascending order."""
        half = len(taps) // 2
        return self.merge(self.sort(taps[:half]), self.sort(taps[half:])) if half else list(taps)

    def select(self, a: Sequence[Tap], b: Sequence[Tap], rank: int) -> Tap:
        """One rank of two ascending lists.

        Take `rank + 1` elements from the bottoms of the lists, in each possible way. The result is
        the least of the maxima of those choices.
        """
        tops = []
        for count in range(max(rank + 1 - len(b), 0), min(rank + 1, len(a)) + 1):
            tops.append(self.extreme_of(True, [*a[:count][-1:], *b[: rank + 1 - count][-1:]]))
        return self.extreme_of(False, tops)

    def needed(self, outputs: Sequence[Tap]) -> dict[int, Node]:
        """The nodes that `outputs` depend on, each after its operands."""
        wanted = {tap.node for tap in outputs}
        for number, node in reversed(self.nodes.items()):
            if number in wanted:
                wanted |= {node.a.node, node.b.node}
        return {number: node for number, node in self.nodes.items() if number in wanted}

    def stages(self, outputs: Sequence[Tap]) -> dict[int, int]:
        """The clock at which each needed node is ready."""
        stage = {tap.node: 0 for tap in self.inputs}
        for number, node in self.needed(outputs).items():
            stage[number] = 1 + max(stage[node.a.node], stage[node.b.node])
        return stage

    def clocks(self, outputs: Sequence[Tap]) -> int:
        """The latency of `build`."""
        return max(self.stages(outputs).values())

    def evaluate(self, lanes: NDArray[Any], outputs: Sequence[Tap]) -> list[NDArray[Any]]:
        """The outputs in software, for inputs indexed by lane and time. Time wraps around."""
        values = dict(enumerate(lanes))
        for number, node in self.needed(outputs).items():
            a, b = (np.roll(values[tap.node], tap.delay) for tap in (node.a, node.b))
            values[number] = np.maximum(a, b) if node.is_max else np.minimum(a, b)
        return [np.roll(values[tap.node], tap.delay) for tap in outputs]

    def build(
        self,
        m: Module,
        lanes: Sequence[Value],
        valid: Sequence[Value],
        outputs: Sequence[Tap],
        name: str,
        family: Family,
    ) -> list[Value]:
        """A pipelined network of minima and maxima.

        The result is the `outputs` for unsigned `lanes`, after `clocks(outputs)` clocks. `valid[n]`
        is the inputs' valid flag n clocks on.
        """
        stages = self.stages(outputs)
        builder = _Builder(m, valid, stages, name, family)
        for lane, value in enumerate(lanes):
            builder.words[lane, 0, 0] = _Word(value, inverted=False)
        for number, node in self.needed(outputs).items():
            builder.add(number, node)
        words = [builder.tap(tap, max(stages.values())) for tap in outputs]
        builder.finish()
        self.built.append(Pipelined(self.needed(outputs), lanes, valid[0], builder.holders))
        return [word.value for word in words]


class _Word:
    """A register that may hold its value inverted, whichever its first comparator prefers."""

    def __init__(self, stored: Value, inverted: bool | None = None, name: str = "") -> None:
        self.stored, self.inverted, self.name = stored, inverted, name

    @property
    def value(self) -> Value:
        return ~self.stored if self.inverted else self.stored

    def read(self, t: Clock) -> Word:
        return ~t[self.stored] if self.inverted else t[self.stored]

    def read_past(self, valid: Value, age: int, t: Clock) -> Word:
        """What a delay line behind this register holds."""
        word = History(self.stored, valid).word(t, age)
        return ~word if self.inverted else word


class _Builder:
    """Turns nodes into registers. Here a stage is a number of clocks after the inputs."""

    def __init__(
        self, m: Module, valid: Sequence[Value], stages: dict[int, int], name: str, family: Family
    ) -> None:
        self.m, self.valid, self.stages, self.name = m, valid, stages, name
        self.family = family
        self.words: dict[tuple[int, int, int], _Word] = {}  # By node, delay and stage.
        self.holders: list[Holder] = []
        self._comparisons: dict[tuple[Tap, Tap], Value] = {}
        self._loads: list[tuple[_Word, int, Value | None, _Word, _Word]] = []
        self._lines: list[tuple[_Word, _Word, int, int]] = []

    def add(self, number: int, node: Node) -> None:
        stage = self.stages[number] - 1
        a, b = self.tap(node.a, stage), self.tap(node.b, stage)
        if (node.a, node.b) not in self._comparisons:
            if a.inverted is None:
                a.inverted = b.inverted is False
            if b.inverted is None:
                b.inverted = not a.inverted
            operands = (~a.value, b.value) if a.inverted else (a.value, ~b.value)
            greater = exceeds(*operands, self.family) ^ (not a.inverted)
            self._comparisons[node.a, node.b] = wire(self.m, greater, f"{self.name}_order{number}")
        word = self._register(a, f"{'max' if node.is_max else 'min'}{number}")
        choices = (b, a) if node.is_max else (a, b)
        self._loads.append((word, stage, self._comparisons[node.a, node.b], *choices))
        self.words[number, 0, stage + 1] = word
        self.holders.append(Holder(word.read, (number, 0), stage))

    def tap(self, tap: Tap, stage: int) -> _Word:
        """The register that holds `tap` at `stage`. It is added if there is none."""
        node, words = tap.node, self.words
        if (node, tap.delay, stage) in words:
            return words[node, tap.delay, stage]
        if stage > self.stages[node] and (node, tap.delay - 1, stage) not in words:
            return self._copy(node, tap.delay, stage - 1, self.tap(tap, stage - 1))
        known = next(d for d in range(tap.delay, -1, -1) if (node, d, stage) in words)
        word, gap = words[node, known, stage], tap.delay - known
        bits = len(word.stored)
        if self.family.line_area(bits, gap - 1) > self.family.ram_area(bits, gap):
            far = words[node, tap.delay, stage] = self._register(word, f"{node}_delay{tap.delay}")
            self._lines.append((far, word, gap, stage))
            for age in range(gap):
                read = functools.partial(word.read_past, self.valid[stage], age)
                self.holders.append(Holder(read, (node, known + age), stage))
            return far
        for delay in range(known, tap.delay):
            word = self._copy(node, delay, stage, word)
        return word

    def finish(self) -> None:
        """Load each register of the network: a minimum, a maximum or a copy.

        They are loaded last, since only now is it settled which of them are stored inverted.
        """
        m = self.m
        for word, stage, choice, chosen, other in self._loads:
            value = chosen.value if choice is None else Mux(choice, chosen.value, other.value)
            with m.If(self.valid[stage]):
                m.d.sync += word.stored.eq(~value if word.inverted else value)
        for far, near, gap, stage in self._lines:
            name = f"{far.name}_line"
            value = delay_line(m, near.stored, gap, self.valid[stage], name, self.family)
            m.d.comb += far.stored.eq(
                value if bool(far.inverted) == bool(near.inverted) else ~value
            )

    def _copy(self, node: int, delay: int, stage: int, source: _Word) -> _Word:
        """A register that copies `source` whenever a sample is at `stage`.

        It has two uses. The next stage finds that same sample's value in it. This stage, when the
        next sample comes, finds the previous sample's value in it.
        """
        word = self._register(source, f"{node}_delay{delay}_stage{stage}")
        self._loads.append((word, stage, None, source, source))
        self.holders.append(Holder(word.read, (node, delay), stage))
        for key in (node, delay + 1, stage), (node, delay, stage + 1):
            self.words.setdefault(key, word)
        return word

    def _register(self, like: _Word, label: str) -> _Word:
        name = f"{self.name}_{label}"
        return _Word(Signal(len(like.stored), name=name, reset_less=True), name=name)
