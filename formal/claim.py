"""What a proof says about a core's values, as logic beside the core.

Each input is owed one output, or none. The solver picks any one of them, the monitor catches the
output that belongs to it, and a claim says whether that output is right.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Generic, NamedTuple

from amaranth import Cat, Module, Shape, Signal

from ..golden.errors import Refusal
from ..tb.stimulus import Config
from .theorem import Theorem

Expression = Any  # Amaranth's values, which have no usable types.
Fields = dict[str, Expression]


class OutOfReach(Exception):
    """The claim would be too large to state, let alone to prove."""


class Probes(NamedTuple):
    """What the monitor shows a claim."""

    offered: Fields  # The input's fields, without padding.
    take: Expression  # They are transferred at this edge.
    picking: Expression  # And they are the picked input.
    picked: Expression  # That happened at an earlier edge.
    result: Fields  # The picked input's output, once it has come.


class Properties(NamedTuple):
    """What a claim answers."""

    legal: Expression  # The proof's scope allows the offered input.
    yields: Expression  # The offered input is owed an output.
    settled: Expression  # All the inputs that the result depends on have come.
    accepted: Expression  # The result is right.
    cover: Expression  # The case is worth showing in the cover trace.


class Claim(ABC, Generic[Config]):
    """The specification of one kind of core. It shares nothing with the hardware."""

    #: What is proved, and for which inputs, in words.
    statement: str
    #: The most outputs that may be owed at once, beyond the pipeline's.
    backlog: int

    def __init__(self, config: Config) -> None:
        for option in ("sideband", "float"):
            if getattr(config, option, None):
                raise Refusal(f"--formal has no claim about --{option}: verify without --formal")
        self.config = config
        #: Inputs of the proof that are no ports of the core: the solver may give them any values.
        self.choices: list[Expression] = []

    @abstractmethod
    def watch(self, m: Module, probes: Probes) -> Properties:
        """Add the claim's logic to `m`."""

    def theorem(self) -> type[Theorem] | None:
        """What to prove in place of this claim, if the configuration's circuit has invariants."""
        return None

    def choice(self, shape: Any, name: str) -> Expression:
        self.choices.append(Signal(shape, name=name))
        return self.choices[-1]

    def samples(self, data: Expression) -> list[Expression]:
        """The samples in a word, lowest first."""
        width = self.config.width
        lanes = [data[low : low + width] for low in range(0, len(data), width)]
        return [lane.as_signed() if self.config.signed else lane for lane in lanes]


def named(m: Module, value: Expression, name: str) -> Expression:
    """A signal for `value`, since Amaranth repeats an expression's logic at every use."""
    signal = Signal(value.shape(), name=name)
    m.d.comb += signal.eq(value)
    return signal


def total(terms: Sequence[Expression]) -> Expression:
    """The sum of the terms, as a balanced tree."""
    half = len(terms) // 2
    return total(terms[:half]) + total(terms[half:]) if half else terms[0]


def every(conditions: Iterable[Expression]) -> Expression:
    return Cat(*conditions).all()


def some(conditions: Iterable[Expression]) -> Expression:
    return Cat(*conditions).any()


class Counters:
    """Ranks by counting. The cases of a claim take turns at the same few counters.

    Use it inside the `m.If` of a case, and call `finish` outside of them all.
    """

    def __init__(self, m: Module, sample: Shape) -> None:
        self._m, self._sample, self._turn = m, sample, 0
        self._counters: dict[tuple[int, int, bool], list[Expression]] = {}

    def next_case(self) -> None:
        self._turn = 0

    def has_rank(
        self, value: Expression, samples: Sequence[Expression], rank: Expression
    ) -> Expression:
        """At most `rank` samples are below the value, and more than `rank` are not above it."""
        answer, tested = self._borrow(samples, rank, selects=False)
        self._m.d.comb += tested.eq(value)
        return answer

    def of_rank(self, samples: Sequence[Expression], rank: Expression) -> Expression:
        """The sample that has the rank."""
        return self._borrow(samples, rank, selects=True)[1]

    def finish(self) -> None:
        for (_, _, selects), (answer, value, rank, *samples) in self._counters.items():
            for candidate in samples if selects else [value]:
                below = total([sample < candidate for sample in samples])
                not_above = total([sample <= candidate for sample in samples])
                with self._m.If((below <= rank) & (not_above > rank)):
                    self._m.d.comb += value.eq(candidate) if selects else answer.eq(1)

    def _borrow(
        self, samples: Sequence[Expression], rank: Expression, *, selects: bool
    ) -> list[Expression]:
        key = self._turn, len(samples), selects
        self._turn += 1
        if key not in self._counters:
            shapes: list[Shape | int | range] = [1, self._sample, range(len(samples))]
            shapes += [self._sample] * len(samples)
            self._counters[key] = [Signal(shape, name="counter") for shape in shapes]
        answer, value, *operands = self._counters[key]
        self._m.d.comb += [
            each.eq(given) for each, given in zip(operands, [rank, *samples], strict=True)
        ]
        return [answer, value]
