"""The rule behind `--arch auto`."""

from ..errors import Refusal
from .base import ARCHITECTURES, RankSpec


def choose_engine(arch: str, spec: RankSpec) -> tuple[str, str | None]:
    """The engine that `arch` stands for, and the reason if `auto` chose it."""
    able = {name: kind for name, kind in ARCHITECTURES.items() if not kind.refusal(spec)}
    if arch in able:
        return arch, None
    if arch != "auto":
        reason = ARCHITECTURES[arch].refusal(spec)
        raise Refusal(f"--arch {arch} {reason}: use auto, or one of {', '.join(able)}")
    costs = {name: cost for name, kind in able.items() if (cost := kind.forecast(spec))}
    if not costs:
        raise Refusal(
            f"no engine takes a sample per clock at --window {spec.window} with these "
            "options: shorten the window, lower --width, or give --arch comparator"
        )
    best, *others = sorted(costs, key=lambda name: -costs[name].merit)
    reason = f"it {able[best].strength}"
    if others:
        gain = costs[best].merit / costs[others[0]].merit
        reason += f" (forecast: {gain:.1f} times the speed per area of {others[0]})"
    return best, reason
