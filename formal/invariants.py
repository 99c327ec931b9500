"""The proof of a theorem, from the invariants that a core states."""

import contextlib
import sys
import time
from collections.abc import Iterator

from ..hdl.lemmas.language import Method, collecting
from ..hdl.verilog.emit import translate
from ..sim.dut import Dut
from .datapath import Datapath
from .deciding import Unproved, satisfy
from .gates import Gates
from .induction import Induction
from .theorem import Theorem
from .trial import Trial
from .unrolling import LATE, DescribedDatapath, Unrolling

#: Logic is followed by recursion, through every gate of a path over many clocks.
RECURSION_LIMIT = 1_000_000


class Invariants:
    """The Verilog of `dut`, with the lemmas of a core that is built anew from the same options.

    Each step raises `Unproved` or `ToolTimeout` if it fails. Run them all within `deep_recursion`.
    """

    def __init__(self, dut: Dut, theorem: type[Theorem], deadline: float) -> None:
        self._dut, self.deadline, bus = dut, deadline, dut.bus
        core = dut.hardware(dut.design.config)
        with collecting() as descriptions:
            module = translate(core)
            gates = Gates(dut.verilog, bus.control["clk"], max(deadline - time.monotonic(), 1))
            datapath = Datapath(module, gates, bus)
            self.theorem = theorem(dut.design.config, datapath.ports(), core)  # It may describe.
        self.circuit = DescribedDatapath(datapath, descriptions, deadline)
        self.induction = Induction(self.circuit, deadline)

    def prove_rules(self) -> None:
        """The bus rules, and that only the running clocks count."""
        for name, rule in self.circuit.datapath.rules():
            if satisfy(self.circuit.graph, [rule.literal ^ 1], (), self.deadline):
                raise Unproved(f"the rule that {name}")

    def prove_goals(self) -> None:
        t = Unrolling(self.circuit, LATE, Method(), 0, {}).clock(LATE)
        self.induction.prove(self.theorem.goals(t))

    def trial(self, deadline: float) -> Trial:
        return Trial(self._dut, self.circuit, self.theorem, deadline)


@contextlib.contextmanager
def deep_recursion() -> Iterator[None]:
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)
