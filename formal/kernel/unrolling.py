"""A few running clocks of the datapath, as far back as one lemma looks.

Whatever is not followed further back is a variable, so the clocks stand for more behaviour than
the circuit has, and never for less.
"""

import functools
from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from amaranth import Value

from ...golden.logic import VARIABLE, Literal, Memo, Wires, Word, joined
from ...hdl.lemmas.language import Description, Fact, Method
from .datapath import Datapath
from .deciding import Unproved
from .reachable import explore, membership

#: The number of the present clock in an induction step: so late that no lemma sees the reset.
LATE = 1 << 20
#: The clocks that a lemma may look back. In a faulty circuit a loop through a RAM can lead back
#: for ever, which would overflow the stack.
FARTHEST = 500

Built = TypeVar("Built")


class DescribedDatapath:
    """A datapath with its descriptions."""

    def __init__(
        self, datapath: Datapath, descriptions: list[Description], deadline: float
    ) -> None:
        self._deadline, self.origin = deadline, functools.cache(self._origin)
        self._states: dict[Hashable, Callable[[Word], Word]] = {}
        self.datapath, self.graph, self.descriptions = datapath, datapath.graph, descriptions
        self._wires: dict[int, tuple[Value, Wires]] = {}
        #: For each node that is described: the description's number, the bit, and its polarity.
        self.described: dict[int, tuple[int, int, int]] = {}
        for number in range(len(descriptions)):
            for place, bit in self.subject(number):
                self.described.setdefault(bit >> 1, (number, place, bit & 1))
        self.plain_feedback = datapath.with_feedback(set())
        self.feedback = datapath.with_feedback(set(self.described))
        self.delays = {
            r for r in datapath.registers - self.feedback if r >> 1 not in self.described
        }

    def wires(self, value: Value | Wires) -> Wires:
        if isinstance(value, Wires):
            return value
        if id(value) not in self._wires:  # The entry keeps the value, so that its id stays its own.
            self._wires[id(value)] = value, self.datapath.wires(self.datapath.signals.value(value))
        return self._wires[id(value)][1]

    def _origin(self, *bits: Literal) -> tuple[Wires, int]:
        clocks = 0
        while self.delays.issuperset(bits) and self.datapath.initial(bits[0]) == 0:
            bits, clocks = tuple(map(self.datapath.following, bits)), clocks + 1
        return Wires(bits), clocks

    def subject(self, number: int) -> list[tuple[int, Literal]]:
        """The bits of a description that the Verilog has, each with its place."""
        bits, missing = (
            self.wires(self.descriptions[number].subject).bits,
            self.datapath.signals.missing,
        )
        return [(n, bit) for n, bit in enumerate(bits) if bit > 1 and bit & ~1 not in missing]

    def states(
        self, state: Callable[..., Word], keys: tuple[Hashable, ...]
    ) -> Callable[[Word], Word]:
        """The test for the values that `state(t, *keys)` can reach."""

        def step(present: int, floors: dict[Hashable, int]) -> tuple[Word | None, Word, int]:
            where = Unrolling(self, present, Method(), 0, floors)
            t = where.clock(present)
            new, old = state(t, *keys), state(t - 1, *keys) if present else None
            return old, new, present - min(where.clocks)

        if (state, keys) not in self._states:
            *late, reach = settled(lambda floors: step(LATE, floors))[0]
            every = [(late[0], late[1]), *(step(present, {})[:2] for present in range(reach))]
            values = explore(every, self._deadline)  # type: ignore[arg-type]
            self._states[state, keys] = membership(self.graph, values, len(cast(Word, late[1])))
        return self._states[state, keys]


def settled(build: Callable[[dict[Hashable, int]], Built]) -> tuple[Built, dict[Hashable, int]]:
    """Build until the earliest clock of each ghost is known. Returns the result, and those."""
    floors: dict[Hashable, int] = {}
    while True:
        before, built = dict(floors), build(floors)
        if floors == before:
            return built, floors


def require_timeless(thing: Any) -> None:
    """Refuse what holds a word or a clock out of the prover's sight, which would be unsound."""
    cells = [cell.cell_contents for cell in getattr(thing, "__closure__", None) or ()]
    held = thing.values() if isinstance(thing, dict) else thing if isinstance(thing, tuple) else ()
    for each in (thing, *cells, *held, *getattr(thing, "__dict__", {}).values()):
        if isinstance(each[0] if isinstance(each, list) and each else each, Word | Moment):
            raise TypeError(f"{thing!r} hides a word or a clock: pass that as an argument")


