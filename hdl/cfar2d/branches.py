"""Stages that work on the same stream."""

from amaranth import Const, Module

from ...golden.families import Family
from ..base.stage import STROBE, Fields, Stage, Transfer
from ..parts.memory import delay_line


class SideBySide(Stage):
    """Gives several stages the same input, and delays their fields to meet the slowest.

    The `leader` says when there is an output. The fields in `carried` pass unchanged. Stages that
    are None are left out, and a long delay goes into RAM where that is smaller.
    """

    def __init__(
        self, family: Family, carried: Fields, /, leader: Stage, **others: Stage | None
    ) -> None:
        self.stages = {name: each for name, each in {"leader": leader, **others}.items() if each}
        self._family, self._carried, self.in_step = family, carried, leader.in_step
        takes, gives = dict(carried), dict(carried)
        for stage in self.stages.values():
            takes, gives = takes | stage.takes, gives | stage.gives
        super().__init__(takes, gives, max(stage.latency for stage in self.stages.values()))

    def build(self, m: Module, i: Transfer) -> Transfer:
        outputs = {name: self.nest(m, name, stage, i) for name, stage in self.stages.items()}
        waits = {name: self.latency - stage.latency for name, stage in self.stages.items()}
        early = {field: (i.fields[field], self.latency) for field in self._carried}
        for name, o in outputs.items():
            early |= {field: (value, waits[name]) for field, value in o.fields.items()}
        strobes = {f: early.pop(f)[0] for f, shape in self.gives.items() if shape is STROBE}
        o = Transfer(outputs["leader"].valid, **strobes).later(m, "met", waits["leader"], strobes)
        for field, (value, clocks) in early.items():
            o.fields[field] = delay_line(m, value, clocks, Const(1), f"met_{field}", self._family)
        return o
