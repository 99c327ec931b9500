"""The Verilog in the clocks in which its datapath runs, and the proof that no other clock counts.

Under AXI4-Stream a core is in one of three phases. It *runs*; or its output was refused and is
*held*; or it has just *woken* from reset. In the last two it takes no input, shows no new output,
and changes no register or memory of its datapath. So the words that pass its ports are those of
the running clocks, in order, and every other lemma is about running clocks alone.
"""

import functools
from collections.abc import Callable, Iterator

from ..hdl.lemmas.language import Wires
from ..hdl.lemmas.logic import Literal, Word, every, joined
from ..hdl.verilog.emit import Translation
from ..tb.bus import Bus
from .deciding import Unproved
from .gates import Gates
from .signals import Signals
from .theorem import Ports

#: The registers `running` and `stalled` in each phase.
RUNS, HELD, WOKEN = (1, 0), (0, 1), (0, 0)

Mapping = Callable[[Literal], Literal]


class Datapath:
    """`running` and `resetting` turn a literal of the gates into its value in such a clock."""

    def __init__(self, module: Translation, gates: Gates, bus: Bus) -> None:
        self.gates, self.graph, self.bus = gates, gates.graph, bus
        self.signals = signals = Signals(module, gates)
        self._reset = gates[bus.control["rst"]].literal
        if bus.framed and not ("running" in gates and "stalled" in gates):
            raise Unproved("the phases, since the Verilog lacks their registers")
        self._flags = [gates[name].literal for name in ("running", "stalled") if bus.framed]
        #: Each register that the printer added for an enable, and the gates that it stands for.
        self._ahead = {
            register: signals.bits((enable,)).literal
            for enable, bits in module.ahead.items()
            if (register := signals.bits(bits).literal) in gates.following
        }
        self.registers = {r for r in gates.following if r not in (*self._flags, *self._ahead)}
        self._behind: dict[tuple[Literal, ...], tuple[Literal, ...]] = {}
        self.running = self._in_phase(RUNS)
        self.resetting = self.graph.substitution(
            lambda leaf: int(not bus.framed) if leaf == self._reset else leaf
        )

    def ports(self) -> Ports:
        bus, control = self.bus, {role: self.gates[n] for role, n in self.bus.control.items()}
        ready = control.get("i_ready", self.graph.constant(1))
        offered, given = (
            {field.name: self.wires(self.gates[field.port][: field.bits]) for field in fields}
            for fields in (bus.inputs, bus.outputs)
        )
        take, give = self.wires(control["i_valid"] & ready), self.wires(control["o_valid"])
        return Ports(self.wires(ready), take, offered, give, given, bus.latency)

    def port(self, name: str) -> Wires:
        return self.wires(self.gates[name])

    def wires(self, word: Word) -> Wires:
        return Wires(tuple(map(self.running, word.bits)))

    def following(self, register: Literal) -> Literal:
        return self.running(self.gates.following[register])

    def initial(self, register: Literal) -> Literal:
        """Its value after a clock of reset, over the variables of any state before."""
        return self.resetting(self.gates.following[register])

    def behind(self, bits: tuple[Literal, ...]) -> tuple[Literal, ...]:
        """The registers that these bits depend on, over any number of clocks."""
        if bits not in self._behind:
            found: dict[Literal, None] = {}
            roots = list(bits)
            while roots:
                leaves = [2 * node for node in self.graph.cone(roots)]
                new = [leaf for leaf in leaves if leaf in self.registers and leaf not in found]
                found |= dict.fromkeys(new)
                roots = [self.following(register) for register in new]
            self._behind[bits] = tuple(found)
        return self._behind[bits]

    def with_feedback(self, cuts: set[int]) -> set[Literal]:
        """The registers that depend on themselves, by a way that passes none of these nodes."""
        from scipy.sparse import coo_array, csgraph

        graph = self.graph
        edges = [(register >> 1, self.following(register) >> 1) for register in self.registers]
        edges += [
            (bit >> 1, self.running(each) >> 1)
            for bit, read in self.gates.reads.items()
            for each in read.address.bits
        ]
        for node in graph.cone([2 * target for _, target in edges]):
            edges += [(node, each >> 1) for each in graph.nodes[node][1:] if isinstance(each, int)]
        edges = [(0, 0), *(edge for edge in edges if edge[0] not in cuts)]
        size = len(graph.nodes)
        matrix = coo_array(([1] * len(edges), tuple(zip(*edges, strict=True))), (size, size))
        loops = csgraph.connected_components(matrix, connection="strong")[1]
        return {
            register
            for register in self.registers
            if loops[register >> 1] == loops[self.following(register) >> 1]
        }

    def rules(self) -> Iterator[tuple[str, Word]]:
        """Claims over one clock, from any state, which give the bus rules and the phases."""
        gates, bus, graph = self.gates, self.bus, self.graph
        control = {role: gates[port] for role, port in bus.control.items()}
        valid, low = control["o_valid"], graph.constant(0)
        ready, flags = control.get("i_ready", low), Word(graph, self._flags)
        # A value in the next clock, whatever the inputs are then.
        step = graph.substitution(
            lambda leaf: gates.following.get(leaf, graph.variable(("next", leaf)))
        )
        after = functools.partial(_mapped, step)
        for register, enable in self._ahead.items():
            yield "an enable is known ahead", after(Word(graph, [graph.xor(register, enable)])) == 0
        refuses = ready if bus.framed else ready & control["rst"]
        yield (
            "valid and ready are low in reset",
            _mapped(self.resetting, after(joined([flags, valid, refuses])) == 0),
        )
        data = bus.outputs[0]
        word = gates[data.port]
        yield "the padding is right", word == word[: data.bits].resized(data.width, data.signed)
        if not bus.framed:
            return
        refused = valid & ~control["o_ready"]
        shown = joined([valid, *(gates[field.port] for field in bus.outputs)])
        state = Word(graph, sorted(self.registers))
        writes = [write.enables for ports in gates.writes.values() for write in ports]
        for phase in (RUNS, HELD, WOKEN):
            within = functools.partial(_mapped, self._in_phase(phase))
            yield (
                "the phase follows the output",
                within(after(flags) == joined([~refused, refused])),
            )
            if phase != WOKEN:  # That one only follows a reset, so it has no output.
                yield "a refused output stays", within(refused.implies(after(shown) == shown))
            if phase != RUNS:
                frozen = every([after(state) == state, joined([ready, *writes]) == 0])
                yield "a stall freezes the datapath", within(frozen)

    def _in_phase(self, phase: tuple[int, int]) -> Mapping:
        fixed = dict(zip(self._flags, phase, strict=False)) | {self._reset: int(self.bus.framed)}
        image: Mapping = self.graph.substitution(
            lambda leaf: image(self._ahead[leaf]) if leaf in self._ahead else fixed.get(leaf, leaf)
        )
        return image


def _mapped(image: Mapping, word: Word) -> Word:
    return Word(word.graph, map(image, word.bits))
