"""A core's gates together with the ghosts of a specification, as one circuit for ABC."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

from ...golden.logic import Literal, Memo, Wires, Word, joined
from ..gates import Gates
from .aig import Aig


class Circuit(Memo):
    """The `Time` of a search: every clock at once.

    The first clock finds the core in any state, and is one of reset. Ghosts then take their `init`.
    """

    def __init__(self, gates: Gates, reset: Word) -> None:
        super().__init__()
        self.gates, self.graph, self._reset = gates, gates.graph, reset
        #: What each register of the proof loads. It is worked out once something reads it.
        self._loads: dict[Literal, Callable[[], Literal]] = {}
        self._ghosts: dict[Hashable, Word] = {}
        self._words: dict[Hashable, Word] = {}
        #: Low in the first clock.
        self.awake = self.delayed(self.graph.constant(1))

    def __getitem__(self, value: Wires) -> Word:
        return Word(self.graph, value.bits)

    def __sub__(self, clocks: int) -> "Circuit":
        if clocks:
            raise ValueError("a search sees no earlier clock: keep what is needed in a ghost")
        return self

    def ghost(self, rule: Callable[..., Word], width: int, *keys: Any, init: int = 0) -> Word:
        name = rule, width, init, *[key.bits if isinstance(key, Word) else key for key in keys]
        if name in self._ghosts:
            return self._ghosts[name]
        for place, key in enumerate(keys):
            if isinstance(key, Word) and max(key.bits) > 1:  # A memory: one ghost for each address.
                addresses = (self.graph.constant(n, len(key)) for n in range(1 << len(key)))
                others = ((*keys[:place], each, *keys[place + 1 :]) for each in addresses)
                words = [self.ghost(rule, width, *each, init=init) for each in others]
                return self._ghosts.setdefault(name, key.select(words))

        def load() -> Word:
            return self._reset.choose(0, rule(self, *keys).resized(width) ^ init)

        return self._ghosts.setdefault(name, self._register(name, width, load) ^ init)

    def choice(self, name: Hashable, width: int = 1) -> Word:
        return self.graph.word(("choice", name), width)

    def case(self, condition: Word) -> Word:
        return condition

    def before(self, value: Wires) -> Word:
        return self.ghost(Circuit.__getitem__, len(value.bits), value)

    def delayed(self, word: Word) -> Word:
        """The word in the clock before, whatever the reset did; and 0 in the first clock."""
        return self._register(("before", word.bits), len(word), lambda: word)

    def aig(self, outputs: Word, tied: Mapping[Literal, Word], with_rams: bool = True) -> Aig:
        """`tied` replaces input pins. Without RAMs, each read gives any word."""
        gates, graph = self.gates, self.graph

        def leaf(bit: Literal) -> Literal:
            if bit in gates.following:
                stored = self._register(
                    ("core", bit), 1, lambda: Word(graph, [gates.following[bit]])
                )
                return self._powered_up(stored).literal
            if with_rams and (read := gates.reads.get(bit)):
                return image(self._read(read.memory, read.address).bits[read.column])
            return tied[bit].literal if bit in tied else bit

        image = graph.substitution(leaf)
        return Aig(
            graph,
            list(map(image, outputs.bits)),
            lambda bit: image(self._loads[bit]()) if bit in self._loads else None,
        )

    def _register(self, name: Hashable, width: int, load: Callable[[], Word]) -> Word:
        def loaded() -> Word:
            if name not in self._words:
                self._words[name] = load()
            return self._words[name]

        word = self.graph.word(("register", name), width)
        for place, bit in enumerate(word.bits):
            self._loads[bit] = lambda place=place: loaded().bits[place]  # type: ignore[misc]
        return word

    def _powered_up(self, stored: Word) -> Word:
        return self.awake.choose(stored, self.graph.word(("power-up", stored.bits), len(stored)))

    def _read(self, memory: str, address: Word) -> Word:
        (width, depth), name = self.gates.sizes[memory], ("read", memory, address.bits)
        if name not in self._words:
            word = address.select([self._stored(memory, n) for n in range(depth)])
            self._words[name] = (address < depth).choose(word, self.graph.word(name, width))
        return self._words[name]

    def _stored(self, memory: str, address: int) -> Word:
        def load() -> Word:
            word = self._stored(memory, address)
            for enables, target, data in self.gates.writes[memory]:
                written = (target == address).choose(enables, 0)
                word = joined(map(Word.choose, written, data, word))
            return word

        width = self.gates.sizes[memory][0]
        return self._powered_up(self._register(("ram", memory, address), width, load))
