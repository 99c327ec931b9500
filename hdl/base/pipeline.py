"""Stages in a row."""

from collections.abc import Sequence

from amaranth import Const, Module, Shape, Value
from amaranth.hdl import ShapeLike

from ..parts.paced import held
from ..parts.registers import register
from .stage import STROBE, Behind, Fields, Stage, Transfer


class Pipeline(Stage):
    """Stages in a row, and the fields that travel beside them.

    Each stage reads the fields that it names from those before it. A field that a stage does not
    give is delayed beside it, if the stage is `in_step` and the field is needed later. Stages that
    are None are left out. Settings of the same name are one port.
    """

    #: The fewest clocks between two transfers, anywhere in the row.
    _pace = 1

    def __init__(self, takes: Fields, gives: Sequence[str], /, **stages: Stage | None) -> None:
        self.stages = {name: stage for name, stage in stages.items() if stage is not None}
        self._carried: dict[str, dict[str, ShapeLike]] = {}
        fields, latency = dict(takes), 0
        for name, stage in self.stages.items():
            for field, shape in stage.takes.items():
                if (
                    field not in fields
                    or Shape.cast(fields[field]).width != Shape.cast(shape).width
                ):
                    raise TypeError(f"stage {name!r} takes {field!r}: {shape}, but gets {fields}")
            passing = fields.items() if stage.in_step else ()
            self._carried[name] = {f: shape for f, shape in passing if f not in stage.gives}
            fields = self._carried[name] | stage.gives
            # An input starts on its way to a slow stage only once that stage is ready, so the
            # latency of the stages before it adds to the interval.
            if stage.interval > 1:
                self.interval = max(self.interval, stage.interval + latency - stage.lead)
            latency += stage.latency

        needed = set(gives)
        for name, stage in reversed(self.stages.items()):
            self._carried[name] = {f: s for f, s in self._carried[name].items() if f in needed}
            needed = {*self._carried[name], *stage.takes}
        row = self.stages.values()
        if self.interval == 1:
            self.spacing = max((stage.spacing for stage in row), default=1)
        self.startup = max((stage.startup for stage in row), default=0)
        self.in_step = all(stage.in_step for stage in row)
        super().__init__(
            takes,
            {field: fields[field] for field in gives},
            latency,
            settings={name: shape for stage in row for name, shape in stage.settings.items()},
            stalls=any(stage.stalls for stage in row),
        )

    def longest_wait(self, behind: Behind) -> int:
        wait, latency = 0, behind.latency
        for stage in reversed(self.stages.values()):
            if stage.stalls:
                wait = stage.longest_wait(Behind(self.interval, wait, latency))
            latency += stage.latency
        return wait

    def build(self, m: Module, i: Transfer) -> Transfer:
        for name, stage in self.stages.items():
            given = self.nest(m, name, stage, i)
            i = given.having(None, **self._beside(m, name, stage, i).fields)

        ready: Value | None = None
        for name, stage in reversed(self.stages.items()):
            if stage.waits:
                m.d.comb += stage.o.ready.eq(Const(1) if ready is None else ready)
            elif ready is not None and (stage.latency or stage.stalls):
                raise TypeError(f"stage {name!r} cannot wait for the stage behind it")
            ready = stage.i.ready if stage.stalls else ready
        if ready is not None:
            m.d.comb += self.i.ready.eq(ready)
        return i

    def _beside(self, m: Module, name: str, stage: Stage, i: Transfer) -> Transfer:
        """Delay the fields that travel beside a stage until its output."""
        shapes = self._carried[name]
        carried = Transfer(i.valid, **{field: i.fields[field] for field in shapes})
        strobes = [field for field, shape in shapes.items() if shape is STROBE]
        pace, label = max(self._pace, stage.spacing), f"beside_{name}"
        if pace > 1 and stage.latency:
            late = held(m, i.valid, carried.fields, stage.latency, pace, label)
        elif stage.interval > 1:
            taken = i.valid & stage.i.ready  # It works on one input at a time.
            late = {f: register(m, v, f"{label}_{f}", taken) for f, v in carried.fields.items()}
        else:
            return carried.later(m, label, stage.latency, strobes)
        return Transfer(i.valid, **late | {f: late[f] & stage.o.valid for f in strobes})