def steps(result: Any) -> Iterator[Any]:
    """What a lemma or a description gives: first its claim, then its facts."""
    result = result.body(*result.arguments) if isinstance(result, Fact) else result
    return iter([result]) if isinstance(result, Word | tuple) else iter(result)


@dataclass
class Unrolling:
    """The clocks up to `present`. Clock 0 is the first after reset."""

    circuit: DescribedDatapath
    present: int
    method: Method
    #: Descriptions stand in for their signals in the clocks before this one.
    described_before: int
    #: For each ghost and memory, the clock in which it is a variable. It grows as they are met.
    floors: dict[Hashable, int]
    #: The outcomes of the first calls of `case`, or None not to split.
    outcomes: list[int] | None = None
    #: For a simulation: the value of an input or of a bit at power-up, in a clock.
    inputs: Callable[[Literal, int], Literal] | None = None
    #: The nodes that stand for any value.
    given: Collection[int] = ()
    cases: dict[int, int] = field(default_factory=dict)
    #: The descriptions that were used, each with its clock.
    used: dict[tuple[int, int], tuple[Literal, Word]] = field(default_factory=dict)
    clocks: dict[int, "Moment"] = field(default_factory=dict)

    def clock(self, number: int) -> "Moment":
        if number not in self.clocks:
            if self.present == LATE and number < LATE - FARTHEST:
                raise Unproved(f"a lemma that looks back more than {FARTHEST} clocks")
            self.clocks[number] = Moment(self, number)
        return self.clocks[number]

    def starts(self, group: Hashable, number: int) -> bool:
        """Whether to stop following a ghost or a memory: no earlier clock has asked for it."""
        if self.present < LATE:
            return number == 0
        self.floors[group] = min(self.floors.get(group, number), number)
        return self.floors[group] == number


def _started(t: "Moment") -> Word:
    return t.graph.constant(1)


