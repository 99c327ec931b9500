"""What a proof says about a core's values, as logic beside the core.

Each input is owed one output, or none. The solver picks any one of them, the monitor catches the
output that belongs to it, and a claim says whether that output is right.
"""

import functools
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal

from ...tb.traffic import Config

Expression = Any  # Amaranth's values, which have no usable types.
Fields = dict[str, Expression]


class OutOfReach(Exception):
    """The claim would be too large to state, let alone to prove."""


class Taps(NamedTuple):
    """What the monitor shows a claim."""

    offered: Fields  # The input's fields, without padding.
    take: Expression  # They are transferred at this edge.
    picking: Expression  # And they are the picked input.
    picked: Expression  # That happened at an earlier edge.
    result: Fields  # The picked input's output, once it has come.


class Verdict(NamedTuple):
    """What a claim answers."""

    legal: Expression  # The proof's scope allows the offered input.
    yields: Expression  # The offered input is owed an output.
    settled: Expression  # All the inputs that the result depends on have come.
    accepted: Expression  # The result is right.
    telling: Expression  # The case is worth showing in the cover trace.


class Claim(ABC, Generic[Config]):
    """The specification of one kind of core. It shares nothing with the hardware."""

    #: What is proved, and for which inputs, in words.
    statement: str
    #: The most outputs that may be owed at once, beyond the pipeline's.
    backlog: int

    def __init__(self, config: Config) -> None:
        self.config = config
        #: Inputs of the proof that are no ports of the core: the solver may give them any values.
        self.choices: list[Expression] = []

    @abstractmethod
    def watch(self, m: Module, taps: Taps) -> Verdict:
        """Add the claim's logic to `m`."""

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


def total(terms: Sequence[Expression], combine: Callable[..., Any] = operator.add) -> Expression:
    """The sum of the terms, as a balanced tree."""
    if len(terms) < 2:
        return terms[0] if terms else Const(0)
    half = len(terms) // 2
    return combine(total(terms[:half], combine), total(terms[half:], combine))


def every(conditions: Iterable[Expression]) -> Expression:
    return Cat(*conditions).all()


def some(conditions: Iterable[Expression]) -> Expression:
    return Cat(*conditions).any()


def has_rank(value: Expression, samples: Sequence[Expression], rank: Expression) -> Expression:
    """At most `rank` samples are below the value, and more than `rank` are not above it."""
    below = total([sample < value for sample in samples])
    not_above = total([sample <= value for sample in samples])
    return (below <= rank) & (not_above > rank)


def of_rank(m: Module, samples: Sequence[Expression], rank: Expression) -> Expression:
    """The sample that has the rank."""
    pick = functools.reduce(
        lambda other, sample: Mux(has_rank(sample, samples, rank), sample, other), samples
    )
    return named(m, pick, "ranked")
