"""Registers that take run-time settings from their ports, and keep them within range."""

from collections.abc import Mapping, Sequence

from amaranth import Module, Mux, Value

from ...golden.configs.settings import Relative, Setting
from ..parts.registers import register


def latch_settings(
    m: Module,
    settings: Sequence[Setting],
    ports: Mapping[str, Value],
    capture: Value,
    apply: Value | None = None,
) -> dict[str, Value]:
    """Latch each port with `capture`, and limit it to its range.

    The values change in the clock after `capture`. With `apply` they change after that signal
    instead, for a core that stores one frame while it works on the one before. A setting whose
    limit depends on another setting takes one clock more.
    """
    held: dict[str, Value] = {}
    for setting in settings:
        name, high = setting.name, setting.high
        value = ports[setting.port]
        value = value if isinstance(high, Relative) else _in_range(value, setting, high)
        value = register(m, value, f"{name}_read", capture)
        if apply is not None:
            value = register(m, value, f"{name}_applied", apply)
        if isinstance(high, Relative):
            limit = held[high.setting] * high.times + high.plus
            value = register(m, _in_range(value, setting, limit), f"{name}_limited")
        held[name] = value
    return held


def _in_range(value: Value, setting: Setting, high: int | Value | None) -> Value:
    limited, fallback = value, setting.fallback
    if high is not None:
        limited = Mux(value > high, high if fallback is None else fallback, limited)
    if setting.low:
        low = setting.low if fallback is None else fallback
        limited = Mux(value == 0 if setting.low == 1 else value < setting.low, low, limited)
    return limited[: len(value)]
