"""`rankcore verify`: the regression, or a proof, for each configuration of a sweep."""

import argparse
import dataclasses
import shlex
import sys
import textwrap
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..formal.proof import DEFAULT_SECONDS, prove
from ..golden.configs.base import CoreConfig
from ..golden.errors import Refusal, require_range
from ..host.files import check_writable, write_texts
from ..host.process import ToolFailure
from ..sim import intake
from ..sim.dut import Dut
from ..sim.junit import Verification, junit_xml
from ..sim.regression import regress
from ..sim.simulators import SIMULATORS, choose
from ..sim.sources import Sources
from ..synth.netlist import ice40_netlist
from .cores import add_core_parsers, claim_for, dut_for, generate
from .options import sweep_from, value_reader
from .parser import Parser, Subparsers

MAX_EFFORT = 1_000_000


class _Subject(NamedTuple):
    """What one verification checks, and the simulator for it."""

    dut: Dut
    simulator: str


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "verify", description="Check a core's Verilog against the model, or prove it."
    )
    add_core_parsers(
        parser, _add_options, example="rankcore verify {core} --width 8,12", sweep=True
    )
    parser.set_defaults(handler=_verify)


def _add_options(parser: Parser, core: str) -> None:
    whole = value_reader(int)
    parser.add_argument_group("your own Verilog").add_argument(
        "--verilog",
        type=Path,
        action="append",
        metavar="FILE",
        help="check this in place of the generated core; repeat it for more files",
    )
    simulation = parser.add_argument_group("simulation")
    simulation.add_argument(
        "--sim", choices=SIMULATORS, default="auto", help="the simulator (default: auto)"
    )
    simulation.add_argument(
        "--seed", type=whole, default=0, metavar="N", help="of the stimulus (default: 0)"
    )
    simulation.add_argument("--netlist", action="store_true", help="simulate the iCE40 netlist")
    proof = parser.add_argument_group("proof")
    proof.add_argument("--formal", action="store_true", help="prove instead of simulating")
    proof.add_argument("--strict", action="store_true", help="fail on anything less than PROVED")
    proof.add_argument(
        "--timeout",
        type=whole,
        metavar="SECONDS",
        help=f"for each proof (default: {DEFAULT_SECONDS})",
    )
    proof.add_argument(
        "--bound", type=whole, metavar="CLOCKS", help="prove to this depth, without induction"
    )
    proof.add_argument(
        "--traces",
        type=Path,
        metavar="FOLDER",
        help="keep each cover trace or counterexample, as VCD",
    )
    results = parser.add_argument_group("results")
    results.add_argument("--junit", type=Path, metavar="FILE", help="also write them as JUnit XML")


def _verify(args: argparse.Namespace) -> int:
    sweep = sweep_from(args)
    _check_options(args)
    subjects: Iterable[_Subject]
    if args.verilog:  # All are taken in first, so that a refusal comes before any work.
        sources = Sources(args.verilog)
        subjects = [_taken_in(config, sources, args) for config in sweep.configs]
    else:
        subjects = (_Subject(dut_for(generate(config)), args.sim) for config in sweep.configs)
    for line in sweep.left_out:
        print(line, flush=True)
    results = []
    for config, subject in zip(sweep.configs, subjects, strict=True):
        results.append(result := _verification(config, subject, args))
        print(f"{'PASS' if result.passed else 'FAIL'} {result.suite} {result.name}", flush=True)
        stream = sys.stdout if result.passed else sys.stderr
        print(textwrap.indent(result.text, "  "), file=stream, flush=True)
        if result.last_word:
            print(result.last_word, file=stream, flush=True)
    if args.junit:
        write_texts({args.junit: junit_xml(results, sweep.left_out)})
    passed = sum(result.passed for result in results)
    if len(results) > 1 or sweep.left_out:
        left_out = f", and {len(sweep.left_out)} left out" if sweep.left_out else ""
        print(f"{passed} of {len(results)} configurations passed{left_out}")
    return int(passed < len(results))


def _check_options(args: argparse.Namespace) -> None:
    require_range("--seed", args.seed, 0, 2**64 - 1)
    if args.formal and args.netlist:
        raise Refusal("--formal conflicts with --netlist: proofs are on the Verilog, so drop one")
    if not args.formal:
        for option in ("strict", "timeout", "bound", "traces"):
            if (value := getattr(args, option)) is not None and value is not False:
                raise Refusal(f"--{option} has no effect here: add --formal, or drop --{option}")
        choose(args.sim, verilog_for=_needs_verilog(args))
    for option in ("timeout", "bound"):
        if getattr(args, option) is not None:
            require_range(f"--{option}", getattr(args, option), 1, MAX_EFFORT)
    if args.junit:
        check_writable(args.junit)
    if args.traces:
        check_writable(args.traces / "cover.vcd")


def _needs_verilog(args: argparse.Namespace) -> str | None:
    return "--netlist" if args.netlist else "--verilog" if args.verilog else None


def _taken_in(config: CoreConfig, sources: Sources, args: argparse.Namespace) -> _Subject:
    dut = intake.with_sources(dut_for(generate(config)), sources)
    if args.formal:
        intake.check_for_proof(dut)
    elif args.netlist:
        intake.check_for_netlist(dut)
    else:
        return _Subject(dut, intake.simulator_for(dut, args.sim))
    return _Subject(dut, args.sim)


def _verification(config: CoreConfig, subject: _Subject, args: argparse.Namespace) -> Verification:
    start, last_word = time.monotonic(), ""
    try:
        if args.formal:
            passed, lines, last_word = _prove(subject.dut, args)
        else:
            passed, lines = True, _regress(subject, args)
    except ToolFailure as error:
        passed, lines = False, [str(error)]
    if sources := subject.dut.sources:  # A netlist's lines are not those of the files.
        lines = [f"Verilog: {sources}", *(lines if args.netlist else map(sources.located, lines))]
    name = shlex.join(config.arguments()[1:])
    seconds = time.monotonic() - start
    return Verification(config.core, name, passed, "\n".join(lines), seconds, last_word)


def _regress(subject: _Subject, args: argparse.Namespace) -> list[str]:
    dut, simulator = subject
    arguments = [*dut.design.config.arguments(), *(dut.sources.arguments() if dut.sources else ())]
    if not args.netlist:
        return regress(dut, simulator, args.seed, arguments=arguments)
    netlist = dataclasses.replace(dut, design=ice40_netlist(dut.design), sources=None)
    return regress(netlist, simulator, args.seed, "The iCE40 netlist", [*arguments, "--netlist"])


def _prove(dut: Dut, args: argparse.Namespace) -> tuple[bool, list[str], str]:
    design, seconds = dut.design, args.timeout or DEFAULT_SECONDS
    proof = prove(dut, claim_for(design.config), seconds, args.bound)
    lines = list(proof.lines)
    if args.traces:
        files = {
            args.traces / f"{design.top}.{kind}.vcd": text for kind, text in proof.traces.items()
        }
        write_texts(files)
        lines += [f"wrote {path}" for path in files]
    elif proof.outcome == "failed":
        lines.append("Add --traces FOLDER to keep the counterexample.")
    if proof.outcome == "not proved":
        remedy = "Try" if proof.out_of_reach else "Raise --timeout, or try"
        lines.append(f"{remedy} --width 2 with a small window or line.")
    falls_short = args.strict and proof.outcome == "bounded"
    if falls_short:
        lines.append("--strict asks for a proof for all time.")
    return proof.passed and not falls_short, lines, proof.last_word if proof.passed else ""
