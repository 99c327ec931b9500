"""State that only a proof has: ghost registers, and machines that are made of them."""

from collections.abc import Callable, Hashable
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from .words import Graph, Literal, Word, joined

State = TypeVar("State", bound=tuple[Any, ...])
Built = TypeVar("Built")


class Wires(NamedTuple):
    """Some bits of the Verilog, in no particular clock. Two names for them give equal wires."""

    bits: tuple[Literal, ...]


class Time(Protocol):
    """One clock, as a specification sees it. Each prover has its own kind."""

    graph: Graph

    def __getitem__(self, value: Wires) -> Word:
        """What the wires carry in this clock."""

    def __sub__(self, clocks: int) -> "Time":
        """An earlier clock, which only induction can see. Before the first, wires read 0."""

    def before(self, value: Wires) -> Word:
        """What the wires carried in the clock before; 0 in the first clock after reset."""

    def ghost(self, rule: Callable[..., Word], width: int, *keys: Any, init: int = 0) -> Word:
        """A register that is `init` after reset, and loads `rule(t, *keys)` in each clock `t`.

        There is one for each value of the keys, so a word among them makes it a memory.
        """

    def once(self, function: Callable[..., Built], *keys: Hashable) -> Built:
        """`function(t, *keys)`, which is worked out only at the first call in this clock."""

    def choice(self, name: Hashable, width: int = 1) -> Word:
        """An input that only the proof has. Whatever is proved holds for all of its values."""

    def case(self, condition: Word) -> Word:
        """The condition, marked as one that is worth proving once as true and once as false."""


class Memo:
    """`Time.once`, which is the same for both provers."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}

    def once(self, function: Callable[..., Built], *keys: Hashable) -> Built:
        if (function, keys) not in self._results:
            self._results[function, keys] = function(self, *keys)
        result: Built = self._results[function, keys]
        return result


class Machine(Generic[State]):
    """A state machine of ghosts. Its state is a named tuple of words."""

    def __init__(self, state: Callable[..., State], **fields: tuple[int, int]) -> None:
        """Each field has its largest value, and its value after reset."""
        self._state, self._fields, self._bits, self._init = state, {}, 0, 0
        for name, (largest, init) in fields.items():
            start, self._bits = self._bits, self._bits + max(largest.bit_length(), 1)
            self._fields[name] = slice(start, self._bits)
            self._init |= init << start

    def at(self, t: Time) -> State:
        """The state that the clocks before this one have left."""
        word = t.ghost(Machine._packed, self._bits, self, init=self._init)
        return self._state(**{name: word[bits] for name, bits in self._fields.items()})

    def following(self, t: Any) -> State:
        """The state in the next clock. Each field is cut or extended to its width."""
        raise NotImplementedError

    @staticmethod
    def _packed(t: Time, machine: "Machine[Any]") -> Word:
        state, fields = machine.following(t), machine._fields.items()
        return joined(getattr(state, name).resized(bits.stop - bits.start) for name, bits in fields)


def recalled(t: Time, data: Wires, valid: Wires, age: int) -> Word:
    """`data` in the latest earlier clock with `valid`, or `age` such clocks before that; else 0."""
    return t.ghost(_shifted, len(data.bits), (data, valid), age)


def _shifted(t: Time, stream: tuple[Wires, Wires], age: int) -> Word:
    data, valid = stream
    newer = recalled(t, data, valid, age - 1) if age else t[data]
    return t.case(t[valid]).choose(newer, recalled(t, data, valid, age))
