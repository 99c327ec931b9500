"""The input on which `report --energy` measures a design: noise, or the user's recording."""

import argparse
import dataclasses
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..golden.errors import Refusal
from ..hdl.verilog.design import Design
from ..sim import icarus
from ..sim.activity import Workload
from ..synth.sweep import Subject
from ..tb.noise import rhythm_of
from .cores import CORES, dut_for, generate
from .files import print_warnings
from .parser import Parser
from .run.adapter import Adapter


def check_energy_options(args: argparse.Namespace) -> None:
    if args.stimulus and not args.energy:
        raise Refusal("--stimulus has no effect here: add --energy, or drop it")
    if args.energy and not args.liberty:
        raise Refusal("--energy needs a cell library: add --liberty FILE")
    if args.energy and not args.scheduler and icarus.version() is None:
        raise Refusal("--energy simulates the gates with Icarus Verilog: apt install iverilog")


def with_workloads(
    subjects: Sequence[Subject], designs: Sequence[Design], stimulus: Path | None = None
) -> list[Subject]:
    """The subjects, ready for their energy to be measured. Those after `designs` are baselines."""
    ready, said = [], set()
    for subject, design in itertools.zip_longest(subjects, designs):
        dut = dut_for(design or _twin_of(subject))
        if stimulus is None:
            workload = Workload.noise(dut)
        else:
            adapter = _adapter_for(dut.design, stimulus)
            workload = Workload.recording(dut, stimulus.name, adapter.frames)
            text = "\n".join([f"Stimulus: {adapter.recording.summary}", *adapter.notes])
            if text not in said:
                said.add(text)
                print(text, flush=True)
                print_warnings(adapter.recording)
        ready.append(dataclasses.replace(subject, workload=workload))
    return ready


def _twin_of(baseline: Subject) -> Design:
    """A core with the baseline's ports and results. The systolic engine has no `i_ready`."""
    kind = CORES[baseline.core].config
    engine = {"arch": "systolic"} if "arch" in kind.option_types() else {}
    twin = generate(kind(**baseline.options, **engine))
    return dataclasses.replace(twin, latency=baseline.latency)


def _adapter_for(design: Design, path: Path) -> Adapter[Any]:
    try:
        adapter = _read(design.config, path)
    except Refusal as error:
        raise Refusal(
            f"--stimulus: {error}\nThe file is read as `rankcore run` reads it, but with none of "
            "that command's options: if it needs one, save the samples alone as .npy"
        ) from None
    if adapter.config.ports.input != design.config.ports.input:
        remedy = "add --signed" if adapter.config.signed else "give the options that suit it"
        raise Refusal(f"--stimulus {path} does not fit the input of {design.top}: {remedy}")
    return adapter


def _read(config: Any, path: Path) -> Adapter[Any]:
    """The adapter of `rankcore run`, which has the recording as frames for this configuration."""
    kind, parser = CORES[config.core], Parser()
    kind.adapter.add_options(parser)
    args = parser.parse_args(["--", str(path)])
    # Under `run`, `cval` is in the data's units and can change their scale.
    options = config.options() | {"cval": None}
    given = {
        name: value for name, value in options.items() if value is not None and value is not False
    }
    run = {"sim": "model", "output": Path("unused.npy"), "plot": None, "core": config.core}
    vars(args).update(given, **run, config_type=kind.config, config_fields=list(options))
    if (rhythm := rhythm_of(config)).packets:
        args.frame_length = rhythm.period
    return kind.adapter(args)
