"""The engine that counts values instead of comparing them."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.configs.median import MAX_WINDOW
from ..parts.counting import window_full
from ..parts.memory import Ram, queue, ram_area
from ..parts.order import add_with_carry
from ..parts.pipeline import delayed, flag, register, valid_chain, wire
from .base import Cost, RankEngine, Selection

WIDEST = 16
REGISTER_LEVELS = 5  # Levels of up to 16 counts would leave their four RAMs almost empty.
ENTRY_CLOCKS = 3


class _Event(NamedTuple):
    """A sample that arrives or leaves. With `wipe`, an address whose counts become zero."""

    valid: Value
    wipe: Value
    value: Value

    def later(self, m: Module, name: str) -> "_Event":
        return _Event(
            flag(m, self.valid, f"{name}_valid"),
            flag(m, self.wipe, f"{name}_wipe"),
            register(m, self.value, name),
        )

    def node(self, level: int) -> Value:
        return self.value[len(self.value) - level :]

    def counts_at(self, level: int) -> Value:
        return self.valid & ~self.value[-1 - level]


class HistogramEngine(RankEngine):
    """A binary tree of counts finds the result bit by bit, most significant first.

    Each node counts the window's samples that share its prefix and go on with a 0. If the rank is
    below that count the next bit is 0; otherwise it is 1, and the count comes off the rank. Each
    level is a pipeline stage. Those in RAM count arrivals and departures apart, so that each RAM
    has one writer, and are wiped for 2**(width - 1) clocks after reset.

    Latency is about 3 * width. Logic grows with width * log(window), and RAM with 2**width.
    """

    adjustable = True
    longest_window = MAX_WINDOW
    strength = "counts values, which suits long windows of narrow samples"

    def __init__(self, selection: Selection) -> None:
        in_ram = max(selection.width - REGISTER_LEVELS, 0)
        super().__init__(selection, always_ready=not in_ram)
        self._bits = selection.window.bit_length()  # The whole window may hold one value.
        self.latency = ENTRY_CLOCKS + 1 + 2 * selection.width + in_ram

    @classmethod
    def obstacle(cls, selection: Selection) -> str | None:
        return f"takes samples of up to {WIDEST} bits" if selection.width > WIDEST else None

    @classmethod
    def forecast(cls, selection: Selection) -> Cost:
        width, window, searches = selection.width, selection.window, len(selection.ranks)
        bits, in_ram = window.bit_length(), range(REGISTER_LEVELS, width)
        counts = ((1 << min(width, REGISTER_LEVELS)) - 1) * (bits * (1 + 0.7 * searches) + 4)
        counts += sum(2 * (1 + searches) * (ram_area(bits, 1 << n) + 2 * bits) for n in in_ram)
        stages = width * (3 * bits * searches + 4 * width + 8)
        history = min(1.7 * (window + 1) * width, ram_area(width, window + 1))
        return Cost(counts + stages + history + 30, 125 if in_ram else 185)

    def build(self, m: Module) -> tuple[Value, list[Value]]:
        arrival, departure, complete = self._events(m)
        # A search is a prefix of the result and the rank among the samples that have it.
        searches = [
            (Const(0, 0), wire(m, Cat(rank, Const(0, self._bits))[: self._bits], f"rank{n}"))
            for n, rank in enumerate(map(Value.cast, self.present_ranks))
        ]
        for level in range(self.selection.width):
            name = f"level{level}"
            prefixes = [prefix for prefix, _ in searches]
            in_ram = level >= REGISTER_LEVELS
            count = self._count_in_ram if in_ram else self._count_in_registers
            counts = count(m, level, arrival, departure, prefixes)
            searches = [
                self._descend(m, search, counts[n], 1 + in_ram, f"{name}_search{n}")
                for n, search in enumerate(searches)
            ]
            for clock in range(2 + in_ram):
                arrival = arrival.later(m, f"{name}_arrival{clock}")
                departure = departure.later(m, f"{name}_departure{clock}")
        valid = valid_chain(m, complete, self.latency - 1, "complete")[-1]
        return valid, [prefix for prefix, _ in searches]

    def _events(self, m: Module) -> tuple[_Event, _Event, Value]:
        """Both events, at `ENTRY_CLOCKS`; and a clock after the input, if it gives a result."""
        width = self.selection.width
        sweep = Signal(width)  # Its top bit ends the wiping.
        wiping = Const(0)
        if not self.i.signature.always_ready:
            wiping = ~sweep[-1]
            m.d.comb += self.i.ready.eq(sweep[-1])
            with m.If(wiping):
                m.d.sync += sweep.eq(sweep + 1)
        address = Cat(Const(0), sweep[:-1])
        taken = _Event(self.i.valid & ~wiping, wiping, Mux(wiping, address, self.i.payload))
        taken = taken.later(m, "taken")
        full = window_full(m, self.present_window, taken.valid, "fill")
        leaves = taken.valid & flag(m, full, "was_full", taken.valid)
        oldest = queue(m, taken.value, taken.valid, leaves, self.selection.window, "history")
        arrival = taken.later(m, "fetching")
        departure = _Event(
            flag(m, leaves, "leaves"), arrival.wipe, Mux(arrival.wipe, arrival.value, oldest)
        )
        return arrival.later(m, "arrival"), departure.later(m, "departure"), taken.valid & full

    def _count_in_registers(
        self, m: Module, level: int, arrival: _Event, departure: _Event, prefixes: list[Value]
    ) -> list[Value]:
        """Each prefix's count, inverted. Prefixes follow the events by a clock; counts, by two."""
        counts = []
        for node in range(1 << level):
            count = Signal(self._bits, name=f"level{level}_count{node}")
            up, down = (e.counts_at(level) & (e.node(level) == node) for e in (arrival, departure))
            m.d.sync += count.eq(add_with_carry(count, down.replicate(self._bits), up))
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
        """Likewise, but the counts take three clocks."""
        arrived = self._tally(m, level, arrival, prefixes, f"level{level}_arrived")
        departed = self._tally(m, level, departure, prefixes, f"level{level}_departed")
        return [
            register(m, (gone + ~come)[: self._bits], f"level{level}_found{n}_n")
            for n, (come, gone) in enumerate(zip(arrived, departed, strict=True))
        ]

    def _tally(
        self, m: Module, level: int, event: _Event, prefixes: list[Value], name: str
    ) -> list[Value]:
        """Count the events at each node, wrapping around. Reads that meet a write get its value."""
        ram = Ram(m, name, self._bits, 1 << level)
        node = register(m, event.node(level), f"{name}_node")
        writing = flag(m, event.wipe | event.counts_at(level), f"{name}_writing")
        latest = Signal(self._bits, name=f"{name}_latest", reset_less=True)

        def read(address: Value, label: str) -> Value:
            meets = register(m, writing & (address == node), f"{name}_{label}_meets")
            return Mux(meets, latest, ram.read(address))

        raised = (read(event.node(level), "update") + 1)[: self._bits]
        written = wire(m, Mux(flag(m, event.wipe, f"{name}_wipe"), 0, raised), f"{name}_written")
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
