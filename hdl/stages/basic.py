"""Stages that hold no more than a register."""

from amaranth import Module

from ..base.stage import Fields, Stage, Transfer


class Invert(Stage):
    """Inverts some bits of each sample, which changes the order that they sort in."""

    def __init__(self, width: int, mask: int, lanes: int = 1, field: str = "data") -> None:
        super().__init__({field: width * lanes}, {field: width * lanes}, 0)
        self._mask, self._field = sum(mask << width * lane for lane in range(lanes)), field

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(None, **{self._field: i.fields[self._field] ^ self._mask})


def sign_flipper(width: int, signed: bool, lanes: int = 1, field: str = "data") -> Stage | None:
    """The stage that turns two's complement into unsigned bits of the same order, or back."""
    return Invert(width, 1 << width - 1, lanes, field) if signed else None


class Delay(Stage):
    """Delays everything."""

    def __init__(self, clocks: int = 1) -> None:
        super().__init__({}, {}, clocks)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.later(m, "delayed", self.latency)


class Keep(Stage):
    """Drops the transfers that give no output."""

    in_step = False

    def __init__(self, fields: Fields, strobe: str = "keep") -> None:
        """The field `strobe` marks those that stay, and is low without a transfer."""
        super().__init__({**fields, strobe: 1}, fields, 0)
        self._strobe = strobe

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(valid=i.fields[self._strobe])
