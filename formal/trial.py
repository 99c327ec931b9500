"""The gates, run on the regression's frames: a cover trace, or a quick counterexample."""

import itertools
import random
from collections.abc import Iterator

import numpy as np

from ..hdl.lemmas.language import Method
from ..hdl.lemmas.logic import Literal
from ..sim.dut import Dut
from ..tb.stimulus import Beats
from ..tb.video import AfterBroken
from .deciding import check_time, satisfy
from .theorem import Theorem
from .unrolling import LATE, DescribedDatapath, Moment, Unrolling, steps
from .witness import waveform

GAPS = 0.1  # The share of clocks without an input.


class Trial:
    """One run from a random state. The output is never refused."""

    def __init__(
        self, dut: Dut, circuit: DescribedDatapath, theorem: Theorem, deadline: float
    ) -> None:
        self._dut, self._theorem, self._deadline = dut, theorem, deadline
        self._datapath, self._random = circuit.datapath, random.Random(0)
        self._levels: dict[tuple[Literal, int], Literal] = {}
        self._run = Unrolling(circuit, LATE - 1, Method(depth=LATE), 0, {}, inputs=self._level)
        #: How many running clocks there have been.
        self.clocks = 0

    def cover(self) -> bool:
        """Run until a full window's output is checked."""
        return any(self._theorem.covered(t).literal == 1 for t in self._clocks())

    def refute(self, clocks: int) -> bool:
        """Run until a goal is false, for so many clocks at most."""
        for t in itertools.islice(self._clocks(), clocks):
            for goal in self._theorem.goals(t):
                if satisfy(t.graph, [next(steps(goal)).literal ^ 1], (), self._deadline):
                    return True
        return False

    def trace(self) -> str:
        """The ports so far as VCD text, from the clock after reset in which the core first runs."""
        bus, port = self._dut.bus, self._datapath.port
        names = [name for role, name in bus.control.items() if role != "clk"]
        wires = {n: port(n) for n in (*names, *(f.port for f in (*bus.inputs, *bus.outputs)))}
        bits = [bit for each in wires.values() for bit in each.bits]
        rows = (
            sum(self._run.clock(number).literal(bit) << n for n, bit in enumerate(bits))
            for number in range(self.clocks)
        )
        return waveform(rows, bus.control["clk"], {n: len(w.bits) for n, w in wires.items()})

    def _level(self, bit: Literal, clock: int) -> Literal:
        return self._levels.setdefault((bit, clock), self._random.getrandbits(1))

    def _clocks(self) -> Iterator[Moment]:
        bus, ports = self._dut.bus, self._theorem.ports
        for beats, index in self._inputs():
            taken = False
            while not taken:
                check_time(self._deadline)
                values = {f.port: int(beats[f.name][index]) for f in bus.inputs}
                values[bus.control["i_valid"]] = int(self._random.random() > GAPS)
                values |= {bus.control["o_ready"]: 1} if bus.framed else {}
                for name, value in values.items():
                    for n, bit in enumerate(self._datapath.port(name).bits):
                        self._levels[bit, self.clocks] = value >> n & 1
                t = self._run.clock(self.clocks)
                self.clocks += 1
                yield t
                taken = t[ports.take].literal == 1

    def _inputs(self) -> Iterator[tuple[Beats, int]]:
        stimulus = self._dut.stimulus
        drawn = stimulus.frames(np.random.default_rng(0))
        frames = [frame for frame in drawn if not isinstance(frame, AfterBroken)]
        self._random.shuffle(frames)
        for frame in frames:
            beats = stimulus.transaction(frame).inputs
            yield from ((beats, index) for index in range(len(beats["data"])))
