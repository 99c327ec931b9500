"""Stages that hold no more than a register."""

from amaranth import Module

from ..base.stage import Fields, Stage, Transfer


class Delay(Stage):
    """Adds latency. It has no fields of its own, so a pipeline delays all of them beside it."""

    def __init__(self, clocks: int = 1) -> None:
        super().__init__({}, {}, clocks)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.later(m, "delayed", self.latency)


class Rename(Stage):
    """Gives a field under another name too."""

    def __init__(self, field: str, name: str, bits: int) -> None:
        self._field, self._name = field, name
        super().__init__({field: bits}, {name: bits}, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(None, **{self._name: i.fields[self._field]})


class Keep(Stage):
    """Drops the transfers that give no output."""

    in_step = False

    def __init__(self, fields: Fields, strobe: str = "keep") -> None:
        """The field named by `strobe` is high for the transfers that stay, and otherwise low."""
        super().__init__({**fields, strobe: 1}, fields, 0)
        self._strobe = strobe

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(valid=i.fields[self._strobe])
