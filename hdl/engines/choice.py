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
    able = {name: kind for name, kind in ENGINES.items() if not kind.obstacle(selection)}
    costs = {name: cost for name, kind in able.items() if (cost := kind.forecast(selection))}
    if not costs:
        raise Refusal(
            f"no engine takes a sample per clock at --window {selection.window} with these "
            "options: shorten the window, lower --width, or give --arch comparator"
        )
    best, *others = sorted(costs, key=lambda name: -costs[name].merit)
    reason = f"it {ENGINES[best].strength}"
    if others:
        gain = costs[best].merit / costs[others[0]].merit
        reason += f" (forecast: {gain:.1f} times the speed per area of {others[0]})"
    return best, reason
