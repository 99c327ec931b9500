"""The gates, run on the regression's frames: a cover trace, or a quick counterexample."""

import itertools
import random
from collections.abc import Iterator

import numpy as np

from ...golden.logic import Literal, Wires, Word
from ...hdl.lemmas.language import Method
from ...sim.dut import Dut
from ...tb.stimulus import Beats
from ...tb.video import AfterBroken
from ..spec.bus import clock_port
from ..traces import waveform
from .deciding import check_time, satisfy
from .theorem import Theorem
from .unrolling import LATE, Moment, Unrolling

GAPS = 0.1  # The share of clocks without an input.
#: Frames of more words go last. A trial's time grows with the square of its clocks, so one image
#: with lines of full length would use up the time limit before its first full window.
LONG_FRAME = 256


class Trial:
    """One run from a random state. The output is never refused."""

    def __init__(self, dut: Dut, theorem: Theorem, deadline: float) -> None:
        self._dut, self._board, self._deadline = dut, theorem.scoreboard, deadline
        self._datapath, self._random = theorem.datapath, random.Random(0)
        self._levels: dict[tuple[Literal, int], Literal] = {}
        self._run = Unrolling(
            theorem.circuit, LATE - 1, Method(depth=LATE), 0, {}, inputs=self._level
        )
        #: How many running clocks there have been.
        self.clocks = 0

    def cover(self) -> bool:
        """Run until a full window's output is checked."""
        return any(self._can_hold(self._board.covered(t)) for t in self._clocks())

    def refute(self, clocks: int) -> bool:
        """Run until the scoreboard finds a fault, for so many clocks at most."""
        board, run = self._board, itertools.islice(self._clocks(), clocks)
        return any(self._can_hold(~(board.values(t) & board.progress(t))) for t in run)

    def trace(self) -> str:
        """The ports so far as VCD text, from the clock after reset in which the core first runs."""
        ports = self._datapath.gates.ports
        bits = [bit for word in ports.values() for bit in self._datapath.wires(word).bits]
        rows = (
            sum(self._run.clock(number).literal(bit) << n for n, bit in enumerate(bits))
            for number in range(self.clocks)
        )
        return waveform(rows, clock_port(self._dut.design.config), ports)

    def _can_hold(self, condition: Word) -> bool:
        """The inputs are fixed, but the specification's choices are still open."""
        return bool(satisfy(condition.graph, [condition.literal], (), self._deadline))

    def _level(self, bit: Literal, clock: int) -> Literal:
        return self._levels.setdefault((bit, clock), self._random.getrandbits(1))

    def _clocks(self) -> Iterator[Moment]:
        transfers, pins = self._board.outputs, self._datapath.pins
        for beats, index in self._inputs():
            values = {name: int(column[index]) for name, column in beats.items()}
            driven = [
                (transfers.offered[n], v) for n, v in values.items() if n in transfers.offered
            ]
            driven += [(Wires(w.bits), values[n]) for n, w in pins.i.payload.items() if n == "user"]
            taken = False
            while not taken:
                check_time(self._deadline)
                valid = Wires(pins.i.valid.bits), int(self._random.random() > GAPS)
                for wires, value in (*driven, valid, (Wires(pins.o.ready.bits), 1)):
                    for n, bit in enumerate(wires.bits):
                        self._levels[bit & ~1, self.clocks] = (value >> n ^ bit) & 1
                t = self._run.clock(self.clocks)
                self.clocks += 1
                yield t
                taken = t[transfers.take].literal == 1

    def _inputs(self) -> Iterator[tuple[Beats, int]]:
        stimulus = self._dut.stimulus
        drawn = stimulus.frames(np.random.default_rng(0))
        frames = [frame for frame in drawn if not isinstance(frame, AfterBroken)]
        self._random.shuffle(frames)
        inputs = [stimulus.transaction(frame).inputs for frame in frames]
        for beats in sorted(inputs, key=lambda beats: max(len(beats["data"]), LONG_FRAME)):
            yield from ((beats, index) for index in range(len(beats["data"])))
