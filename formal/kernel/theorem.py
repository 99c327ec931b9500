"""Proves that a scoreboard's rules hold for all time, from lemmas that it does not trust."""

import contextlib
import gc
import sys
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from ...golden.logic import RULE
from ...hdl.base.core import Core
from ...hdl.lemmas.language import Clock, Fact, Method, Steps, collecting
from ...hdl.verilog.emit import translate
from ..gates import Gates
from ..spec.base import Spec
from ..spec.bus import Transfers
from ..spec.scoreboard import Prompt, Sampling, Scoreboard
from .datapath import Datapath
from .deciding import Unproved, satisfy
from .induction import Induction
from .unrolling import LATE, DescribedDatapath, Unrolling

#: Logic is followed by recursion, through every gate of a path over many clocks.
RECURSION_LIMIT = 1_000_000
OBJECTS_BETWEEN_COLLECTIONS = 200_000


class Derivation(Protocol):
    """How one kind of core meets its specification. A wrong one makes the proof fail."""

    def __init__(self, spec: Any, core: Any) -> None:
        """It may describe the core's registers."""

    @property
    def scoreboard(self) -> Scoreboard:
        """One for the specification that it was given."""

    def facts(self, t: Clock) -> Iterator[Fact]:
        """The lemmas from which the scoreboard's `values` and `progress` follow."""


class Theorem:
    """The gates, with the lemmas of a core that is built anew from the same options.

    Each step raises `Unproved` or `ToolTimeout` if it fails. Run them all within `deep_recursion`.
    """

    def __init__(
        self,
        gates: Gates,
        core: Core,
        make_spec: Callable[[Any, Transfers, bool], Spec[Any]],
        derive: type[Derivation],
        deadline: float,
    ) -> None:
        self.deadline = deadline
        with collecting() as descriptions:
            self.datapath = Datapath(core, translate(core), gates)
            transfers = self.datapath.transfers()
            self.spec = make_spec(core.config, transfers, False)
            self._derivation = derive(self.spec, core)
        board = self.scoreboard = self._derivation.scoreboard
        is_own = type(board) in (Prompt, Sampling) and board.spec is self.spec
        if not (is_own and board.outputs is transfers and board.lag >= 0):
            raise TypeError("a derivation must keep the scoreboard on the specification and ports")
        self.circuit = DescribedDatapath(self.datapath, descriptions, deadline)
        self.induction = Induction(self.circuit, deadline)

    def prove_rules(self) -> None:
        """The bus rules, and that only the running clocks count."""
        for name, rule in self.datapath.rules():
            if satisfy(self.circuit.graph, [rule.literal ^ 1], (), self.deadline):
                raise Unproved(f"the rule that {name}")

    def prove_scoreboard(self) -> None:
        t = Unrolling(self.circuit, LATE, Method(), 0, {}).clock(LATE)
        self.induction.prove(
            [Fact(_scoreboard, (t, self.scoreboard, self._derivation), Method(hiding=(RULE,)))]
        )


def _scoreboard(t: Clock, board: Scoreboard, derivation: Derivation) -> Steps:
    yield board.values(t) & board.progress(t)
    yield from derivation.facts(t)


@contextlib.contextmanager
def deep_recursion() -> Iterator[None]:
    """It also has the garbage collector run seldom, which would keep walking millions of nodes."""
    limit, thresholds = sys.getrecursionlimit(), gc.get_threshold()
    sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        sys.setrecursionlimit(limit)
