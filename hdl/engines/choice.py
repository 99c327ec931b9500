"""The table of engines, and the rule behind `--arch auto`."""

from ...golden.errors import Refusal
from .base import RankEngine, Selection
from .comparator import ComparatorEngine
from .histogram import HistogramEngine
from .network import NetworkEngine
from .ranks import RanksEngine
from .systolic import SystolicEngine

ENGINES: dict[str, type[RankEngine]] = {
    "comparator": ComparatorEngine,
    "systolic": SystolicEngine,
    "network": NetworkEngine,
    "ranks": RanksEngine,
    "histogram": HistogramEngine,
}


def make_engine(arch: str, selection: Selection) -> RankEngine:
    """The named engine, or a refusal that lists those that would do."""
    if obstacle := ENGINES[arch].obstacle(selection):
        able = ", ".join(name for name, kind in ENGINES.items() if not kind.obstacle(selection))
        raise Refusal(f"--arch {arch} {obstacle}: use auto, or one of {able}")
    return ENGINES[arch](selection)


def best_engine(selection: Selection) -> tuple[str, str]:
    """The engine of best merit that takes a sample on every clock, and the reason."""
    if selection.runtime:
        return "systolic", "todo"
    return ("network" if selection.window <= 5 else "ranks"), "todo"
