"""A shift register of samples, in banks that take turns so that few of its words move."""

from collections.abc import Sequence

from amaranth import Const, Module, Mux, Value

from ...golden.families import Family
from ...golden.logic import Word, joined
from ..lemmas.history import History, phase
from ..lemmas.language import Clock, describe
from .counters import ring_pointer
from .registers import register

#: Four banks save three quarters of the energy. More would save little, and each doubling puts
#: another multiplexer behind the comparators.
BANKS = 4
#: A shorter or narrower shift register saves less than those multiplexers and the clock gates take.
FEWEST_WORDS, FEWEST_BITS = 8, 6


def banks_for(width: int, words: int, family: Family) -> int:
    """Banks pay only where an enable stops the clock."""
    return BANKS if family.gates_clocks and words >= FEWEST_WORDS and width >= FEWEST_BITS else 1


class BankedLine:
    """The latest samples of `history`. Each sample shifts only one of `banks` shift registers.

    So a sample's place is not its age, but lies in the same group of `banks` places. Logic that
    looks at every sample works on the places, and only its few bits are put in order of age.
    `banks` is a power of two. With one bank, this is a plain shift register.
    """

    def __init__(
        self, m: Module, sample: Value, valid: Value, history: History, banks: int, name: str
    ) -> None:
        self._m, self._sample, self._valid, self._history = m, sample, valid, history
        self._banks, self._name = banks, name
        self._words: list[Value] = []
        self._turn: Value = (
            ring_pointer(m, banks, valid, f"{name}_bank") if banks > 1 else Const(0, 0)
        )

    def places(self, ages: int) -> list[Value]:
        """Shift the samples along their banks.

        Returns the registers that hold so many of the latest samples.
        """
        banks, words = self._banks, self._words
        count = -(-ages // banks) * banks
        for place in range(len(words), count):
            source = words[place - banks] if place >= banks else self._sample
            enable = self._valid & (self._turn == place % banks) if banks > 1 else self._valid
            label = "place" if banks > 1 else "age"
            words.append(register(self._m, source, f"{self._name}_{label}{place}", enable))
            describe(words[-1], self._holds, place)
        return words[:count]

    def at_age(self, by_place: Sequence[Value], age: int) -> Value:
        """Of a value for each place, that of the sample of this age.

        Ages and places pair off, so this also picks a place's value from values in order of age.
        """
        options = [by_place[index] for index in self._partners(age)]
        for bit in self._turn:
            pairs = zip(options[::2], options[1::2], strict=True)
            options = [Mux(bit, high, low) for low, high in pairs]
        return options[0]

    def _partners(self, age: int) -> list[int]:
        """The place of an age, or the age of a place, when it is each bank's turn to load."""
        banks = self._banks
        return [age - age % banks + (turn - 1 - age) % banks for turn in range(banks)]

    def _holds(self, t: Clock, place: int) -> tuple[Word, Word]:
        options = [joined(self._history.known(t, age)) for age in self._partners(place)]
        if self._banks > 1:
            turn = joined(t.case(bit) for bit in phase(t, self._valid, self._banks))
            options = [turn.select(options)]
        return options[0][0], options[0][1:]
