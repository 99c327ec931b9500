"""Claims about an output that depends only on the inputs near its own."""

import itertools
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from amaranth import Cat, Module, Mux, Shape, Signal

from ..tb.stimulus import Config
from .claim import (
    Claim,
    Counters,
    Expression,
    Fields,
    OutOfReach,
    Probes,
    Properties,
    every,
    named,
    some,
)

#: Cases times the inputs in each.
MAX_TERMS = 10_000

Sizes = dict[str, int]


class Case(NamedTuple):
    """One way in which the picked input can lie in its frame.

    `frame` is cut off beyond the claim's reach, so a few cases stand for frames of every length.
    """

    frame: list[Expression]  # What `record` gave for each input.
    at: int
    sizes: Sizes
    settings: Fields


class SlidingClaim(Claim[Config]):
    """Keeps the inputs around the picked one, and asks `accepts` about each case."""

    #: Inputs kept on each side of the picked one.
    before: int
    after: int
    #: Positions in the frame count up to `horizon`, and then step back by `period`.
    horizon: int
    period = 1

    @property
    def backlog(self) -> int:  # type: ignore[override]
        return 2 * (self.before + self.after + 1)

    @abstractmethod
    def accepts(self, case: Case, result: Fields) -> Expression:
        """Whether the result is right in this case."""

    def sizes(self) -> dict[str, Sequence[int]]:
        """The settings that shape the window, each with its values in the proof's scope."""
        return {}

    def yields(self, position: int, sizes: Sizes, last: bool) -> bool:
        """Whether the input at this position is owed an output."""
        return True

    def ends(self, offered: Fields) -> Expression:
        """Whether the offered input ends its frame."""
        return offered.get("last", 0)

    def allows(self, offered: Fields, settings: Fields) -> Expression:
        """Any limit on the inputs, beyond `sizes`."""
        return 1

    def record(self, m: Module, probes: Probes, first: Expression) -> Expression:
        """What to keep of an input."""
        return Cat(probes.offered["data"], probes.offered.get("user", Cat()))

    def followers(self, position: int, sizes: Sizes) -> Iterable[int]:
        """How many inputs may follow this position in its frame, counted up to `after`."""
        return range(self.after + 1) if self.config.framed else [self.after]

    def wherever(self, test: Callable[[int, Sizes], bool]) -> Expression:
        """Whether the offered input's position and sizes pass the test."""
        return some(
            _matches(self._position, self._settings, position, sizes)
            for position, sizes in self._places()
            if test(position, sizes)
        )

    def watch(self, m: Module, probes: Probes) -> Properties:
        cases = self._cases()
        position = self._position = Signal(range(self.horizon + 1), name="position")
        first = Signal(init=1)
        ports = {name: value for name, value in probes.offered.items() if name.startswith("cfg_")}
        for name, values in self.sizes().items():
            if name not in ports:
                ports[name] = self.choice(range(max(values) + 1), name)
        held = {name: Signal.like(port, name=f"held_{name}") for name, port in ports.items()}
        settings = {name: named(m, Mux(first, ports[name], held[name]), name) for name in ports}
        self._settings = settings
        ends = Signal()
        m.d.comb += ends.eq(self.ends(probes.offered))
        with m.If(probes.take):
            onward = Mux(position == self.horizon, self.horizon + 1 - self.period, position + 1)
            m.d.sync += [position.eq(Mux(ends, 0, onward)), first.eq(ends)]
            m.d.sync += [held[name].eq(settings[name]) for name in held]

        # The history stops when the picked input has all of its followers.
        record = self.record(m, probes, first)
        history = [Signal(len(record), name=f"age{n}") for n in range(self.before + 1 + self.after)]
        following, settled = Signal(range(self.after + 1)), Signal()
        place = Signal.like(position)
        chosen = {name: Signal.like(port, name=f"picked_{name}") for name, port in ports.items()}
        with m.If(probes.take & ~settled):
            m.d.sync += Cat(history).eq(Cat(record, *history))
            with m.If(probes.picked):
                m.d.sync += [
                    following.eq(following + 1),
                    settled.eq(ends | (following + 1 == self.after)),
                ]
        with m.If(probes.picking):
            m.d.sync += [place.eq(position), settled.eq(ends | (self.after == 0))]
            m.d.sync += [chosen[name].eq(settings[name]) for name in chosen]

        accepted = Signal()
        self.counters = Counters(m, Shape(self.config.width, self.config.signed))
        for at, sizes, count in cases:
            ages = range(at + count, -1, -1)
            frame = [history[age] if age < len(history) else None for age in ages]
            self.counters.next_case()
            with m.If(_matches(place, chosen, at, sizes) & (following == count)):
                m.d.comb += accepted.eq(self.accepts(Case(frame, at, sizes, chosen), probes.result))
        self.counters.finish()
        in_scope = every(settings[name].matches(*values) for name, values in self.sizes().items())
        at, sizes, count = max(
            cases, key=lambda case: (min(case[0], self.before) + case[2], -case[0])
        )
        return Properties(
            legal=in_scope & self.allows(probes.offered, settings),
            yields=Mux(
                ends,
                self.wherever(lambda position, sizes: self.yields(position, sizes, True)),
                self.wherever(lambda position, sizes: self.yields(position, sizes, False)),
            ),
            settled=settled,
            accepted=accepted,
            cover=_matches(place, chosen, at, sizes) & (following == count) & history[count].any(),
        )

    def _places(self) -> Iterator[tuple[int, Sizes]]:
        options = self.sizes()
        for values in itertools.product(*options.values()):
            for position in range(self.horizon + 1):
                yield position, dict(zip(options, values, strict=True))

    def _cases(self) -> list[tuple[int, Sizes, int]]:
        most = MAX_TERMS // (self.before + self.after + 1)
        cases = (
            (position, sizes, count)
            for position, sizes in self._places()
            for count in self.followers(position, sizes)
            if self.yields(position, sizes, count == 0 and self.config.framed)
        )
        listed = list(itertools.islice(cases, most + 1)) if most > 30 else []
        if not 0 < len(listed) <= most:
            raise OutOfReach
        return listed


def _matches(position: Expression, settings: Fields, at: int, sizes: Sizes) -> Expression:
    return every([position == at, *(settings[name] == size for name, size in sizes.items())])
