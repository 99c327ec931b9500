"""How often each net of a mapped design changes, in a simulation whose outputs are checked."""

import dataclasses
import hashlib
import itertools
import json
import re
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..golden.errors import Refusal
from ..hdl.verilog.design import Port
from ..host.cache import cached_folder
from ..host.process import run_tool
from ..tb.harness import write_stimulus
from ..tb.noise import noise_frames, rhythm_of
from ..tb.plans import plain_script
from ..tb.scoreboard import Mismatch, check_trace
from ..tb.script import Script
from ..tb.stimulus import Frame
from ..tb.trace import Trace
from . import icarus
from .dut import Dut
from .replay import build_harness

#: Noise is measured over this many words, or clocks if those come first, but over the fewest words.
NOISE_WORDS, NOISE_CLOCKS, FEWEST_WORDS = 512, 8192, 32
RECORDING_FACTOR = 8  # A recording may be measured for so many times as long.

# The harness's clock period is 10 ns, so thousands of gates can settle in half of it.
PACER = """`timescale 1ps / 1ps
module {top}({heads});
  integer pacer_taken = 0, pacer_rest = 0;
  wire pacer_ready;
  wire pacer_valid = {i_valid} && pacer_rest == 0;
  wire pacer_takes = pacer_valid && pacer_ready && !{resetting};
  gates gates({links});
  assign {ready};
  always @(posedge {clk}) begin
    pacer_taken <= pacer_taken + pacer_takes;
    pacer_rest <= pacer_takes ? {interval} - 1 : pacer_rest - (pacer_rest != 0);
  end
  initial begin
    $dumpfile("activity.vcd");
    wait (pacer_taken == {first}) @(negedge {clk}) #1000 $dumpvars(0, gates);
    wait (pacer_taken == {last}) @(negedge {clk}) #1000 $dumpoff;
  end
endmodule
"""