class Moment(Memo):
    """One clock of an unrolling: the `Clock` that lemmas are given."""

    def __init__(self, unrolling: Unrolling, number: int) -> None:
        super().__init__()
        self.unrolling, self.number, self.graph = unrolling, number, unrolling.circuit.graph
        self._circuit, self._datapath = unrolling.circuit, unrolling.circuit.datapath
        self._nodes = {0: 0}
        self._describing: set[int] = set()
        self._ghosts: dict[tuple[Any, ...], Word] = {}
        self._reads: dict[str, list[tuple[Word, Word]]] = {}
        self._words: dict[Hashable, Word] = {}
        self._power_up = self.graph.substitution(lambda leaf: self._free(leaf, -1))

    def __sub__(self, clocks: int) -> "Moment":
        if clocks < 0:
            raise ValueError("a lemma cannot look into the future")
        return self.unrolling.clock(self.number - clocks)

    def __getitem__(self, value: Value | Wires) -> Word:
        bits = self.wires(value).bits
        return Word(self.graph, [self.literal(bit) if self.number >= 0 else 0 for bit in bits])

    def before(self, value: Wires) -> Word:
        return (self - 1)[value]

    def wires(self, value: Value | Wires) -> Wires:
        return self._circuit.wires(value)

    def origin(self, valid: Value | Wires, *flags: Value | Wires) -> tuple[Wires, int]:
        return self._circuit.origin(
            *[bit for each in (valid, *flags) for bit in self.wires(each).bits]
        )

    def ghost(self, rule: Callable[..., Word], width: int, *keys: Any, init: int = 0) -> Word:
        named = tuple([(Word, key.bits) if type(key) is Word else key for key in keys])
        name = rule, width, named, init
        if (word := self._ghosts.get(name)) is None:
            if self.number <= 0:
                word = self.graph.constant(init, width)
            elif self.unrolling.starts((rule, named[:1]), self.number):
                require_timeless(rule)
                word = self.graph.word((name, self.number), width)
            else:
                word = rule(self - 1, *keys).resized(width)
            self._ghosts[name] = word
        return word

    def choice(self, name: Hashable, width: int = 1) -> Word:
        return self.graph.word(("choice", name, self.number), width)

    def behind(self, *values: Value | Wires, until: Value | Wires) -> Word:
        datapath, started = self._datapath, self.ghost(_started, 1)
        bits = tuple(bit for each in values for bit in self.wires(each).bits)
        registers = datapath.behind(bits, self.wires(until).bits)
        masks = [1 if datapath.initial(bit) <= 1 else started.literal for bit in registers]
        return joined([started, self[Wires(registers)] & Word(self.graph, masks)])

    def stored(self, port: Value, address: Word) -> Word:
        datapath, columns = self._datapath, []
        for register in self.wires(port).bits:
            cone = self.graph.cone([datapath.gates.following.get(register, 0)])
            reads = [datapath.gates.reads[2 * n] for n in cone if 2 * n in datapath.gates.reads]
            found = reads and self.number >= 0
            columns.append(
                self._read(reads[0].memory, address).bits[reads[0].column] if found else 0
            )
        return Word(self.graph, columns)

    def reachable(self, state: Callable[..., Word], *keys: Hashable) -> Word:
        return self._circuit.states(state, keys)(state(self, *keys))

    def case(self, condition: Word) -> Word:
        literal, cases, outcomes = condition.literal, self.unrolling.cases, self.unrolling.outcomes
        if outcomes is None or literal <= 1:
            return condition
        if literal >> 1 not in cases:
            cases[literal >> 1] = outcomes[len(cases)] if len(cases) < len(outcomes) else 0
        return self.graph.constant(cases[literal >> 1] ^ literal & 1)

    def content(self, number: int) -> tuple[Literal, Word, Iterator[Any]]:
        """When a description holds, the word that it gives, and the facts behind it."""
        subject, content, arguments = self._circuit.descriptions[number]
        rest = steps(content(self, *arguments))
        claim = next(rest)
        when, word = claim if isinstance(claim, tuple) else (self.graph.constant(1), claim)
        return when.literal, word.resized(len(subject)), rest

    def seen(self) -> Iterator[tuple[str, Word]]:
        """For debugging: the signals and ghosts that have been asked for in this clock."""
        for name in self._datapath.gates.names():
            bits = self._datapath.wires(self._datapath.gates[name]).bits
            if all(bit >> 1 in self._nodes for bit in bits) and max(bits) > 1:
                yield name, self[Wires(bits)]
        for number, ((rule, _, keys, _), word) in enumerate(self._ghosts.items()):
            numbers = [key for key in keys if isinstance(key, int)]
            yield f"{rule.__name__}{numbers or ''}#{number}", word

    def literal(self, bit: Literal) -> Literal:
        node = bit >> 1
        if node not in self._nodes:
            self._nodes[node] = self._node(node)
        return self._nodes[node] ^ bit & 1

    def _node(self, node: int) -> Literal:
        unrolling, datapath, bit = self.unrolling, self._datapath, 2 * node
        if node in unrolling.given:
            return self._free(bit, self.number)
        if node in self._circuit.described and self.number < unrolling.described_before:
            number, place, flip = self._circuit.described[node]
            if (number, self.number) not in unrolling.used:
                if number in self._describing:
                    raise Unproved("a register that is described by itself")
                self._describing.add(number)
                unrolling.used[number, self.number] = self.content(number)[:2]
            when, word = unrolling.used[number, self.number]
            return self.graph.mux(when, word.bits[place] ^ flip, self._free(bit, self.number))
        if self.graph.nodes[node][0] != VARIABLE:
            return self.graph.remade(node, self.literal)
        if read := datapath.gates.reads.get(bit):
            return self._read(read.memory, self[datapath.wires(read.address)]).bits[read.column]
        if bit in datapath.registers:
            if self.number == 0:
                return self._power_up(datapath.initial(bit))
            recent = unrolling.present - self.number < unrolling.method.depth
            circuit = self._circuit
            loops = circuit.feedback if unrolling.described_before else circuit.plain_feedback
            if recent or bit not in loops:
                return (self - 1).literal(datapath.following(bit))
        return self._free(bit, self.number)

    def _free(self, bit: Literal, number: int) -> Literal:
        inputs = self.unrolling.inputs
        return inputs(bit, number) if inputs else self.graph.variable((bit, number))

    def _any_word(self, name: Hashable, width: int) -> Word:
        if self.unrolling.inputs:
            return self.graph.constant(0, width)
        return self.graph.word((name, self.number), width)

    def _read(self, memory: str, address: Word) -> Word:
        key, datapath = (memory, address.bits), self._datapath
        if key in self._words:
            return self._words[key]
        width, depth = datapath.gates.sizes[memory]
        if self.unrolling.starts(memory, self.number):
            # Any word, but the same for equal addresses.
            earlier = self._reads.setdefault(memory, [])
            word = self._any_word(key, width)
            for other, its in earlier:
                word = (address == other).choose(its, word)
            earlier.append((address, word))
        else:
            before = self - 1
            word = before._read(memory, address)
            for write in datapath.gates.writes[memory]:
                enables, target, data = (before[datapath.wires(each)] for each in write)
                word ^= (word ^ data) & (target == address).choose(enables, 0)
        beyond = self._any_word(("beyond", key), width)
        self._words[key] = (address < depth).choose(word, beyond)
        return self._words[key]
