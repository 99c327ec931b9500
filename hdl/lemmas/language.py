"""Lemmas about a circuit, and descriptions of its registers.

None of this is hardware, and none of it is trusted: a lemma runs only in a proof, and is proved
on the emitted Verilog before it counts.
"""

import contextlib
import functools
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol

from amaranth import Value

from ...golden.logic import Time, Wires, Word


class Clock(Time, Protocol):
    """One of the clocks in which the datapath runs, as a lemma sees it."""

    def __sub__(self, clocks: int) -> "Clock": ...

    def __getitem__(self, value: Value | Wires) -> Word:
        """Any value of the design, in this clock."""

    def wires(self, value: Value | Wires) -> Wires:
        """The bits of the Verilog that hold a value."""

    def origin(self, valid: Value | Wires, *flags: Value | Wires) -> tuple[Wires, int]:
        """Follows these bits back through registers that only delay them.

        Returns the bits at the start of that chain, and its length in clocks.
        """

    def behind(self, *values: Value | Wires, until: Value | Wires) -> Word:
        """The state of the logic that drives these values, as one word for `reaches`.

        Bit 0 is low in the first clock after reset. Above it are all registers on which the values
        depend other than through `until`.
        In that first clock, those without a reset read 0 in place of their garbage.
        """

    def stored(self, port: Value, address: Word) -> Word:
        """A word of the RAM that is read into the register `port`."""

    def reachable(self, state: Callable[..., Word], *keys: Hashable) -> Word:
        """Whether `state(t, *keys)` has one of the values that a search finds. See `reaches`."""


class Method(NamedTuple):
    """How to prove a lemma. A poor choice makes a proof slow or fail, but never wrong."""

    #: The kinds of cut point that stand for any value.
    hiding: tuple[str, ...] = ()
    #: Whether to split on whether each history moves, so that its comparisons only change places.
    cases: bool = False
    #: Whether to use decision diagrams, which suit counting, in place of the SAT solver.
    counting: bool = False
    #: For how many clocks to follow registers that have feedback and no description.
    depth: int = 1
    #: Whether to see the registers themselves in place of their descriptions.
    plain: bool = False
    #: From the lemma's first argument, the signals that stand for any value.
    given: Callable[[Any], Iterable[Value | Wires]] | None = None


class Fact(NamedTuple):
    """A lemma, applied to its arguments."""

    body: Callable[..., Any]
    arguments: tuple[Any, ...]
    method: Method


def lemma(**method: Any) -> Callable[[Callable[..., Any]], Callable[..., Fact]]:
    """Makes a lemma of a function that yields a claim, and then the facts that it follows from.

    With no such facts, it may return the claim. The lemma is proved for every `Clock` and every
    `Word` among its arguments, and anew for each choice of the others. It may rest on any lemma in
    an earlier clock, itself included, and in the same clock on any that does not rest on it.
    It must build the same logic whatever the words and the clock are, so it never reads `bits`.
    """

    def decorate(body: Callable[..., Any]) -> Callable[..., Fact]:
        @functools.wraps(body)
        def applied(*arguments: Any) -> Fact:
            return Fact(body, arguments, Method(**method))

        return applied

    return decorate


#: What a lemma yields.
Steps = Iterator[Any]


@lemma(plain=True)
def reaches(t: Clock, state: Callable[..., Word], *keys: Hashable) -> Steps:
    """The invariant of a small state machine, which the prover finds by listing its states.

    `state(t, *keys)` joins all registers and ghosts that steer each other, with 0 in place of those
    that hold garbage. Any relation between them then follows from this lemma.
    """
    yield t.reachable(state, *keys)
    yield reaches(t - 1, state, *keys)


class Description(NamedTuple):
    subject: Value
    content: Callable[..., Any]
    arguments: tuple[Any, ...]


_descriptions: ContextVar[list[Description] | None] = ContextVar("descriptions", default=None)


def describe(subject: Value, content: Callable[..., Any], *arguments: Any) -> None:
    """State that a signal is `content(t, *arguments)` in every clock `t`.

    That is a word, or a pair of a condition and the word that the signal is under it. `content`
    may be a lemma that claims the same. Every other lemma then sees that word in the signal's
    place. Outside a proof this does nothing.
    """
    if (found := _descriptions.get()) is not None:
        found.append(Description(subject, content, arguments))


@contextlib.contextmanager
def collecting() -> Iterator[list[Description]]:
    """The descriptions of whatever is elaborated within."""
    found: list[Description] = []
    token = _descriptions.set(found)
    try:
        yield found
    finally:
        _descriptions.reset(token)
