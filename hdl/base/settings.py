"""The one way in which run-time settings get from their ports into a core."""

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
    """Each setting, in range, from the clock after its port was read with `capture`.

    With `apply` they wait for that, as when one frame is stored while another is worked on.
    A setting whose limit follows another one takes a clock more.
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
