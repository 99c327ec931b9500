"""Whether more than half of a window lies within a band: counted at once, or a sample a clock."""

from amaranth import Module, Mux, Signal
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ..base.stage import Fields, Stage, Transfer
from ..parts.compare import exceeds
from ..parts.counters import ring_pointer
from ..parts.memory import Ram, ring_depth
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import delayed, register, reset_register, valid_chain, wire
from ..stages.counting import CompareWindow


def _band(width: int) -> Fields:
    return {"sample": width, "low": width, "high": width, "open_low": 1, "open_high": 1}


def _head_start(window: int) -> tuple[int, int]:
    """Where to start counting so that a majority reaches a power of two, and that power's bit."""
    needed = window // 2 + 1
    return (1 << ceil_log2(needed)) - needed, ceil_log2(needed)


class CountMajority(Stage):
    """Compares the whole window with both ends of the band, and counts what lies between.

    Takes the newest `sample` and what `Band` gives, and gives `majority` and the window's
    `centre`. The window is every `channels`-th sample. Cost is two comparisons for each of those.
    """

    def __init__(self, width: int, window: int, channels: int, family: Family) -> None:
        self._window, self._family = window, family
        taps = [range(0, window * channels, channels)]
        self._ends = {
            "low": CompareWindow(width, taps, family, recall=window // 2),
            "high": CompareWindow(width, taps, family),
        }
        self._clocks = popcount_clocks(window - 1, family)
        latency = self._ends["low"].latency + self._clocks + 1
        super().__init__(_band(width), {"majority": 1, "centre": width}, latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        below = {}
        for end, compare in self._ends.items():
            step = Transfer(i.valid, column=i.sample, threshold=i.fields[end])
            is_open = delayed(m, i.fields[f"open_{end}"], compare.latency, f"open_{end}")
            below[end] = self.nest(m, end, compare, step), is_open.replicate(self._window)
        (low, open_low), (high, open_high) = below.values()
        plus, bit = _head_start(self._window)
        within = (~low.below | open_low) & (high.below | open_high)
        count = popcount(m, within, "within", self._family, clocks=self._clocks, plus=plus)
        valid = valid_chain(m, i.valid, self.latency, "counted")[-1]
        centre = delayed(m, low.recalled, self._clocks + 1, "centre")
        return Transfer(valid, majority=register(m, count[bit], "majority"), centre=centre)


class ScanMajority(Stage):
    """Reads the window from a RAM, a sample a clock, and counts what lies within the band.

    It takes the same fields as `CountMajority`, and no new sample until it has given `majority`.
    Latency is the window plus 4. Logic grows with the width and with log(window).
    """

    def __init__(self, width: int, window: int, channels: int, family: Family) -> None:
        self._width, self._window, self._channels, self._family = width, window, channels, family
        self.interval = window + 4
        super().__init__(_band(width), {"majority": 1}, self.interval)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, stride, family = self._window, self._channels, self._family
        depth = ring_depth(window * stride)
        ram = Ram(m, "samples", self._width, depth)
        head = ring_pointer(m, depth, i.valid, "head")
        ram.write(head, i.sample, i.valid)

        address = Signal.like(head, reset_less=True)
        # The reads that are left, minus two. It turns negative at the last, so needs no comparator.
        left = Signal(window.bit_length() + 1, reset_less=True)
        reading = Signal()
        earlier = address - stride
        earlier = earlier if depth == 1 << len(head) else earlier + Mux(earlier[-1], depth, 0)
        m.d.sync += [
            address.eq(Mux(reading, earlier, head)),
            left.eq(Mux(reading, left - 1, window - 2)),
            reading.eq(i.valid | reading & ~left[-1]),
        ]

        band = {
            name: register(m, value, f"held_{name}", i.valid) for name, value in i.fields.items()
        }
        sample_n = register(m, ~ram.read(address, reading), "sample_n")
        low, high = (exceeds(band[end], sample_n, family) for end in ("low", "high"))
        within = register(m, (~low | band["open_low"]) & (high | band["open_high"]), "within")
        counting = valid_chain(m, reading, 3, "counting")[-1]
        plus, bit = _head_start(window)
        count = Signal(bit + 1, reset_less=True)
        m.d.sync += count.eq(Mux(counting, count + within, plus))
        done = valid_chain(m, reading & left[-1], 3, "ending")[-1]
        return Transfer(
            reset_register(m, done, "counted"), majority=wire(m, count[bit], "majority")
        )
