"""Measuring designs that are named by their command-line words."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from rankcore.cli.cores import add_core_parsers, generate
from rankcore.cli.options import sweep_from
from rankcore.cli.parser import Parser
from rankcore.cli.workloads import with_workloads
from rankcore.host.process import ToolFailure
from rankcore.synth.baselines import BASELINES, baseline_subject
from rankcore.synth.liberty import Library
from rankcore.synth.pools import run_all
from rankcore.synth.rows import FAILED, Row
from rankcore.synth.sweep import Subject, measure_all
from rankcore.synth.targets import TARGETS, Setup, setups_for


class Job(NamedTuple):
    """A core or a baseline with its options, and the target to measure it on."""

    design: str
    target: str = "ice40"


def _setup_on(target: str, seeds: int = 0, library: Library | None = None) -> Setup:
    """A target's default device, or one that can be placed and routed if the default cannot."""
    placed = TARGETS[target].placed
    return setups_for([target], placed.devices[:1] if placed else (), seeds, library)[0]


def configs_of(words: str) -> list[Any]:
    parser = Parser()
    add_core_parsers(parser, lambda *_: None, example="", sweep=True)
    return sweep_from(parser.parse_args(words.split())).configs


def subject_of(words: str, energy: bool = False) -> Subject:
    name, _, options = words.partition(" ")
    if name in BASELINES:
        (config,) = configs_of(f"{BASELINES[name].core} {options}")
        subject, designs = baseline_subject(name, *BASELINES[name].arguments(config)), []
    else:
        (config,) = configs_of(words)
        designs = [generate(config)]
        subject = Subject.of(config, designs[0])
    return with_workloads([subject], designs)[0] if energy else subject


def measure_jobs(
    seeds: dict[Job, int], threads: int, library: Library | None = None
) -> dict[Job, Row]:
    """The row of each job, with its number of seeds. Equal circuits share their tool runs.

    Jobs on the target `liberty` are measured in `library`, with their energy on noise.
    """
    in_cells = {job.design for job in seeds if job.target == "liberty"}
    designs = list(dict.fromkeys(job.design for job in seeds))
    with ThreadPoolExecutor(threads) as pool:
        built = run_all(
            pool, subject_of, [(words, words in in_cells) for words in designs], "generating"
        )
        subjects = dict(zip(designs, built, strict=True))
        work = [
            (subjects[job.design], _setup_on(job.target, count, library))
            for job, count in seeds.items()
        ]
        rows = dict(zip(seeds, measure_all(pool, work), strict=True))
    if failures := [
        f"{job.design}: {row.note}" for job, row in rows.items() if row.status == FAILED
    ]:
        raise ToolFailure("\n".join(failures))
    return rows


def measure_gates(sweeps: list[str], threads: int) -> list[Row]:
    """The rows that `rankcore report --target gates` gives for these sweeps."""
    designs = [" ".join(config.arguments()) for words in sweeps for config in configs_of(words)]
    return list(measure_jobs({Job(design, "gates"): 0 for design in designs}, threads).values())
