"""The Verilog in the clocks in which its datapath runs, and the proof that no other clock counts.

Under AXI4-Stream a core is in one of three phases. It *runs*; or its output was refused and is
*held*; or it has just *woken* from reset. In the last two it takes no input, shows no new output,
and changes no register or memory of its datapath. So the words that pass its ports are those of
the running clocks, in order, and every other lemma is about running clocks alone.
"""

import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterator

from ...golden.logic import Literal, Wires, Word, every, joined
from ...hdl.base.core import Core
from ...hdl.verilog.emit import Translation
from ..gates import Gates
from ..spec.bus import Pins, Transfers, stream_rules
from ..spec.registers import PREFIX
from .deciding import Unproved
from .signals import Signals

#: The registers `running` and `stalled` in each phase.
RUNS, HELD, WOKEN = (1, 0), (0, 1), (0, 0)

Bits = tuple[Literal, ...]
Mapping = Callable[[Literal], Literal]


class Datapath:
    """`running` and `resetting` turn a literal of the gates into its value in such a clock."""

    def __init__(self, core: Core, module: Translation, gates: Gates) -> None:
        self.gates, self.graph, self.config = gates, gates.graph, core.config
        self.signals = signals = Signals(module, gates)
        self.pins = Pins.of(self.config, gates.ports)
        self._reset = self.pins.reset.literal
        self._flags = [
            signals.named(n).literal for n in ("running", "stalled") if core.config.framed
        ]
        if len(gates.following.keys() & self._flags) < len(self._flags):
            raise Unproved("the phases, since the Verilog lacks their registers")
        #: Each register that the printer added for an enable, and the gates that it stands for.
        self._ahead = {
            register: signals.bits((enable,)).literal
            for enable, bits in module.ahead.items()
            if (register := signals.bits(bits).literal) in gates.following
        }
        self.registers = {r for r in gates.following if r not in (*self._flags, *self._ahead)}
        self._behind: dict[tuple[Bits, Bits], Bits] = {}
        self.running = self._in_phase(RUNS)
        self.resetting = self.graph.substitution(
            lambda leaf: self._reset & 1 ^ 1 if leaf == self._reset & ~1 else leaf
        )
        #: Where the datapath reads its settings. A search must confirm those of a register slave.
        self.settings = {
            port: signals.value(getattr(core.slave, port)) if core.config.registers else gates[port]
            for port in core.config.settings
        }
        # A register that is left out stands for any value in every clock, which is always safe.
        slave = [word for name, word in gates.ports.items() if name.startswith(PREFIX)]
        if slave:
            self.registers -= set(self.behind(joined([*slave, *self.settings.values()]).bits))
            self._behind.clear()

    def transfers(self) -> Transfers:
        """An output that is offered in a running clock is transferred before the next one."""
        ports = {name: _mapped(self.running, word) for name, word in self.gates.ports.items()}
        transfers = Transfers.of(self.config, Pins.of(self.config, ports), self.settings)
        return dataclasses.replace(transfers, give=transfers.valid)

    def wires(self, word: Word) -> Wires:
        return Wires(tuple(map(self.running, word.bits)))

    def following(self, register: Literal) -> Literal:
        return self.running(self.gates.following[register])

    def initial(self, register: Literal) -> Literal:
        """Its value after a clock of reset, over the variables of any state before."""
        return self.resetting(self.gates.following[register])

    def behind(self, bits: Bits, until: Bits = ()) -> Bits:
        """The registers that these bits depend on, in any clock, other than through `until`."""
        if (bits, until) not in self._behind:
            found: list[Literal] = []
            roots, seen = list(bits), {bit >> 1 for bit in until}
            while roots:
                nodes = self.graph.cone(roots, known=seen)
                seen.update(nodes)
                found += (new := [2 * node for node in nodes if 2 * node in self.registers])
                roots = [self.following(register) for register in new]
            self._behind[bits, until] = tuple(found)
        return self._behind[bits, until]

    def with_feedback(self, cuts: set[int]) -> set[Literal]:
        """The registers that depend on themselves, by a way that passes none of these nodes."""
        from scipy.sparse import coo_array, csgraph

        graph, writes = self.graph, self.gates.writes
        edges = [(register >> 1, self.following(register) >> 1) for register in self.registers]
        for bit, read in self.gates.reads.items():
            # A word that is read depends on where the RAM is written, too.
            places = (write.enables.bits + write.address.bits for write in writes[read.memory])
            for each in itertools.chain(read.address.bits, *places):
                edges.append((bit >> 1, self.running(each) >> 1))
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
        """Claims over one clock and the next, which give the bus rules and the phases."""
        gates, graph, pins = self.gates, self.graph, self.pins
        # A value in the next clock, whatever the inputs are then.
        step = graph.substitution(
            lambda leaf: gates.following.get(leaf, graph.variable(("next", leaf)))
        )
        after, flags = functools.partial(_mapped, step), Word(graph, self._flags)
        following = Pins.of(self.config, {name: after(word) for name, word in gates.ports.items()})
        bus_rules = stream_rules(self.config, pins, following)
        for register, enable in self._ahead.items():
            yield "an enable is known ahead", after(Word(graph, [graph.xor(register, enable)])) == 0
        yield "a reset starts the phases", _mapped(self.resetting, after(flags) == 0)
        yield from ((name, _mapped(self.resetting, rule)) for name, rule in bus_rules.items())

        refused, state = pins.o.valid & ~pins.o.ready, Word(graph, sorted(self.registers))
        writes = [write.enables for ports in gates.writes.values() for write in ports]
        for phase in (RUNS, HELD, WOKEN) if self.config.framed else (RUNS,):
            within = functools.partial(_mapped, self._in_phase(phase))
            # Waking only follows a reset, so its output is low; and a held output is high.
            possible = pins.o.valid == int(phase == HELD) if phase != RUNS else graph.constant(1)
            rules = dict(bus_rules)
            if self.config.framed:
                rules["the phase follows the output"] = after(flags) == joined([~refused, refused])
            if phase != RUNS:
                frozen = every([after(state) == state, joined([pins.i.ready, *writes]) == 0])
                rules["a stall freezes the datapath"] = frozen
            yield from ((name, within(possible.implies(rule))) for name, rule in rules.items())

    def _in_phase(self, phase: tuple[int, int]) -> Mapping:
        fixed = dict(zip(self._flags, phase, strict=False)) | {self._reset & ~1: self._reset & 1}
        image: Mapping = self.graph.substitution(
            lambda leaf: image(self._ahead[leaf]) if leaf in self._ahead else fixed.get(leaf, leaf)
        )
        return image


def _mapped(image: Mapping, word: Word) -> Word:
    return Word(word.graph, map(image, word.bits))
