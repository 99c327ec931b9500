"""What got worse between two reports."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

from .rows import OK, Row

DEFAULT_TOLERANCE = 5.0  # Percent. Any change to a netlist moves its Fmax by a few.


@dataclass
class Comparison:
    """A line for each figure that got worse, and for what limits the comparison."""

    compared: int = 0
    worse: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def counterparts(old: list[Row], new: list[Row]) -> list[Row | None]:
    """The old row for each new one: asked for with the same options, or else built with them."""
    by_request = {_key(row, row.asked_options): row for row in old}
    by_result = {_key(row, row.options): row for row in old}
    return [
        by_request.get(_key(row, row.asked_options)) or by_result.get(_key(row, row.options))
        for row in new
    ]


def compare(old: list[Row], new: list[Row], tolerance: float) -> Comparison:
    """Every measure of area, delay and energy may grow by `tolerance` percent."""
    result = Comparison()
    for before, after in zip(counterparts(old, new), new, strict=True):
        place = " ".join(filter(None, [after.top, "on", after.target, after.device]))
        if before is None:
            result.remarks.append(f"{place}: not in the old report")
            continue
        result.compared += 1
        result.worse += [f"{place}: {line}" for line in _losses(before, after, tolerance)]
        result.remarks += [line for line in _caveats(before, after) if line not in result.remarks]
    return result


def _key(row: Row, options: dict[str, Any]) -> Hashable:
    hardware = frozenset(item for item in options.items() if item[0] != "name")
    return row.core, row.target, row.device, row.baseline, hardware


def _figures_of(row: Row) -> tuple[str, ...]:
    return (*row.method.figures, *row.method.extras)


def _other_stimulus(before: Row, after: Row) -> bool:
    stimuli = [row.figures.get("stimulus") for row in (before, after)]
    return all(stimuli) and stimuli[0] != stimuli[1]


def _losses(before: Row, after: Row, tolerance: float) -> Iterator[str]:
    if before.status == OK != after.status:
        yield f"was measured before, and now: {after.status}"
    pairs = {f: (before.figures.get(f), after.figures.get(f)) for f in _figures_of(after)}
    if _other_stimulus(before, after):
        del pairs["energy_pj"]
    pairs["latency"] = before.latency, after.latency
    pairs["interval"] = before.interval, after.interval
    for figure, (was, now) in pairs.items():
        if was is None or now is None:
            continue
        # A clock rate is judged by its period.
        base, cost = (now, was) if figure == "fmax_mhz" else (was, now)
        if 100 * (cost - base) > tolerance * base:
            change = f" ({now / was - 1:+.1%})" if was else ""
            yield f"{figure} went from {was} to {now}{change}"


def _caveats(before: Row, after: Row) -> Iterator[str]:
    target = after.target
    for setting in ("tools", "seeds"):
        if getattr(before, setting) != getattr(after, setting):
            yield f"{target}: the old report was made with other {setting}"
    if before.status == after.status == OK:
        if _other_stimulus(before, after):
            yield f"{target}: the old report had another stimulus, so energy_pj is not compared"
        for figure in _figures_of(after):
            if (before.figures.get(figure) is None) != (after.figures.get(figure) is None):
                yield f"{target}: {figure} is in only one of the reports, so it is not compared"
