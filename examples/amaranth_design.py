"""Two cores inside an Amaranth design: remove the spikes of a frame, then keep its top three.

python examples/amaranth_design.py
"""

from typing import Any

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator

from rankcore.golden import MedianConfig, SorterConfig
from rankcore.hdl import Median, Sorter

FRAME = [10, 12, 250, 14, 40, 42, 44, 41, 20, 255, 18, 16]


class HighestLevels(wiring.Component):
    """The three highest levels of each frame that are not spikes."""

    i: stream.Interface
    o: stream.Interface

    def __init__(self) -> None:
        self.median = Median(MedianConfig(window=5))
        self.sorter = Sorter(SorterConfig(depth=3, descending=True))
        super().__init__(
            {"i": In(self.median.i.signature.flip()), "o": Out(self.sorter.o.signature)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.median, m.submodules.sorter = self.median, self.sorter
        wiring.connect(m, wiring.flipped(self.i), self.median.i)
        wiring.connect(m, self.median.o, self.sorter.i)
        wiring.connect(m, self.sorter.o, wiring.flipped(self.o))
        return m


def simulate(frame: list[int]) -> list[int]:
    """The design's answer to one frame, in Amaranth's simulator."""
    design, levels = HighestLevels(), []

    async def send(context: Any) -> None:
        context.set(design.i.valid, 1)
        for count, sample in enumerate(frame, 1):
            context.set(design.i.payload, {"data": sample, "last": count == len(frame)})
            await context.tick().until(design.i.ready)
        context.set(design.i.valid, 0)

    async def receive(context: Any) -> None:
        context.set(design.o.ready, 1)
        while True:
            (word,) = await context.tick().sample(design.o.payload).until(design.o.valid)
            levels.append(word.data)
            if word.last:
                return

    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    simulator.add_testbench(send)
    simulator.add_testbench(receive)
    simulator.run()
    return levels


if __name__ == "__main__":
    print("frame:", *FRAME)
    print("highest levels:", *simulate(FRAME))
