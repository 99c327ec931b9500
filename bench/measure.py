"""Measuring designs that are named by their command-line words."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from rankcore.cli.cores import add_core_parsers, generate
from rankcore.cli.options import sweep_from
from rankcore.cli.parser import Parser
from rankcore.host.process import ToolFailure
from rankcore.synth.circuit import Circuit
from rankcore.synth.placed import area, merit
from rankcore.synth.pools import run_all
from rankcore.synth.rows import FAILED, Row
from rankcore.synth.sweep import Sweep, measure, samples_per_clock
from rankcore.synth.targets import setups_for

from .baselines import BASELINES


@dataclass(frozen=True)
class Subject:
    """A core or a baseline, ready to be measured."""

    circuit: Circuit
    samples_per_clock: float
    facts: dict[str, Any]

    @property
    def identity(self) -> str:
        """The same for `auto` and for the engine that it picks."""
        return repr(self.circuit)


def configs_of(words: str) -> list[Any]:
    parser = Parser()
    add_core_parsers(parser, lambda *_: None, example="", sweep=True)
    return sweep_from(parser.parse_args(words.split()))


def subject_of(words: str) -> Subject:
    name, _, options = words.partition(" ")
    if name in BASELINES:
        (size,) = configs_of(f"median {options}")
        facts = {"engine": None, "latency": None, "interval": 1}
        return Subject(BASELINES[name](size.window, size.width), 1, facts)
    (config,) = configs_of(words)
    design = generate(config)
    engine = design.config.options().get("arch")
    facts = {"engine": engine, "latency": design.latency, "interval": design.interval}
    return Subject(Circuit(design.verilog, design.top), samples_per_clock(design), facts)


def measure_ice40(seeds: dict[str, int], jobs: int) -> dict[str, Row]:
    """The figures of each design. One that is named twice gets the larger number of seeds."""
    with ThreadPoolExecutor(jobs) as pool:
        built = run_all(pool, subject_of, [(words,) for words in seeds], "generating")
        subjects = dict(zip(seeds, built, strict=True))
        work = {
            subjects[words].identity: (subjects[words].circuit, *setups_for(["ice40"], seeds=count))
            for words, count in sorted(seeds.items(), key=lambda item: item[1])
        }
        found = run_all(pool, measure, list(work.values()), "measuring")
    by_identity = dict(zip(work, found, strict=True))
    results = {}
    for words, subject in subjects.items():
        figures = by_identity[subject.identity]
        _require_success(words, figures)
        derived = {"area": area(figures), "merit": merit(figures, subject.samples_per_clock)}
        results[words] = {**subject.facts, **figures, **derived}
    return results


def measure_gates(sweeps: list[str], jobs: int) -> list[Row]:
    """The rows that `rankcore report --target gates` gives for these sweeps."""
    configs = [config for words in sweeps for config in configs_of(words)]
    rows = Sweep(generate, configs, setups_for(["gates"]), jobs).run()
    for row in rows:
        _require_success(row["top"], row)
    return rows


def _require_success(name: str, figures: Row) -> None:
    if figures["status"] == FAILED:
        raise ToolFailure(f"{name}: {figures['note']}")
