"""What a proof for all time says about a core's ports."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..hdl.lemmas.language import Clock, Fact, Wires
from ..hdl.lemmas.logic import Word


class Ports(NamedTuple):
    """A core's ports in the clocks in which it runs, where no output is ever refused."""

    ready: Wires
    take: Wires  # An input is transferred.
    offered: dict[str, Wires]  # The input's fields, without padding.
    give: Wires  # An output is transferred.
    given: dict[str, Wires]
    latency: int


class Theorem(ABC):
    """A specification in the language of `hdl.lemmas`.

    The claim of each goal is trusted to say the right thing, so it speaks of `ports` and of the
    options alone. The facts behind it may speak of anything in `core`, since they are proved.
    """

    #: What is proved of the values, in words, if that is more than the core's `Claim` says.
    statement = ""
    #: The goals show that no result is owed, and no input refused, for more running clocks.
    patience: int

    def __init__(self, config: Any, ports: Ports, core: Any) -> None:
        self.config, self.ports, self.core = config, ports, core

    @abstractmethod
    def goals(self, t: Clock) -> Iterator[Fact]:
        """The lemmas that make up the theorem. `t.graph.word` gives an argument of any value."""

    @abstractmethod
    def covered(self, t: Clock) -> Word:
        """Whether a full window's output is checked in this clock."""