@dataclasses.dataclass(frozen=True)
class Workload:
    """A script, of which `words` inputs are measured after the first `warm_up`."""

    name: str
    script: Script
    ports: dict[str, Port]
    warm_up: int
    words: int

    @classmethod
    def noise(cls, dut: Dut) -> "Workload":
        config = dut.design.config
        rhythm = rhythm_of(config)
        periods = -(-_noise_words(dut) // rhythm.period)
        early = -(-_warm_up(dut, rhythm.history) // rhythm.period)
        frames = noise_frames(config, early + periods, np.random.default_rng(0))
        return cls._of(dut, "noise", frames, early * rhythm.period, periods * rhythm.period)

    @classmethod
    def recording(cls, dut: Dut, name: str, frames: Sequence[Frame]) -> "Workload":
        rhythm = rhythm_of(dut.design.config, frames[0])
        most = RECORDING_FACTOR * max(_noise_words(dut), rhythm.period)
        return cls._of(dut, f"file {name}", frames, _warm_up(dut, rhythm.history), most)

    @classmethod
    def _of(
        cls, dut: Dut, name: str, frames: Sequence[Frame], warm_up: int, most: int
    ) -> "Workload":
        script = plain_script(dut.bus, [dut.stimulus.transaction(frame) for frame in frames])
        runs, left = [], warm_up + most
        for run in script.runs:
            if 0 < left < run.inputs:
                run = dataclasses.replace(run, reset_after=left, reset_delay=script.settle)
            if left:
                runs.append(run)
                left -= run.inputs
        if (words := most - left) < min(most, FEWEST_WORDS):
            raise Refusal(
                f"--stimulus gives {warm_up + words:,} input words, and {dut.design.top} takes "
                f"{warm_up:,} to fill: give at least {warm_up + FEWEST_WORDS:,}"
            )
        return cls(name, dataclasses.replace(script, runs=runs), dut.design.ports, warm_up, words)

    def transitions(self, model: str) -> dict[str, int]:
        """Those of each wire of the module `gates` in `model`, which has the design's ports.

        Raises `Mismatch` if an output differs from the NumPy model's.
        """
        verilog = self._pacer() + model

        def build(folder: Path) -> None:
            with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
                counts = self._simulate(verilog, Path(scratch))
            (folder / "counts.json").write_text(json.dumps(counts), encoding="utf-8")

        bus, digest = self.script.bus, hashlib.sha256(self.script.steps().tobytes())
        for run in self.script.runs:
            digest.update(bus.output_words([each.expected for each in run.transactions]).tobytes())
        folder = cached_folder(
            "activity", [str(icarus.version()), verilog, digest.hexdigest()], build
        )
        counts: dict[str, int] = json.loads((folder / "counts.json").read_text(encoding="utf-8"))
        return counts

    def _simulate(self, verilog: str, folder: Path) -> dict[str, int]:
        script = self.script
        command = build_harness(verilog, script.bus, "icarus", folder)
        run_tool([*command, *write_stimulus(script, folder)], folder)
        try:
            outputs = check_trace(
                script, Trace.read(folder / "trace.bin", script.bus), timing=False
            )
            if len(outputs[-1]) < (due := _outputs_due(script)):
                raise Mismatch(f"{len(outputs[-1])} outputs came, of {due} that were due")
        except Mismatch as error:
            raise Mismatch(f"the mapped gates differ from the model: {error}") from None
        return count_transitions(folder / "activity.vcd")

    def _pacer(self) -> str:
        """A module with the design's ports around the gates, which opens and closes the dump.

        It holds the input to the design's interval, and replaces an X on an input by 0.
        """
        bus = self.script.bus
        control = bus.control
        links = {
            name: f"^{name} === 1'bx ? {port.width}'d0 : {name}"
            if port.direction == "input"
            else name
            for name, port in self.ports.items()
        }
        links |= {control["clk"]: control["clk"], control["i_valid"]: "pacer_valid"}
        ready = "pacer_ready = 1'b1"
        if bus.has_ready:
            links[control["i_ready"]] = "pacer_ready"
            ready = f"{control['i_ready']} = pacer_ready && pacer_rest == 0"
        return PACER.format(
            top=bus.top,
            heads=", ".join(f"{p.direction} [{p.width - 1}:0] {n}" for n, p in self.ports.items()),
            links=", ".join(f".{name}({value})" for name, value in links.items()),
            clk=control["clk"],
            i_valid=control["i_valid"],
            resetting=f"(!{control['rst']})" if bus.framed else control["rst"],
            ready=ready,
            interval=bus.interval,
            first=self.warm_up,
            last=self.warm_up + self.words,
        )


def count_transitions(dump: Path) -> dict[str, int]:
    """For each one-bit signal of a VCD file of Icarus's, its changes from `$dumpvars` on."""
    with dump.open("rb") as file:
        header = b"".join(itertools.takewhile(b"$dumpvars\n".__ne__, file)).decode()
        next(filter(b"$end\n".__eq__, file), None)  # The first values are no changes.
        lines = Counter(itertools.takewhile(b"$dumpoff\n".__ne__, file))
    return {
        name: lines[f"0{code}\n".encode()] + lines[f"1{code}\n".encode()]
        for code, name in re.findall(r"\$var \w+ 1 (\S+) (\w+)", header)
    }


def _noise_words(dut: Dut) -> int:
    return max(min(NOISE_WORDS, NOISE_CLOCKS // dut.bus.interval), FEWEST_WORDS)


def _warm_up(dut: Dut, history: int) -> int:
    """The words that fill the core's window and then its pipeline."""
    return history + dut.bus.latency // dut.bus.interval + 2


def _outputs_due(script: Script) -> int:
    """Of the last run, which may end in mid-stream: those that follow from the inputs it sends."""
    run, due, start = script.runs[-1], 0, 0
    for each in run.transactions:
        due += int(np.count_nonzero((each.cause >= 0) & (each.cause + start < run.inputs)))
        start += len(each.inputs["data"])
    return due
