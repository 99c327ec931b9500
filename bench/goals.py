"""The goals of `tables/` that the measurements miss."""

from collections.abc import Iterator, Mapping

from rankcore.synth.rows import OK, Row

from . import tables
from .measure import Job

HIGHER_IS_BETTER = ("merit", "fmax_mhz")


def missed_goals(results: Mapping[Job, Row]) -> Iterator[str]:
    """A line for each missed goal of the designs that were measured."""
    for table in tables.TABLES:
        for line in table.lines:
            row = results.get(table.job(line.design))
            base = results.get(table.job(line.relative_to)) if line.relative_to else None
            if row and (base or not line.relative_to):
                for fault in _faults(line.goals or {}, row, base):
                    yield f"{line.label} on {table.target}: {fault}"


def _faults(goals: Mapping[str, float], row: Row, base: Row | None) -> Iterator[str]:
    if goals and row.status != OK:
        yield row.status
        return
    for key, bound in goals.items():
        value = row.as_json()[key]
        if base:
            bound *= base.as_json()[key] or 0
        at_least = key in HIGHER_IS_BETTER
        if value is None or (value < bound if at_least else value > bound):
            side = "least" if at_least else "most"
            yield f"{key} is {value}, and the goal is at {side} {bound:g}"
