"""`rankcore run`: a user's data through the emitted Verilog."""

import argparse
import contextlib
import dataclasses
import math
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...golden.errors import Refusal
from ...host.files import replacing
from ...host.plots import check_plot_path
from ...sim.replay import replay, work_of
from ...sim.simulators import SIMULATORS, choose, describe
from ...tb.plans import plain_script
from ...tb.scoreboard import Mismatch, checked_outputs
from ...tb.stimulus import Beats
from ..cores import CORES, add_core_parsers, dut_for
from ..files import check_outputs, print_warnings
from ..options import given_options, number
from ..parser import Parser, Subparsers
from .adapter import Adapter, config_for_model

WAVE_SUFFIXES = (".vcd", ".fst")


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "run",
        description="Send a file through a core's Verilog, and compare the result with the model.",
    )
    example = "rankcore run {core} input.npy -o output.npy --plot output.png"
    add_core_parsers(parser, _add_options, example=example)
    parser.set_defaults(handler=_run)


def _add_options(parser: Parser, core: str) -> None:
    CORES[core].adapter.add_options(parser)
    inferred = parser.add_argument_group("options that follow the data")
    restated: dict[str, dict[str, Any]] = {
        "width": {"type": int, "metavar": "W", "help": "bits per sample (default: the fewest)"},
        "signed": {
            "action": "store_true",
            "help": "two's complement, as bare hex or binary words then are too "
            "(default: if any is negative)",
        },
        "cval": {
            "type": number,
            "metavar": "V",
            "help": "the value under --border constant, in the data's units (default: 0)",
        },
    }
    for field in dataclasses.fields(CORES[core].config):
        if field.name in CORES[core].adapter.distances:
            text, metavar = (
                f"{field.metadata['help']}, in the data's units",
                field.metadata["metavar"],
            )
            restated[field.name] = {"type": distance, "metavar": metavar, "help": text}
    for name, settings in restated.items():
        if name in parser.get_default("config_fields"):
            inferred.add_argument(f"--{name}", default=argparse.SUPPRESS, **settings)

    group = parser.add_argument_group("simulation and output")
    group.add_argument(
        "-o", "--output", type=Path, required=True, help="the result; its suffix picks the format"
    )
    choices = (*SIMULATORS, "model")
    group.add_argument(
        "--sim",
        choices=choices,
        default="auto",
        metavar="|".join(choices),
        help="the simulator; model is the NumPy model alone (default: auto)",
    )
    group.add_argument("--plot", type=Path, metavar="FILE", help="draw to a .png, .svg or .pdf")
    group.add_argument("--waves", type=Path, metavar="FILE", help="dump signals to a .vcd or .fst")


def distance(text: str) -> float:
    """A finite number from 0."""
    if not 0 <= (value := number(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"give a finite number from 0, not {text!r}")
    return value


def _run(args: argparse.Namespace) -> None:
    adapter_type = CORES[args.core].adapter
    names = ("output", "plot", "waves", *adapter_type.extra_outputs)
    paths: dict[str, Path] = {name: getattr(args, name) for name in names if getattr(args, name)}
    _check_options(args)
    check_outputs([args.input], paths.values())

    adapter = adapter_type(args)
    config = adapter.config
    core = f"Core: {' '.join(config.arguments())}"
    print(core, adapter.recording.summary, *adapter.notes, sep="\n", flush=True)
    print_warnings(adapter.recording)
    with replacing(*paths.values()) as files:
        drafts = dict(zip(paths, files, strict=True))
        outputs, verdict = _simulate(adapter, args, drafts.get("waves"))
        adapter.accept(outputs)
        del outputs
        adapter.write(drafts["output"])
        if args.plot:
            adapter.plot(drafts["plot"])
        for name in adapter.extra_outputs:
            if name in drafts:
                adapter.write_extra(name, drafts[name])
    print(adapter.summary(), verdict, f"Wrote {', '.join(map(str, paths.values()))}.", sep="\n")


def _check_options(args: argparse.Namespace) -> None:
    """Refuse what we can before a long input is read."""
    # The data may yet set the width, which decides what the engines can build.
    options = {name: value for name, value in given_options(args).items() if name != "cval"}
    options |= dict.fromkeys(options.keys() & CORES[args.core].adapter.distances, 0)
    config_for_model(args, CORES[args.core].adapter.before_reading(options))
    if args.plot:
        check_plot_path(args.plot)
    if args.waves and args.waves.suffix.lower() not in WAVE_SUFFIXES:
        raise Refusal(f"--waves cannot write {args.waves}: end the name with .vcd or .fst")
    if args.waves and args.sim == "model":
        raise Refusal("--sim model has no signals for --waves: drop one of them")
    if args.sim != "model":
        choose(args.sim, waves=args.waves)


def _simulate(
    adapter: Adapter[Any], args: argparse.Namespace, waves: Path | None
) -> tuple[list[Beats], str]:
    """The outputs of each frame, and a line on where they come from."""
    stimulus = CORES[args.core].stimulus(adapter.config)
    transactions = [stimulus.transaction(frame) for frame in adapter.frames]
    if args.sim == "model":
        verdict = "This is the NumPy model's result: no hardware was simulated."
        return [transaction.expected for transaction in transactions], verdict

    dut = dut_for(adapter.config)
    for note in dut.design.notes:
        print(note, flush=True)
    script = plain_script(dut.bus, transactions)
    simulator = choose(args.sim, work_of(dut, script), args.waves)
    trace = replay(dut, script, simulator, waves)
    with _keeping_failed_waves(waves, args.waves):
        outputs = checked_outputs(script, trace)
    return outputs, f"Every output matches the model, in {describe(simulator)}."


@contextlib.contextmanager
def _keeping_failed_waves(draft: Path | None, target: Path) -> Iterator[None]:
    """A failure leaves the outputs alone, but its waves are the evidence: keep them aside."""
    try:
        yield
    except Mismatch as error:
        if draft is None:
            raise
        kept = target.with_suffix(f".failed{target.suffix}")
        with replacing(kept) as (copy,):
            shutil.copyfile(draft, copy)
        raise Mismatch(f"{error}\nThe waves are in {kept}.") from None
