"""The engine that counts values instead of comparing them."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.engines import Histogram, RankSpec
from ..base.stage import Transfer
from ..parts.compare import add_with_carry
from ..parts.counters import fill_counter, up_down
from ..parts.memory import Ram, queue
from ..parts.registers import delayed, register, reset_register, wire
from .base import RankEngine

ENTRY_CLOCKS = 3  # To take a sample, to fetch the oldest, and to register both events.


class _Event(NamedTuple):
    """A sample that arrives or leaves. With `wipe`, an address whose counts start afresh."""

    valid: Value
    wipe: Value
    value: Value
    #: What `value` will be in the next clock, once the event has passed a register.
    coming: Value = Cat()

    def later(self, m: Module, name: str) -> "_Event":
        return _Event(
            reset_register(m, self.valid, f"{name}_valid"),
            reset_register(m, self.wipe, f"{name}_wipe"),
            register(m, self.value, name),
            self.value,
        )

    def node(self, level: int, ahead: bool = False) -> Value:
        """The node that the event passes at a level: the top bits of its value."""
        return (self.coming if ahead else self.value)[len(self.value) - level :]

    def counts_at(self, level: int) -> Value:
        """Whether that node counts the event, which it does if the next bit is 0."""
        return self.valid & ~self.value[-1 - level]


class HistogramEngine(RankEngine, architecture=Histogram):
    """A binary tree of counts finds the result bit by bit, most significant first.

    Each node counts the window's samples that share its prefix and go on with a 0. If the rank is
    below that count the next bit is 0; otherwise it is 1, and the count comes off the rank. Each
    level is a pipeline stage. Those in RAM count arrivals and departures apart, so that each RAM
    has one writer, and are wiped for 2**(width - 1) clocks after reset.

    Latency is about 3 * width. Logic grows with width * log(window), and RAM with 2**width.
    """

    def __init__(self, spec: RankSpec) -> None:
        in_ram = max(spec.width - Histogram.register_levels(spec.family), 0)
        self._bits = spec.window.bit_length()  # The whole window may hold one value.
        super().__init__(spec, ENTRY_CLOCKS + 1 + 2 * spec.width + in_ram, stalls=in_ram > 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        arrival, departure, taken, full = self._events(m)
        # A search is a prefix of the result and the rank among the samples that have it.
        searches: list[tuple[Value, Value]] = [
            (Const(0, 0), wire(m, Cat(rank, Const(0, self._bits))[: self._bits], f"rank{n}"))
            for n, rank in enumerate(map(Value.cast, self.ranks))
        ]
        for level in range(self.spec.width):
            name = f"level{level}"
            prefixes = [prefix for prefix, _ in searches]
            in_ram = level >= Histogram.register_levels(self.spec.family)
            count = self._count_in_ram if in_ram else self._count_in_registers
            counts = count(m, level, arrival, departure, prefixes)
            searches = [
                self._descend(m, search, counts[n], 1 + in_ram, f"{name}_search{n}")
                for n, search in enumerate(searches)
            ]
            for clock in range(2 + in_ram):
                arrival = arrival.later(m, f"{name}_arrival{clock}")
                departure = departure.later(m, f"{name}_departure{clock}")
        done = Transfer(taken, full=taken & full).later(m, "done", self.latency - 1, ["full"])
        return done.having(**self.named([prefix for prefix, _ in searches]))

    def _events(self, m: Module) -> tuple[_Event, _Event, Value, Value]:
        """Turn each sample into an arrival, and the oldest in the window into a departure.

        Both events come `ENTRY_CLOCKS` after the input. The last two results, the input's valid
        flag and whether the window is full, come one clock after it.
        """
        width = self.spec.width
        sweep = Signal(width)  # Its top bit ends the wiping.
        wiping: Value = Const(0)
        if self.stalls:
            wiping = ~sweep[-1]
            m.d.comb += self.i.ready.eq(sweep[-1])
            with m.If(wiping):
                m.d.sync += sweep.eq(sweep + 1)
        address = Cat(Const(0), sweep[:-1])
        taken = _Event(self.i.valid & ~wiping, wiping, Mux(wiping, address, self.i.payload.data))
        taken = taken.later(m, "taken")
        full = fill_counter(m, self.window, taken.valid, "fill")
        leaves = taken.valid & reset_register(m, full, "was_full", taken.valid)
        window, family = self.spec.window, self.spec.family
        if self.spec.runtime or family.line_area(width, window) > family.ram_area(width, window):
            oldest: Value = queue(m, taken.value, taken.valid, leaves, window, "history")
        else:
            oldest = delayed(m, taken.value, window + 1, "history", taken.valid)
        arrival = taken.later(m, "fetching")
        departure = _Event(
            reset_register(m, leaves, "leaves"),
            arrival.wipe,
            Mux(arrival.wipe, arrival.value, oldest),
        )
        return arrival.later(m, "arrival"), departure.later(m, "departure"), taken.valid, full

    def _count_in_registers(
        self, m: Module, level: int, arrival: _Event, departure: _Event, prefixes: list[Value]
    ) -> list[Value]:
        """One level of the tree: a counter for each node, and the one that the search asks for.

        Returns each prefix's count, inverted. The prefixes come one clock after the events, and the
        counts two.
        """
        counts: list[Value] = []
        for node in range(1 << level):
            count = Signal(self._bits, name=f"level{level}_count{node}")
            up, down = (e.counts_at(level) & (e.node(level) == node) for e in (arrival, departure))
            m.d.sync += count.eq(up_down(count, up, down, self.spec.family))
            counts.append(count)
        results = []
        for n, prefix in enumerate(prefixes):
            choices = counts
            for bit in reversed(prefix):
                half = len(choices) // 2
                choices = [Mux(bit, choices[half + k], choices[k]) for k in range(half)]
            results.append(register(m, ~choices[0], f"level{level}_found{n}_n"))
        return results

    def _count_in_ram(
        self, m: Module, level: int, arrival: _Event, departure: _Event, prefixes: list[Value]
    ) -> list[Value]:
        """One level of the tree, in RAM: a node's count is its arrivals less its departures.

        The results are those of `_count_in_registers`, but come three clocks after the events.
        """
        arrived = self._tally(m, level, arrival, prefixes, f"level{level}_arrived")
        departed = self._tally(m, level, departure, prefixes, f"level{level}_departed")
        return [
            register(m, (gone + ~come)[: self._bits], f"level{level}_found{n}_n")
            for n, (come, gone) in enumerate(zip(arrived, departed, strict=True))
        ]

    def _tally(
        self, m: Module, level: int, event: _Event, prefixes: list[Value], name: str
    ) -> list[Value]:
        """Count one kind of event at each node, in a RAM.

        The counts wrap around. A read that meets a write gets the word being written.
        """
        ram = Ram(m, name, self._bits, 1 << level)
        node = register(m, event.node(level), f"{name}_node")
        writing = reset_register(m, event.wipe | event.counts_at(level), f"{name}_writing")
        latest = Signal(self._bits, name=f"{name}_latest", reset_less=True)

        def read(address: Value, label: str) -> Value:
            meets = register(m, writing & (address == node), f"{name}_{label}_meets")
            return Mux(meets, latest, ram.read(address))

        # The count is fetched a clock ahead, because a RAM's output is too slow to pass an adder on
        # its way back. Wiping starts every count at 1, which cancels in the difference of two.
        count = Signal(self._bits, name=f"{name}_count", reset_less=True)
        written = wire(m, (count + 1)[: self._bits], f"{name}_written")
        again = writing & (event.node(level) == node)
        fetched = read(event.node(level, ahead=True), "update")
        m.d.sync += count.eq(Mux(event.wipe, 0, Mux(again, written, fetched)))
        ram.write(node, written, writing)
        m.d.sync += latest.eq(written)
        return [read(prefix, f"search{n}") for n, prefix in enumerate(prefixes)]

    def _descend(
        self, m: Module, search: tuple[Value, Value], count_n: Value, clocks: int, name: str
    ) -> tuple[Value, Value]:
        prefix = delayed(m, search[0], clocks, f"{name}_prefix")
        rank = delayed(m, search[1], clocks, f"{name}_rank")
        rest = add_with_carry(rank, count_n, Const(1))
        return (
            register(m, Cat(rest[-1], prefix), f"{name}_result"),
            register(m, Mux(rest[-1], rest[:-1], rank), f"{name}_rest"),
        )
